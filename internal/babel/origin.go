package babel

import (
	"crypto/sha256"
	"fmt"
	"math"
	"net"
	"net/netip"
	"time"
)

// RouterID names the origin of a route.
type RouterID [8]byte

// IDOf returns the ID that a text stands for.
func IDOf(text string) RouterID {
	sum := sha256.Sum256([]byte(text))
	return RouterID(sum[:8])
}

func (id RouterID) String() string { return net.HardwareAddr(id[:]).String() }

func (id RouterID) number() uint64 { return order.Uint64(id[:]) }

func (id RouterID) isValid() bool { return id.number() != 0 && ^id.number() != 0 }

// idWithin returns the ID that an update with flagRouterID implies.
func idWithin(addr netip.Addr) (id RouterID) {
	bytes := addr.AsSlice()
	count := min(len(bytes), len(id))
	copy(id[len(id)-count:], bytes[len(bytes)-count:])
	return id
}

func (r *Router) randomID() (id RouterID) {
	for !id.isValid() {
		order.PutUint64(id[:], r.random.Uint64())
	}
	return id
}

// self is the router as the origin of routes.
type self struct {
	id    RouterID
	seqno uint16
	// renamed is whether it has given up the ID that it started with.
	renamed bool
}

// selfAt makes a restarted router's routes feasible at once, with no disk to remember its seqno.
// The seqno starts from the clock, which has moved on since the last start. That lasts for an era of
// half of all seqnos, 2.3 hours, and each era has an ID of its own. A new ID at every start would be
// simpler, but Babel rules out loops only among routes of one origin, and a router that restarts
// again and again would fill the others' source tables.
func selfAt(now time.Time, base RouterID) self {
	const tick, ticksPerEra = 250 * time.Millisecond, 1 << 15
	ticks := now.UnixMilli() / tick.Milliseconds()
	return self{id: IDOf(fmt.Sprint(base, ticks/ticksPerEra)), seqno: uint16(ticks % ticksPerEra)}
}

// raiseSeqno answers a request for a newer seqno than ours, by no more than one (RFC 8966, 3.8.1.2).
// In two cases only a new ID helps. A request that is far ahead, just after our start, shows that the
// clock was set back. And BIRD 2.0 takes a seqno that has wrapped for an old one.
func (r *Router) raiseSeqno(wanted uint16) {
	const withinReach = 16
	justStarted := !r.renamed && r.now < startMoment+hellosPerSource*r.hello
	if r.seqno < math.MaxUint16 && (!justStarted || !newer(wanted, r.seqno+withinReach)) {
		r.seqno++
		return
	}
	r.self = self{id: r.randomID(), renamed: true}
	r.chooseAll(byLink)
}

// Originate has the router advertise these prefixes as its own, in place of those of the last call.
func (r *Router) Originate(now time.Time, prefixes []netip.Prefix) {
	r.setTime(now)
	r.markOwn(prefixes, func(d *dest) *bool { return &d.originated })
}

// markOwn sets a mark on these prefixes, and clears it on all others.
func (r *Router) markOwn(prefixes []netip.Prefix, mark func(*dest) *bool) {
	wanted := make(map[*dest]bool, len(prefixes))
	for _, prefix := range prefixes {
		wanted[r.table.ensure(prefix)] = true
	}
	for _, d := range r.table.all {
		if *mark(d) != wanted[d] {
			*mark(d) = wanted[d]
			r.choose(d, byLink)
		}
	}
}
