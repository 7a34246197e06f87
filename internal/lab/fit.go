package lab

import (
	"fmt"
	"net/netip"
	"slices"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/host"
	"udprip/internal/judge"
	"udprip/internal/node"
	"udprip/internal/topology"
)

// forDaemon returns a copy of the topology with other weights, and with addresses that the daemon's protocols route to.
func forDaemon(t *topology.Topology, scale console.Scale, convert func(weight node.Cost) node.Cost) *topology.Topology {
	fitted := &topology.Topology{Name: t.Name, Routers: slices.Clone(t.Routers), Scale: scale}
	renumber := slices.ContainsFunc(t.Addrs(), func(addr netip.Addr) bool { return !host.Routable(host.PrefixOf(node.RouterAt(addr))) })
	for i := range fitted.Routers {
		router := &fitted.Routers[i]
		if renumber { // The daemon takes no route to a loopback address.
			router.Addr = netip.AddrFrom4([4]byte{10, 0, byte((i + 1) >> 8), byte(i + 1)})
		}
		router.Links = slices.Clone(router.Links)
		for j := range router.Links {
			router.Links[j].Weight = convert(router.Links[j].Weight)
		}
	}
	return fitted
}

// withoutWeights is forDaemon with every link at 1.
func withoutWeights(t *topology.Topology, highest node.Cost) *topology.Topology {
	return forDaemon(t, console.Scale{Max: highest}, func(node.Cost) node.Cost { return 1 })
}

// firstLink words the first link with such a weight, if there is one.
func firstLink(t *topology.Topology, matches func(weight node.Cost) bool) string {
	for _, router := range t.Routers {
		for _, link := range router.Links {
			if matches(link.Weight) {
				return fmt.Sprintf("the link from %s to %s has %s", router.Name, t.Routers[link.To].Name, t.Scale.Format(link.Weight))
			}
		}
	}
	return ""
}

// noteReach logs, whenever their number changes, the routes that a protocol's fixed
// limit rules out. Without that line, a settled network would seem to be whole.
func (l *Lab) noteReach() {
	limit := l.plan.Rules.Limit
	if limit == 0 {
		return
	}
	var arcs [][]judge.Arc
	l.locked(func() {
		if l.costBound > limit {
			arcs = l.usableArcs()
		}
	})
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
		l.out.Log(fmt.Sprintf("some routers are too far apart for %s, which reaches a cost of %s: that rules out %s, such as %s to %s at %s",
			l.config.Protocol, l.scale().Format(limit), display.Count(count, "route"), l.names.list[from], l.names.list[to], l.scale().Format(highest)))
	}
	l.outOfReach = count
}
