package babel

import (
	"crypto/sha256"
	"net"
	"net/netip"
	"time"
)

// A restarted router must not be taken for an old echo of itself, and has no disk to remember
// its seqno. A new ID would do, but Babel is free of loops only among routes of one origin. So
// the ID stays, and the seqno starts from the clock, which has meanwhile moved on.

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

const seqnoTick = 250 * time.Millisecond

func seqnoByClock(now time.Time) uint16 { return uint16(now.UnixMilli() / seqnoTick.Milliseconds()) }

// keepSeqnoNearClock moves the seqno on once an hour. Seqnos wrap, so after 2.3 hours
// without that, the one of our next start would look older than this one.
func (r *Router) keepSeqnoNearClock(now time.Time) {
	const step = uint16(time.Hour / seqnoTick)
	if newer(seqnoByClock(now), r.seqno+step) {
		r.seqno += step
	}
}

// raiseSeqno answers a request for a newer seqno than ours, by no more than one (RFC 8966, 3.8.1.2).
// A request that is far ahead, just after our start, shows that the clock was set back. Then only a
// new ID makes our routes feasible before the others forget the old one.
func (r *Router) raiseSeqno(wanted uint16) {
	const withinReach = 16
	justStarted := r.now < startMoment+hellosPerSource*r.hello
	if r.renamed || !justStarted || !newer(wanted, r.seqno+withinReach) {
		r.seqno++
		return
	}
	r.id, r.renamed = r.randomID(), true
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
