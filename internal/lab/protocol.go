package lab

import (
	"cmp"
	"fmt"
	"net/netip"
	"time"

	"udprip/internal/console"
	"udprip/internal/judge"
	"udprip/internal/linkstate"
	"udprip/internal/node"
	"udprip/internal/topology"
	"udprip/internal/vector"
	"udprip/rip"
	"udprip/shell"
)

// Protocol is all that the lab knows of a routing protocol.
type Protocol interface {
	fmt.Stringer
	Plan(*topology.Topology) Plan
}

// Plan is how a protocol runs one topology.
type Plan struct {
	// Topology is the one that was given, or what the protocol makes of it. Notes say so.
	Topology *topology.Topology
	Notes    []string
	// Rules get the lab's cap as their Limit if the seats have SetMaxCost.
	Rules judge.Rules
	// NoticesOneWay is whether routers stop using a link that works in one direction only.
	NoticesOneWay bool
	// AvoidsLoss is whether they take any clean way before a link that loses half.
	AvoidsLoss bool
	// NeverCounts is whether a cost near the Limit is always that of a real path, and no count to infinity.
	NeverCounts bool
	// Updates is whether routers tell their tables in UDPRIP's updates.
	Updates bool
	// RoutesOnly is whether it carries no messages, so that a trace must follow the tables.
	RoutesOnly bool
	// SlowPeriods is how much longer than usual settle waits, for a protocol with long timeouts.
	SlowPeriods int
	// Round is how long one lasts in lock step, or zero for a period.
	Round time.Duration
	// CheckPeriod is nil if any period will do.
	CheckPeriod func(time.Duration) error
	// Port is zero unless the protocol insists on one.
	Port uint16
	// A router needs so many bytes for each destination, and for each pair of a
	// destination and one of its links.
	BytesPerRoute, BytesPerOffer uint64
	Seat                         func(*console.Console) Seat
	// CommandLine starts the same router as a program, with a startup file.
	CommandLine func(s Setup, startup string) string
}

// check reports why the plan cannot be run.
func (p Plan) check(period time.Duration) error {
	var err error
	if p.CheckPeriod != nil {
		err = p.CheckPeriod(period)
	}
	return cmp.Or(err, p.checkMemory())
}

// Seat is a place for a router. Its commands reach whichever router it last started.
type Seat struct {
	Commands shell.Table
	// Start makes a router without links.
	Start func(Setup) (node.Router, error)
	// SetMaxCost is nil unless the protocol has a cost cap that can be moved.
	SetMaxCost func(time.Time, node.Cost) error
}

// Setup is what a router is started with.
type Setup struct {
	Now     time.Time
	Addr    netip.AddrPort
	Period  time.Duration
	MaxCost node.Cost
	Seed    uint64
	Outlet  node.Outlet
}

// arguments leaves out the usual port, since many routers take no fourth argument.
func (s Setup) arguments(startup string) string {
	line := fmt.Sprintf("%s %g %s", s.Addr.Addr(), s.Period.Seconds(), startup)
	if s.Addr.Port() != rip.DefaultPort {
		line += fmt.Sprint(" ", s.Addr.Port())
	}
	return line
}

// Vector is the distance-vector protocol.
type Vector struct {
	Plain bool
	// Horizon needs Plain.
	Horizon rip.Horizon
	// TraceField is "hops", "routers", or empty to follow other routers.
	TraceField string
}

func (v Vector) String() string {
	switch {
	case v.Horizon == rip.NoHorizon:
		return vector.Plain + " without split horizon"
	case v.Horizon == rip.PoisonedReverse:
		return vector.Plain + " with poisoned reverse"
	case v.Plain:
		return vector.Plain
	}
	return vector.LoopFree
}

// Plan implements Protocol.
func (v Vector) Plan(t *topology.Topology) Plan {
	return Plan{Topology: t, Updates: true, NoticesOneWay: !v.Plain, BytesPerRoute: 120, BytesPerOffer: 40, Seat: v.seat, CommandLine: v.commandLine}
}

func (v Vector) seat(c *console.Console) Seat {
	var router *vector.Router
	return Seat{
		Commands: console.VectorCommands(c, &router),
		Start: func(s Setup) (_ node.Router, err error) {
			config := rip.Config{Addr: s.Addr.Addr(), Port: s.Addr.Port(), Period: s.Period, MaxCost: int(s.MaxCost), Seed: s.Seed, Plain: v.Plain, Horizon: v.Horizon}
			config.TraceHops, config.TraceRouters = v.TraceField == "hops", v.TraceField == "routers"
			router, err = vector.New(s.Now, config, s.Outlet)
			return router, err
		},
		SetMaxCost: func(now time.Time, cost node.Cost) error { return router.SetMaxCost(now, cost) },
	}
}

func (v Vector) commandLine(s Setup, startup string) string {
	line := "router " + s.arguments(startup)
	if s.MaxCost != rip.DefaultMaxCost {
		line += fmt.Sprint(" --max-cost ", s.MaxCost)
	}
	if v.Plain {
		line += " --plain"
	}
	if v.TraceField != "" {
		line += " --trace-field " + v.TraceField
	}
	return line
}

// floodRound is longer than a router gathers news, and shorter than it waits for an acknowledgment.
const floodRound = 50 * time.Millisecond

// LinkState is the link-state protocol.
type LinkState struct{}

func (LinkState) String() string { return "link state" }

// Plan implements Protocol.
func (LinkState) Plan(t *topology.Topology) Plan {
	names := make([]string, len(t.Routers))
	for i, router := range t.Routers {
		names[i] = router.Addr.String()
	}
	shared := linkstate.NewCatalog(names)
	seat := func(c *console.Console) Seat {
		var router *linkstate.Router
		return Seat{Commands: console.LinkStateCommands(c, &router), Start: func(s Setup) (_ node.Router, err error) {
			config := linkstate.Config{Name: s.Addr.Addr().String(), Timers: linkstate.TimersFor(s.Period), Seed: s.Seed, Port: s.Addr.Port(), Unit: linkstate.Unit}
			config.Shared = shared
			router, err = linkstate.New(s.Now, config, s.Outlet)
			return router, err
		}}
	}
	commandLine := func(s Setup, startup string) string { return "router lsr " + s.arguments(startup) }
	return Plan{Topology: t, NoticesOneWay: true, Round: floodRound, BytesPerRoute: 100, BytesPerOffer: 100, Seat: seat, CommandLine: commandLine}
}
