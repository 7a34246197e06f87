package lab

import (
	"fmt"
	"math"
	"net/netip"
	"time"

	"udprip/internal/console"
	"udprip/internal/linkstate"
	"udprip/internal/node"
	"udprip/rip"
	"udprip/shell"
)

// Protocol is all that the lab knows of a routing protocol.
type Protocol interface {
	fmt.Stringer
	// Start makes a router without links.
	Start(Setup) (console.Router, error)
	Commands(*console.Console) shell.Table
	// CostLimit is the highest cost that is reachable under the lab's cap.
	CostLimit(maxCost console.Cost) console.Cost
	// CommandLine starts the same router as a program, with a startup file.
	CommandLine(s Setup, startup string) string
}

// Setup is what a router is started with.
type Setup struct {
	Now     time.Time
	Addr    netip.AddrPort
	Period  time.Duration
	MaxCost console.Cost
	Seed    uint64
	Scale   console.Scale
	Names   console.Names
	Send    node.Send
	Notify  func(console.Event)
}

// arguments leaves out the usual port, since many routers take no fourth argument.
func (s Setup) arguments(startup string) string {
	line := fmt.Sprintf("%s %g %s", s.Addr.Addr(), s.Period.Seconds(), startup)
	if s.Addr.Port() != rip.DefaultPort {
		line += fmt.Sprint(" ", s.Addr.Port())
	}
	return line
}

// capped is a router whose protocol has a cost cap.
type capped interface {
	SetMaxCost(time.Time, console.Cost) error
}

// Vector is the distance-vector protocol.
type Vector struct {
	Plain bool
	// TraceField is "hops", "routers", or empty to follow other routers.
	TraceField string
}

func (v Vector) String() string {
	if v.Plain {
		return "plain"
	}
	return "loop-free"
}

// Start implements Protocol.
func (v Vector) Start(s Setup) (console.Router, error) {
	config := rip.Config{Addr: s.Addr.Addr(), Port: s.Addr.Port(), Period: s.Period, MaxCost: int(s.MaxCost), Seed: s.Seed, Plain: v.Plain}
	config.TraceHops, config.TraceRouters = v.TraceField == "hops", v.TraceField == "routers"
	return console.NewVector(s.Now, config, s.Names, s.Send, s.Notify)
}

// Commands implements Protocol.
func (Vector) Commands(c *console.Console) shell.Table { return console.VectorCommands(c) }

// CommandLine implements Protocol.
func (v Vector) CommandLine(s Setup, startup string) string {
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

// CostLimit implements Protocol.
func (Vector) CostLimit(maxCost console.Cost) console.Cost { return maxCost }

// LinkState is the link-state protocol.
type LinkState struct{}

func (LinkState) String() string { return "link state" }

// Start implements Protocol.
func (LinkState) Start(s Setup) (console.Router, error) {
	config := linkstate.Config{Name: s.Addr.Addr().String(), Timers: linkstate.TimersFor(s.Period), Seed: s.Seed}
	form := console.LinkStateForm{Names: s.Names, Scale: s.Scale, Unit: linkstate.Unit, Port: s.Addr.Port()}
	return console.NewLinkState(s.Now, config, form, s.Send, s.Notify)
}

// Commands implements Protocol.
func (LinkState) Commands(c *console.Console) shell.Table { return console.LinkStateCommands(c) }

// CostLimit implements Protocol.
func (LinkState) CostLimit(console.Cost) console.Cost { return math.MaxInt64 }

// CommandLine implements Protocol.
func (LinkState) CommandLine(s Setup, startup string) string {
	return "router lsr " + s.arguments(startup)
}
