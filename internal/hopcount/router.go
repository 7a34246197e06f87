// Package hopcount routes between the subnets of a host: one distance-vector engine
// without I/O, and two wire formats.
package hopcount

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// Config describes a router.
type Config struct {
	Protocol Protocol
	Timers
	// Keys are for a Protocol that signs, on the links that SetSigning was not told of.
	Keys []Key
	// Seed fixes all random choices. Zero means a random seed.
	Seed uint64
}

// Router is the engine. It is not safe for concurrent use.
type Router struct {
	config Config
	format format // For the links that are not in signed.
	signed map[node.Link]*ripv2
	outlet node.Outlet
	random *rand.Rand
	stats  stats

	subnets    host.Subnets
	policies   map[node.Link]*linkPolicy
	originated map[netip.Prefix]bool
	gate       host.Gate
	neighbors  []*neighbor // Sorted by address, and then by link.
	doubts     map[*route]*doubt
	akin       map[NextHop]time.Time
	table      table
	out        output
	leaving    bool

	nextUpdate    time.Time
	expiry, probe node.Alarm
	message       message
	offers        []offer
	scratch       []byte
	change        node.Change
}

type stats struct {
	received, sent, updatesReceived, triggered, routeChanges             uint64
	malformed, otherVersion, unauthentic, badEntries, ignored, overLimit uint64
}

var (
	errVersion     = errors.New("another version")
	errUnauthentic = errors.New("not authentic")
)

// New returns a Router without subnets. A Change that it gives has no next hops if the
// prefix is connected or originated, or if its cost is Unreachable. An event about a neighbor has the
// interface's name as its Text.
func New(now time.Time, config Config, outlet node.Outlet) *Router {
	r := &Router{config: config, format: config.Protocol.newFormat(config.Keys), outlet: outlet}
	r.policies, r.gate.Warn = map[node.Link]*linkPolicy{}, r.warn
	r.random = rand.New(rand.NewPCG(cmp.Or(config.Seed, rand.Uint64()), 0))
	r.doubts, r.akin = map[*route]*doubt{}, map[NextHop]time.Time{}
	r.table.routes = map[netip.Prefix]*route{}
	r.out.triggers = newTriggers()
	r.scheduleUpdate(now)
	return r
}

// Receive implements node.Protocol.
func (r *Router) Receive(now time.Time, p node.Packet) {
	from, datagram := p.Addr, p.Data
	r.stats.received++
	subnet, found := r.subnets.On(p.Link, from.Addr())
	if r.leaving || !found || r.policy(p.Link).Passive || !subnet.HasHost(from.Addr()) || r.subnets.Owns(from.Addr()) {
		r.stats.ignored++
		return
	}
	m, n := &r.message, r.neighbor(p.Link, from.Addr())
	*m = message{entries: m.entries[:0]}
	err := r.formatOf(p.Link).parse(m, from, datagram)
	if err == nil {
		err = n.checkFresh(m)
	}
	r.stats.badEntries += uint64(m.skipped)
	switch {
	case err != nil:
		r.refuse(from.Addr(), err)
	case m.kind == kindUpdate && len(m.entries) == 0 && m.skipped > 0:
		r.refuse(from.Addr(), errors.New("none of its entries is a route"))
	case m.kind == kindUpdate:
		r.receiveUpdate(now, subnet, from.Addr(), m)
	case m.kind == kindTableRequest:
		r.sendTableSoon(now, subnet, from)
	case m.kind == kindQuery:
		r.answerQuery(now, p.Link, from, m.entries)
	default:
		r.receiveProbe(now, subnet, from, m)
	}
}

func (r *Router) refuse(from netip.Addr, err error) {
	switch {
	case errors.Is(err, errVersion):
		r.stats.otherVersion++
	case errors.Is(err, errUnauthentic):
		r.stats.unauthentic++
	default:
		r.stats.malformed++
	}
	r.warn("dropped a packet from %s: %v", from, err)
}

// Deadline implements node.Protocol.
func (r *Router) Deadline() time.Time {
	return node.Earliest(r.nextUpdate, r.expiry, r.probe, r.out.trigger, r.out.pace)
}

// Tick implements node.Protocol.
func (r *Router) Tick(now time.Time) {
	if r.expiry.Due(now) {
		r.expireSilent(now)
		r.forgetAkin(now)
		r.sweep(now, bySilence)
	}
	if r.probe.Due(now) {
		r.sendProbes(now)
	}
	if !now.Before(r.nextUpdate) {
		r.scheduleUpdate(now)
		r.sendPeriodic(now)
	}
	if r.out.trigger.Due(now) {
		r.sendTriggered(now)
	}
	if r.out.pace.Due(now) {
		r.sendBursts(now)
	}
}

// scheduleUpdate jitters by a sixth: 30 ± 5 s in RFC 2453.
func (r *Router) scheduleUpdate(now time.Time) {
	pause := r.config.Period
	if r.config.Protocol.jitters {
		pause += time.Duration(r.random.Int64N(int64(pause/3+1))) - pause/6
	}
	r.nextUpdate = now.Add(pause)
}

// Leave begins to withdraw all routes from the neighbors, which takes as long as an update.
func (r *Router) Leave(now time.Time) {
	r.leaving, r.out = true, output{triggers: r.out.triggers}
	r.sendPeriodic(now)
}

// Sending reports whether an update is under way.
func (r *Router) Sending() bool { return len(r.out.streams) > 0 }

// Close implements node.Protocol. Leave has done its work.
func (*Router) Close(time.Time) {}

func (r *Router) transmit(link node.Link, to netip.AddrPort, datagram []byte) {
	r.scratch = datagram
	r.stats.sent++
	r.outlet.Send(node.Packet{Link: link, Addr: to, Data: datagram})
}

func (r *Router) warn(format string, args ...any) {
	r.outlet.Notify(node.Event{Kind: node.Warning, Text: fmt.Sprintf(format, args...)})
}

func (r *Router) overLimit(count int, what string) {
	r.stats.overLimit++
	r.warn("ignoring what would exceed %d %s", count, what)
}

// Stats returns the counters.
func (r *Router) Stats() []node.Counter {
	s := &r.stats
	return []node.Counter{
		{Name: "received", Value: s.received},
		{Name: "sent", Value: s.sent},
		{Name: "updates_received", Value: s.updatesReceived},
		{Name: "triggered_updates", Value: s.triggered},
		{Name: "route_changes", Value: s.routeChanges},
		{Name: "malformed", Value: s.malformed},
		{Name: "other_version", Value: s.otherVersion},
		{Name: "unauthentic", Value: s.unauthentic},
		{Name: "bad_entries", Value: s.badEntries},
		{Name: "ignored", Value: s.ignored},
		{Name: "over_limit", Value: s.overLimit},
	}
}
