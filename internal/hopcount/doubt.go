package hopcount

import (
	"slices"
	"time"
)

// doubtTime is long enough for bad news to reach all who might offer the lost route back.
const doubtTime = 250 * time.Millisecond

// doubt lasts for a while after a route has got worse. An offer from a neighbor that is no
// nearer than we were may then rest on our own old offer, or on the very thing that failed.
// Taking such offers in turn is what counts to infinity.
type doubt struct {
	since time.Time
	// hops is what the route had before.
	hops uint8
	// tried is set once a confirmed offer was taken. If that fails too, the confirmations
	// have outrun the bad news, and the route waits until the doubt is over.
	tried bool
}

// trusts allows a nearer neighbor, the one in use, and once, an offer that was repeated
// after we lost the route.
func (d *doubt) trusts(rt *route, o offer) bool {
	return !d.suspects(rt, o) || (!d.tried && o.heard.After(d.since))
}

func (d *doubt) suspects(rt *route, o offer) bool {
	return o.metric.Hops >= d.hops && !slices.Contains(rt.via, o.nextHop())
}

// trusted leaves out the offers that must wait. It begins a doubt if the best is worse than
// the route, and asks the neighbors to confirm.
func (r *Router) trusted(now time.Time, rt *route, offers []offer) []offer {
	d := r.doubts[rt]
	if d == nil {
		if !rt.reachable() || (len(offers) > 0 && r.best(rt, offers).total().Hops <= rt.metric.Hops) {
			return offers
		}
		d = &doubt{since: now, hops: rt.metric.Hops}
		r.doubts[rt] = d
		if slices.ContainsFunc(offers, func(o offer) bool { return d.suspects(rt, o) }) {
			r.out.requestDue = true
			r.triggerSoon(now)
		}
	}
	if end := d.since.Add(doubtTime); now.Before(end) {
		r.expiry.NoLaterThan(end)
		return slices.DeleteFunc(offers, func(o offer) bool { return !d.trusts(rt, o) })
	}
	delete(r.doubts, rt)
	return offers
}

func (r *Router) noteTaken(rt *route, o offer) {
	if d := r.doubts[rt]; d != nil && o.metric.Hops >= d.hops {
		d.tried = true
	}
}
