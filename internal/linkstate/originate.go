package linkstate

import (
	"time"

	"udprip/internal/node"
)

// origination paces our own LSAs.
type origination struct {
	seq       uint32 // The highest number that our name is known under.
	hold      time.Duration
	notBefore time.Time
	// wrapAt is when the numbers start again, once they have run out.
	wrapAt time.Time
}

// seqEpoch is when seqByClock begins to count.
var seqEpoch = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// seqByClock is the number from which a router counts its LSAs. It grows as fast as
// a router can issue them, so one that was down for a gatherTime outranks its earlier life
// even if no neighbor corrects it. It has 31 bits, for routers that keep it in a signed integer.
func seqByClock(now time.Time) uint32 {
	return uint32(max(0, now.Sub(seqEpoch)/gatherTime) % (1 << 31))
}

func stampOf(now time.Time) float64 { return float64(now.UnixMilli()) / 1000 }

func (r *Router) linksChanged(now time.Time, why cause) {
	r.rerouteSoon(now, why)
	r.originateSoon(now)
}

func (r *Router) originateSoon(now time.Time) {
	r.alarms.originate.NoLaterThan(node.Later(now, r.own.notBefore))
}

// originate doubles the hold-down for as long as changes keep coming.
func (r *Router) originate(now time.Time) {
	o := &r.own
	if now.Sub(o.notBefore) > max(o.hold, r.config.HoldDown/8) {
		o.hold = 0
	}
	o.hold = min(max(2*o.hold, gatherTime), r.config.HoldDown)
	o.notBefore = now.Add(o.hold)
	r.issue(now, r.neighbors)
}

func (r *Router) refresh(now time.Time) {
	r.verify(now)
	r.forgetNames()
	r.issue(now, r.neighbors)
}

// issue floods a new LSA of the live ones among these links.
func (r *Router) issue(now time.Time, neighbors []*neighbor) {
	o := &r.own
	switch {
	case o.wrapAt.IsZero():
		o.seq = min(o.seq, lastSeq-1) + 1
		if o.seq == lastSeq {
			o.wrapAt = now.Add(2 * lastSeqLife)
			r.alarms.originate.NoLaterThan(o.wrapAt)
		}
	case now.Before(o.wrapAt):
		r.alarms.originate.NoLaterThan(o.wrapAt)
		return
	default:
		o.seq, o.wrapAt = 1, time.Time{}
	}
	a := advert{origin: r.name.text, seq: o.seq, stamp: stampOf(now)}
	for _, n := range neighbors {
		if n.Up {
			a.links = append(a.links, namedLink{r.db.names[n.id].text, n.Weight})
		}
	}
	l := r.db.newLSA(&a, r.newID(), a.payload(), true)
	r.stats.originated++
	r.install(now, r.db.self, l, arrival{born: r.uptime(now), ttl: int32(r.fullTTL())}, "")
	for _, n := range r.neighbors {
		r.offer(now, n, r.db.self, forward)
	}
}

// takeOver answers an LSA in our name that is not our current one, and not older.
// It is from an earlier life, or forged.
func (r *Router) takeOver(now time.Time, seq uint32) {
	r.own.seq = max(r.own.seq, seq)
	r.originateSoon(now)
}

// fullTTL reaches every router that we know of, however they are linked.
func (r *Router) fullTTL() int { return max(leastTTL, r.db.nameCount()) }
