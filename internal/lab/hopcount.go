package lab

import (
	"fmt"

	"udprip/internal/console"
	"udprip/internal/hopcount"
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
	unit := t.Scale.Units(1)
	misfit := firstLink(t, func(weight node.Cost) bool { return weight%unit != 0 || weight/unit > h.MaxCost() })
	if misfit == "" {
		plan.Topology = forDaemon(t, console.Scale{Max: h.MaxCost()}, func(weight node.Cost) node.Cost { return weight / unit })
		return plan
	}
	plan.Topology = withoutWeights(t, h.MaxCost())
	plan.Notes = []string{fmt.Sprintf("every link counts as 1, for %s carries only whole weights from 1 to %d, and %s", h, h.MaxCost(), misfit)}
	return plan
}

func (h HopCount) seat(c *console.Console) Seat {
	return Seat{Commands: c.Commands(nil, nil), Start: func(s Setup) (node.Router, error) {
		config := hopcount.Config{Protocol: h.Protocol, Timers: h.Timers.Scaled(s.Period), Seed: s.Seed}
		return hopcount.NewMember(s.Now, s.Addr.Addr(), config, s.Outlet), nil
	}}
}
