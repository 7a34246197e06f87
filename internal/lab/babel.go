package lab

import (
	"fmt"

	"udprip/internal/babel"
	"udprip/internal/console"
	"udprip/internal/judge"
	"udprip/internal/node"
	"udprip/internal/topology"
)

// Babel is one of the daemon's protocols. It runs only in the simulator, and the lab's period is its Hello interval.
type Babel struct{}

func (Babel) String() string { return babel.Name }

// hellosOfHysteresis is about the longest that a better route waits until it is taken.
const hellosOfHysteresis = 30

// Plan implements Protocol.
func (b Babel) Plan(t *topology.Topology) Plan {
	plan := Plan{
		Rules: judge.Rules{Limit: babel.MaxCost, MostHops: 1}, Port: babel.Port, Seat: b.seat, CheckPeriod: babel.CheckHello,
		RoutesOnly: true, NoticesOneWay: true, NeverCounts: true, BytesPerRoute: 200, BytesPerOffer: 350,
		SlowPeriods: hellosOfHysteresis + len(t.Routers), // A small change of a metric may rest for a period at each router.
	}
	plan.Topology, plan.Notes = b.fit(t)
	return plan
}

// fit counts in tenths, hundredths and so on, for as long as no path can then outgrow a metric.
func (b Babel) fit(t *topology.Topology) (*topology.Topology, []string) {
	tooHeavy := firstLink(t, func(weight node.Cost) bool { return weight > t.Scale.Units(babel.MaxCost) })
	if tooHeavy != "" {
		return withoutWeights(t, babel.MaxCost), []string{fmt.Sprintf("every link counts as 1, for %s carries only weights up to %d, and %s", b, babel.MaxCost, tooHeavy)}
	}
	scale, unit := console.Scale{Decimals: t.Scale.Decimals, Max: babel.MaxCost}, node.Cost(1)
	rounded := func(weight node.Cost) node.Cost { return max(1, (weight+unit/2)/unit) }
	fitted := forDaemon(t, scale, rounded)
	for scale.Decimals > 0 && fitted.CostBound() > babel.MaxCost {
		scale.Decimals, unit = scale.Decimals-1, 10*unit
		fitted = forDaemon(t, scale, rounded)
	}
	tooFine := firstLink(t, func(weight node.Cost) bool { return weight%unit != 0 })
	if tooFine == "" {
		return fitted, nil
	}
	return fitted, []string{fmt.Sprintf("weights are rounded to multiples of %s, for a cost in %s has only 16 bits, and %s", scale.Format(1), b, tooFine)}
}

func (Babel) seat(c *console.Console) Seat {
	return Seat{Commands: c.Commands(nil, nil), Start: func(s Setup) (node.Router, error) {
		return babel.NewMember(s.Now, s.Addr.Addr(), babel.Config{Hello: s.Period, Seed: s.Seed}, s.Outlet), nil
	}}
}
