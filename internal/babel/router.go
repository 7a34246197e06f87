// Package babel is the Babel routing protocol of RFC 8966, with IPv4 routes via IPv6
// (RFC 9229), authentication (RFC 8967 and 9467) and costs from round trips (RFC 9616).
// It is a state machine without I/O.
package babel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/internal/queue"
)

// Config describes a router.
type Config struct {
	// ID is the same at each start. The one on the wire is made from it; see selfAt. Zero means a random one.
	ID RouterID
	// Hello is the time between Hellos, from which the other timers follow. Zero is DefaultHello.
	Hello time.Duration
	// Seed fixes all random choices. Zero means that nobody can guess them, as keys require.
	Seed uint64
}

// moment is a time, as the distance from a Router's epoch. It takes a third of the room of a
// time.Time, which counts in a large table. The epoch is so early that zero means long ago.
type moment = time.Duration

const (
	startMoment moment = 24 * time.Hour
	never       moment = math.MaxInt64
)

// Router speaks Babel on the links of a host. It is not safe for concurrent use.
type Router struct {
	outlet node.Outlet
	hello  time.Duration
	random *rand.Rand
	stats  stats
	self

	epoch time.Time
	// now is the time of the call in progress, and wake is when Tick is next due.
	now, wake, sweepAt moment
	// quiet holds for a moment after the start; see quietStart.
	quiet bool

	subnets  host.Subnets
	gate     host.Gate
	settings map[node.Link]Settings
	// links are those that we speak on, in the order of their index.
	links []*link
	table table
	// revisits has the destinations that wait for a time.
	revisits queue.Heap[*dest]

	// These are reused, to spare the allocations.
	parser   parser
	packer   packer
	datagram []byte
	change   node.Change
}

// New returns a Router without links. A Change that it gives has no next hop if the prefix is
// our own, or if its cost is Infinity. An event about a neighbor has the interface's name as its Text.
func New(now time.Time, config Config, outlet node.Outlet) *Router {
	r := &Router{outlet: outlet, hello: cmp.Or(config.Hello, DefaultHello), random: newRandom(config.Seed), quiet: true}
	r.epoch, r.now, r.wake, r.sweepAt = now.Add(-startMoment), startMoment, startMoment, startMoment
	r.self = selfAt(now, cmp.Or(config.ID, r.randomID()))
	r.gate.Warn, r.settings, r.table.byPrefix = r.warn, map[node.Link]Settings{}, map[netip.Prefix]*dest{}
	return r
}

// newRandom uses ChaCha8, since the nonces of challenges must not be predictable.
func newRandom(seed uint64) *rand.Rand {
	var key [32]byte
	for i := 0; i < len(key); i += 8 {
		order.PutUint64(key[i:], cmp.Or(seed, rand.Uint64()))
	}
	return rand.New(rand.NewChaCha8(key))
}

func (r *Router) setTime(now time.Time) { r.now = now.Sub(r.epoch) }

func (r *Router) wakeAt(t moment) { r.wake = min(r.wake, t) }

// due reports whether a time has come, and otherwise has Tick called when it does.
func (r *Router) due(t moment) bool {
	if t > r.now {
		r.wakeAt(t)
	}
	return t <= r.now
}

// Deadline implements node.Protocol.
func (r *Router) Deadline() time.Time { return r.epoch.Add(r.wake) }

// Tick implements node.Protocol. First all that is due changes the table, and then the results are sent.
func (r *Router) Tick(now time.Time) {
	r.setTime(now)
	if r.quiet && r.now >= startMoment+quietStart {
		r.quiet = false
		r.chooseAll(byUpdate)
	}
	for _, l := range r.links {
		r.watchNeighbors(l)
	}
	r.revisit()
	if r.now >= r.sweepAt {
		r.sweepAt = r.now + r.hello
		r.sweep()
	}
	r.wake = r.sweepAt
	for _, l := range r.links {
		r.speak(l)
	}
	if r.revisits.Len() > 0 {
		r.wakeAt(moment(r.revisits.Least()))
	}
	if r.quiet {
		r.wakeAt(startMoment + quietStart)
	}
}

// speak sends what is due on a link, and notes when that is next the case.
func (r *Router) speak(l *link) {
	p := r.packFor(l, everyone)
	if r.due(l.helloAt) {
		r.sendHello(l, p)
	}
	if !r.quiet {
		r.sendUpdates(l, p)
	}
	r.sendRequests(&l.requests, p)
	p.flush()
	for _, n := range l.neighbors {
		p = r.packFor(l, n.addr)
		p.addWritten(n.outbox)
		r.retractUnknown(n, p)
		r.sendRequests(&n.requests, p)
		p.flush()
		n.outbox = nil
		r.wakeAt(n.deadline())
	}
}

// Receive implements node.Protocol.
func (r *Router) Receive(now time.Time, p node.Packet) {
	r.setTime(now)
	r.stats.received++
	l, from := r.link(p.Link), p.Addr.Addr()
	if l == nil || p.Addr.Port() != Port || !from.Unmap().Is6() || !from.IsLinkLocalUnicast() {
		r.stats.ignored++
		return
	}
	err := r.read(l, p)
	if err != nil {
		r.refuse(l, from, err)
		return
	}
	delete(l.mismatches, from)
	n := r.hear(l, from, p.Multicast, r.parser.messages)
	if n == nil {
		return
	}
	for i := range r.parser.messages {
		r.handle(n, &r.parser.messages[i])
	}
	r.countMessages()
}

// read leaves the messages in the parser, if the packet is whole and authentic.
func (r *Router) read(l *link, p node.Packet) error {
	from := p.Addr.Addr()
	if slices.Contains(l.locals, from) {
		return errOwnAddress
	}
	packet, trailer, err := split(p.Data)
	if err != nil {
		return err
	}
	err = l.checkMAC(from, p.Multicast, packet, trailer)
	if err != nil {
		return err
	}
	err = r.parser.parse(from, packet)
	if err != nil {
		return err
	}
	return r.checkFresh(l, from, p.Multicast, r.parser.messages)
}

var errOwnAddress = errors.New("that is our own address there; give each router on a link another")

func (r *Router) handle(n *neighbor, m *message) {
	switch m.kind {
	case kindAckRequest:
		r.post(n, message{kind: kindAck, seqno: m.seqno})
	case kindAck:
		n.link.receiveAck(n, m.seqno)
	case kindUpdate:
		r.receiveUpdate(n, m)
	case kindRouteRequest:
		r.receiveRouteRequest(n, m.prefix)
	case kindSeqnoRequest:
		r.receiveSeqnoRequest(n, m)
	}
}

// SetHello changes the time between Hellos. The neighbors are told at once, since they go by what we last promised.
func (r *Router) SetHello(now time.Time, hello time.Duration) {
	r.setTime(now)
	if hello == r.hello {
		return
	}
	r.hello, r.sweepAt = hello, r.now
	for _, l := range r.links {
		r.greet(l)
	}
	r.wakeAt(r.now)
}

// Close implements node.Protocol.
func (r *Router) Close(now time.Time) {
	r.setTime(now)
	for _, l := range r.links {
		r.sayFarewell(l)
	}
}

func (r *Router) warn(format string, args ...any) {
	r.outlet.Notify(node.Event{Kind: node.Warning, Text: fmt.Sprintf(format, args...)})
}
