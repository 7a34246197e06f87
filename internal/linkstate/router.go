// Package linkstate is a link-state router: a state machine without I/O.
package linkstate

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"udprip/internal/node"
)

// Config describes a router.
type Config struct {
	Name string
	Timers
	// Seed fixes all random choices. Zero means a random seed.
	Seed uint64
	// Port is that of a neighbor which is added without one.
	Port uint16
	// Unit is what a node.Cost of 1 is on the wire. Zero means the least Cost.
	Unit Cost
	// Shared, if set, is the Catalog of the routers that run in this process.
	Shared *Catalog
	// LocateStranger, if set, makes a neighbor of any router that says hello. It
	// returns that router's address, or zero if there is none to be had.
	LocateStranger func(name string, from netip.AddrPort) netip.AddrPort
}

type stats struct {
	received, sent, bytesReceived, bytesSent         uint64
	lsasReceived, lsasSent, originated, resent       uint64
	forwarded, delivered, noRoute, dropped, repeated uint64
	malformed, badEntries, ignored, routeChanges     uint64
}

// Router is one link-state router: a node.Router and a node.Messenger. It is not safe for concurrent use.
type Router struct {
	config  Config
	name    *name
	started time.Time
	out     node.Outlet
	entropy *rand.ChaCha8
	random  *rand.Rand
	stats   stats

	neighbors []*neighbor // Sorted by name.
	// We ignore the hellos of deleted neighbors, and report each stranger once.
	deleted, hinted map[string]bool
	db              database
	own             origination
	table           table
	alarms          alarms

	seen          *simplelru.LRU[string, struct{}]
	held          node.Waiting[*packet]
	learningUntil time.Time
	asked         []question

	parser  parser
	scratch []byte
	// verdict is on the datagram being received. It goes to judged, if that is set.
	verdict Verdict
	judged  func(node.Packet, Verdict)
}

// New returns a Router without neighbors.
func New(now time.Time, config Config, out node.Outlet) (*Router, error) {
	if err := cmp.Or(CheckName(config.Name), config.check()); err != nil {
		return nil, err
	}
	config.Unit = max(1, config.Unit)
	var seed [32]byte
	binary.BigEndian.PutUint64(seed[:], cmp.Or(config.Seed, rand.Uint64()))
	r := &Router{config: config, out: out, entropy: rand.NewChaCha8(seed), deleted: map[string]bool{}, hinted: map[string]bool{}}
	r.random = rand.New(r.entropy)
	r.seen, _ = simplelru.NewLRU[string, struct{}](maxIDs, nil) // The size is positive.
	r.db = newDatabase(config.Name, cmp.Or(config.Shared, &Catalog{}))
	r.parser.catalog = config.Shared
	r.name, r.started = r.db.names[r.db.self], now
	r.own.seq = seqByClock(now)
	r.own.notBefore = now.Add(gatherTime) // The first hellos come together.
	r.startAlarms(now)
	return r, nil
}

// Receive implements node.Protocol. On a transport that cannot tell, the sender is zero.
func (r *Router) Receive(now time.Time, arrived node.Packet) {
	from, datagram := arrived.Addr, arrived.Data
	r.verdict = ""
	r.stats.received++
	r.stats.bytesReceived += uint64(len(datagram))
	p, err := r.parser.parse(datagram)
	switch {
	case err != nil:
	case p.kind == kindHello:
		r.receiveHello(now, from, p)
	case p.kind == kindInfo:
		err = r.receiveLSA(now, from, p)
	case p.kind == kindAck:
		err = r.receiveAck(from, p)
	default:
		r.receiveRouted(now, p)
	}
	r.parser.blank() // Or the packet would keep the caller's whole buffer from being freed.
	if err != nil {
		r.verdict = Rejected
		r.stats.malformed++
		if from.Addr().Is4() {
			r.warn("dropped a packet from %s: %v", from, err)
		} else {
			r.warn("dropped a packet: %v", err)
		}
	}
	if r.judged != nil {
		r.judged(arrived, r.verdict)
	}
}

// Close floods a last LSA without links, so that others reroute at once.
func (r *Router) Close(now time.Time) {
	r.issue(now, nil)
	for _, n := range r.neighbors {
		if n.Up {
			r.sendLSA(now, n, r.db.self)
		}
	}
}

func (r *Router) transmit(n *neighbor, datagram []byte) {
	r.scratch = datagram
	r.stats.sent++
	r.stats.bytesSent += uint64(len(datagram))
	r.out.Send(node.Packet{Addr: n.Addr, Data: datagram})
}

func (r *Router) warn(format string, args ...any) {
	r.out.Notify(node.Event{Kind: node.Warning, Text: fmt.Sprintf(format, args...)})
}

// Stats returns the counters.
func (r *Router) Stats() []node.Counter {
	s := &r.stats
	return []node.Counter{
		{Name: "received", Value: s.received},
		{Name: "sent", Value: s.sent},
		{Name: "bytes_received", Value: s.bytesReceived},
		{Name: "bytes_sent", Value: s.bytesSent},
		{Name: "lsas_received", Value: s.lsasReceived},
		{Name: "lsas_sent", Value: s.lsasSent},
		{Name: "lsas_originated", Value: s.originated},
		{Name: "lsas_resent", Value: s.resent},
		{Name: "forwarded", Value: s.forwarded},
		{Name: "delivered", Value: s.delivered},
		{Name: "no_route", Value: s.noRoute},
		{Name: "dropped", Value: s.dropped},
		{Name: "repeated", Value: s.repeated},
		{Name: "malformed", Value: s.malformed},
		{Name: "bad_entries", Value: s.badEntries},
		{Name: "ignored", Value: s.ignored},
		{Name: "route_changes", Value: s.routeChanges},
	}
}
