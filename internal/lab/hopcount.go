package lab

import (
	"fmt"
	"net/netip"
	"slices"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/hopcount"
	"udprip/internal/host"
	"udprip/internal/judge"
	"udprip/internal/node"
	"udprip/internal/topology"
)

// HopCount is one of the daemon's protocols. It runs only in the simulator.
type HopCount struct{ hopcount.Protocol }

func (h HopCount) String() string { return h.Name }

// Plan implements Protocol.
func (h HopCount) Plan(t *topology.Topology) Plan {
	plan := Plan{
		Rules: judge.Rules{Limit: h.MaxCost(), MostHops: h.MostNextHops()}, Port: h.Port, Seat: h.seat, RoutesOnly: true, AvoidsLoss: h.Measures,
		SlowPeriods: int((h.Timers.Timeout + h.Timers.Garbage) / h.Timers.Period), BytesPerRoute: 500, BytesPerOffer: 200,
	}
	unit, misfit := t.Scale.Units(1), h.misfit(t)
	if misfit != "" {
		plan.Notes = []string{fmt.Sprintf("every link counts as 1, for %s carries only whole weights from 1 to %d, and %s", h, h.MaxCost(), misfit)}
	}
	plan.Topology = &topology.Topology{Name: t.Name, Routers: slices.Clone(t.Routers), Scale: console.Scale{Max: h.MaxCost()}}
	renumber := slices.ContainsFunc(t.Addrs(), func(addr netip.Addr) bool { return !host.Routable(netip.PrefixFrom(addr, addr.BitLen())) })
	for i := range plan.Topology.Routers {
		router := &plan.Topology.Routers[i]
		if renumber { // The daemon takes no route to a loopback address.
			router.Addr = netip.AddrFrom4([4]byte{10, 0, byte((i + 1) >> 8), byte(i + 1)})
		}
		router.Links = slices.Clone(router.Links)
		for j := range router.Links {
			router.Links[j].Weight /= unit
			if misfit != "" {
				router.Links[j].Weight = 1
			}
		}
	}
	return plan
}

// misfit words the first weight that the protocol cannot carry, if there is one.
func (h HopCount) misfit(t *topology.Topology) string {
	unit := t.Scale.Units(1)
	for _, router := range t.Routers {
		for _, link := range router.Links {
			if link.Weight%unit != 0 || link.Weight/unit > h.MaxCost() {
				return fmt.Sprintf("the link from %s to %s has %s", router.Name, t.Routers[link.To].Name, t.Scale.Format(link.Weight))
			}
		}
	}
	return ""
}

func (h HopCount) seat(c *console.Console) Seat {
	return Seat{Commands: c.Commands(nil, nil), Start: func(s Setup) (node.Router, error) {
		config := hopcount.Config{Protocol: h.Protocol, Timers: h.Timers.Scaled(s.Period), Seed: s.Seed}
		return hopcount.NewMember(s.Now, s.Addr.Addr(), config, s.Outlet), nil
	}}
}

// noteReach logs, whenever their number changes, the routes that a protocol's fixed
// limit rules out. Without that line, a settled network would seem to be whole.
func (l *Lab) noteReach() {
	limit := l.plan.Rules.Limit
	if limit == 0 {
		return
	}
	var arcs [][]judge.Arc
	l.locked(func() { arcs = l.usableArcs() })
	unlimited := judge.NewReference(arcs, judge.Rules{})
	var count, from, to int
	var highest node.Cost
	for router := range arcs {
		for dest := range arcs {
			cost, via := unlimited.Route(router, dest)
			if len(via) == 0 || cost <= limit {
				continue
			}
			count++
			if cost > highest {
				highest, from, to = cost, router, dest
			}
		}
	}
	if count > 0 && count != l.outOfReach {
		l.out.Log(fmt.Sprintf("some routers are too far apart for %s, which reaches a cost of %d: that rules out %s, such as %s to %s at %d",
			l.config.Protocol, limit, display.Count(count, "route"), l.names.list[from], l.names.list[to], highest))
	}
	l.outOfReach = count
}
