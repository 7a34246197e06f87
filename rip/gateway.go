// Package rip is a UDPRIP distance-vector router.
//
// A [Gateway] is the protocol alone: it opens no socket and reads no clock.
// [Listen] runs one on UDP.
package rip

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"

	"udprip/internal/node"
)

// Config describes a router. Addr and Period are required.
type Config struct {
	// Addr is the router's IPv4 address, and its name in the network.
	Addr netip.Addr
	// Port is the network's UDP port. Zero means DefaultPort.
	Port uint16
	// Period is the time between updates.
	Period time.Duration
	// MaxCost is the highest cost that is reachable. Zero means DefaultMaxCost.
	MaxCost int
	// Plain turns the loop-free extension off.
	Plain bool
	// Horizon is split horizon, unless a lesson calls for another rule.
	Horizon Horizon
	// AcceptStrangers makes a neighbor of any router that sends an update.
	AcceptStrangers bool
	// TraceHops calls the list in our traces "hops" instead of "routers".
	TraceHops bool
	// TraceRouters keeps to "routers". With neither set, our traces turn to "hops"
	// once a trace or an answer has come with that name.
	TraceRouters bool
	// Seed fixes all random choices. Zero means a random seed.
	Seed uint64
	// Notify is told what happens. It must neither block nor use the Gateway.
	Notify func(Event)
}

// Stats counts what a Gateway has done.
type Stats struct {
	Received, Sent           uint64 // Datagrams.
	BytesReceived, BytesSent uint64
	UpdatesReceived          uint64
	UpdatesSent              uint64
	Forwarded, Delivered     uint64 // Routed messages.
	NoRoute                  uint64 // Messages that ended here for want of a route.
	Dropped                  uint64 // Messages whose ttl ran out, that circled, or that outgrew a limit.
	Malformed                uint64 // Datagrams that were not messages.
	BadEntries               uint64 // Entries skipped in updates.
	Ignored                  uint64 // Updates that were not a neighbor's, or not for us.
	RouteChanges             uint64
}

// Gateway is one router: its neighbors, their offers, and the routes that
// follow from them. Its caller passes in datagrams and the time, and calls
// [Gateway.Tick] at the [Gateway.Deadline]. It is not safe for concurrent use.
type Gateway struct {
	config Config
	self   ip4
	send   func(netip.AddrPort, []byte)
	random *rand.Rand
	stats  Stats

	neighbors   []*neighbor // Sorted by address.
	neighborIPs []ip4       // Theirs, for a search that visits none of them.
	deleted     map[ip4]bool
	hinted      map[ip4]bool
	table       table
	held        node.Waiting[packet]
	timers      timers
	caution     caution
	circling    circling
	// learningUntil is how long our own messages wait for a new link's routes,
	// so that a trace may follow an add at once.
	learningUntil time.Time
	started       time.Time

	parser    parser
	scratch   []byte       // The datagram being written.
	printable []byte       // A routed message, rewritten for a plain router.
	changes   []byte       // The entries of the part being written.
	viaSlab   []netip.Addr // What is left for the Via of routes to come.
}

// New returns a Gateway without neighbors, which transmits by calling send.
// The datagram is valid only during that call.
func New(now time.Time, config Config, send func(to netip.AddrPort, datagram []byte)) (*Gateway, error) {
	self, err := routerAddr(config.Addr)
	if err != nil {
		return nil, err
	}
	if config.Period <= 0 {
		return nil, errors.New("the period must be above zero")
	}
	config.Plain = config.Plain || config.Horizon != SplitHorizon
	config.Port = cmp.Or(config.Port, DefaultPort)
	if config.Notify == nil {
		config.Notify = func(Event) {}
	}
	g := &Gateway{
		config:  config,
		self:    self,
		send:    send,
		random:  rand.New(rand.NewPCG(cmp.Or(config.Seed, rand.Uint64()), uint64(self))),
		deleted: map[ip4]bool{},
		hinted:  map[ip4]bool{},
		caution: caution{active: true, since: never},
		started: now,
		timers:  newTimers(config.Period),
	}
	g.table.reindex()
	if err := g.SetMaxCost(now, cmp.Or(config.MaxCost, DefaultMaxCost)); err != nil {
		return nil, err
	}
	return g, nil
}

// SetMaxCost changes the highest cost that is reachable.
func (g *Gateway) SetMaxCost(now time.Time, cost int) error {
	if cost < 1 || cost > CostLimit {
		return fmt.Errorf("the cost cap %d is not from 1 to %d", cost, CostLimit)
	}
	g.config.MaxCost = cost
	g.chooseAll(cause{g.instantOf(now), ByCap, g.self})
	return nil
}

// Stats returns the counters.
func (g *Gateway) Stats() Stats { return g.stats }

// Close sends every neighbor a last update. The Gateway is of no use afterwards.
func (g *Gateway) Close(time.Time) {
	for _, n := range g.neighbors {
		g.sayGoodbye(n)
	}
}

// Receive handles a datagram, and does not keep it.
func (g *Gateway) Receive(now time.Time, from netip.AddrPort, datagram []byte) {
	g.stats.Received++
	g.stats.BytesReceived += uint64(len(datagram))
	m, err := g.parser.parse(datagram)
	switch {
	case err != nil:
		g.stats.Malformed++
		g.warn(from.Addr(), "dropped a datagram from %s: %v", describeSender(from, m.source), err)
	case m.kind == kindUpdate:
		g.receiveUpdate(now, from.Addr(), m)
	default:
		g.receiveRouted(now, from.Addr(), m)
	}
}

// describeSender names the source too, since many routers send from 127.0.0.1.
func describeSender(from netip.AddrPort, source ip4) string {
	if source == 0 || source.addr() == from.Addr() {
		return from.String()
	}
	return fmt.Sprintf("%s with the source %s", from, source)
}

func (g *Gateway) transmit(n *neighbor, datagram []byte) {
	g.stats.Sent++
	g.stats.BytesSent += uint64(len(datagram))
	g.send(n.addr, datagram)
}
