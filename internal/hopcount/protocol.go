package hopcount

import (
	"fmt"
	"net/netip"
	"time"

	"udprip/internal/node"
)

const (
	// Unreachable is the number of hops that withdraws a route.
	Unreachable = 16

	// Triggered updates keep gatherTime apart. After triggerBurst of them, they
	// slow to RFC 2453's pace.
	gatherTime   = 10 * time.Millisecond
	triggerBurst = 50
	triggerPause = time.Second
	// The first few follow each other sooner, for a failure takes a withdrawal, a
	// confirmation and the new route.
	quickTriggers = 4
	quickTime     = time.Millisecond
	// An update leaves in bursts of so many entries. Much faster overruns BIRD's socket.
	sendBurst = 100
	sendPause = 5 * time.Millisecond
)

// Limits.
const (
	maxRoutes    = 50_000
	maxOffers    = 500_000
	maxNeighbors = 1024
	maxAskers    = 256
	maxNextHops  = 16
	// Offers that a filter refuses are kept for Why, but never so many that they crowd out others.
	keepRefused = 5000
)

// Protocol is a wire format, and the few rules that go with it.
type Protocol struct {
	Name string
	Port uint16
	// Group, if set, stands in for a subnet's broadcast address.
	Group  netip.Addr
	Timers Timers
	// Signs is whether the format has signatures of its own.
	Signs bool
	// Measures is whether links are probed. Without that, equal routes are all kept.
	Measures bool

	ownHops uint8
	// poisons is poisoned reverse instead of plain split horizon.
	poisons, jitters bool
	// noInfinity is set if other routers of the protocol may take Unreachable for a number of hops.
	noInfinity bool
	newFormat  func(keys []Key) format
}

// MaxCost is the highest sum of link costs that is reachable.
func (p Protocol) MaxCost() node.Cost { return node.Cost(Unreachable - 1 - p.ownHops) }

// MostNextHops is how many equal next hops a route keeps.
func (p Protocol) MostNextHops() int {
	if p.Measures {
		return 1
	}
	return maxNextHops
}

// Timers are a router's intervals.
type Timers struct {
	Period, Timeout time.Duration
	// Garbage is how long a withdrawal is repeated.
	Garbage time.Duration
	// Probe is the time that one loss test takes.
	Probe time.Duration
}

// Scaled returns the timers in proportion to another period.
func (t Timers) Scaled(period time.Duration) Timers {
	return Timers{period, t.Timeout / t.Period * period, t.Garbage / t.Period * period, period}
}

// Check says what is wrong with the timers.
func (t Timers) Check() error {
	if t.Timeout <= t.Period {
		return fmt.Errorf("the timeout (%v) must be longer than the period (%v)", t.Timeout, t.Period)
	}
	return nil
}

type format interface {
	// parse fills in a message, whose entries it may reuse.
	parse(m *message, from netip.AddrPort, datagram []byte) error
	// appendUpdate makes a packet of as many entries as fit, and says how many.
	appendUpdate(b []byte, now time.Time, entries []entry) ([]byte, int)
	// appendRequest makes a packet that asks for the whole table.
	appendRequest(b []byte, now time.Time) []byte
}

type kind uint8

const (
	kindUpdate kind = iota + 1
	kindLatencyRequest
	kindLatencyReply
	kindLossRequest
	kindLossReply
	kindTableRequest
	kindQuery // Asks for the routes in its entries.
)

type message struct {
	kind    kind
	entries []entry
	skipped int
	// fractions is set if a metric was written with a point.
	fractions bool
	probe     []byte
	stamp     stamp
}

type entry struct {
	prefix netip.Prefix
	Metric
	tag     uint16
	nextHop netip.Addr
}
