package hopcount

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/node"
)

// choose derives a route from the subnets and the offers, and acts on a change.
func (r *Router) choose(now time.Time, rt *route, cause node.Cause, peer netip.Addr) {
	var buffer [maxNextHops]NextHop
	metric, via := Metric{Hops: Unreachable}, buffer[:0]
	if r.isOwn(rt.prefix) {
		metric, rt.tag = Metric{Hops: r.config.Protocol.ownHops}, 0
		delete(r.doubts, rt)
	} else if offers := r.trusted(now, rt, r.admitted(rt)); len(offers) > 0 {
		best := r.best(rt, offers)
		metric, rt.tag = best.total(), best.tag
		if r.config.Protocol.Measures {
			via = append(via, best.nextHop())
		} else {
			via = appendEqual(via, offers, best)
		}
		r.noteTaken(rt, best)
	}
	wasReachable, moved := rt.reachable(), !slices.Equal(via, rt.via)
	changed := moved || metric.Hops != rt.metric.Hops
	rt.metric = metric
	if moved {
		rt.via = append([]NextHop(nil), via...)
	}
	if changed && wasReachable {
		rt.poisonUntil = now.Add(r.config.Garbage)
		r.expiry.NoLaterThan(rt.poisonUntil)
		r.out.requestDue = r.out.requestDue || !rt.reachable()
	}
	if changed {
		r.report(rt, cause, peer)
	}
	if changed || (rt.reachable() && (metric.beats(rt.announced) || rt.announced.beats(metric))) {
		r.announce(now, rt)
	}
}

// report tells the owner of a change. Without a peer, it was the cost or the quality
// of a link that moved the route.
func (r *Router) report(rt *route, cause node.Cause, peer netip.Addr) {
	if !peer.IsValid() && len(rt.via) > 0 {
		cause, peer = byLink, rt.via[0].Gateway
	}
	r.stats.routeChanges++
	r.change = node.Change{Route: rt.describe(r.change.Via[:0]), Cause: cause, Peer: node.RouterAt(peer)}
	r.outlet.Changed(&r.change)
}

// admitted returns the offers that policy allows, in a buffer of the router's.
func (r *Router) admitted(rt *route) []offer {
	r.offers = r.offers[:0]
	for _, o := range rt.offers {
		if r.admits(rt.prefix, o.from.subnet.Link) {
			r.offers = append(r.offers, o)
		}
	}
	return r.offers
}

func (r *Router) best(rt *route, offers []offer) offer {
	if r.config.Protocol.Measures {
		return rt.steadyBest(offers)
	}
	return slices.MinFunc(offers, byTotal)
}

func byTotal(a, b offer) int { return a.total().compare(b.total()) }

// steadyBest stays with the current next hop until another beats it.
func (rt *route) steadyBest(offers []offer) offer {
	current := slices.IndexFunc(offers, func(o offer) bool { return slices.Contains(rt.via, o.nextHop()) })
	if current < 0 {
		return slices.MinFunc(offers, byTotal)
	}
	best := offers[current]
	for _, o := range offers {
		if o.total().beats(offers[current].total()) && byTotal(o, best) < 0 {
			best = o
		}
	}
	return best
}

func appendEqual(via []NextHop, offers []offer, best offer) []NextHop {
	for _, o := range offers {
		if byTotal(o, best) == 0 && len(via) < maxNextHops && !slices.Contains(via, o.nextHop()) {
			via = append(via, o.nextHop())
		}
	}
	slices.SortFunc(via, func(a, b NextHop) int { return cmp.Or(a.Gateway.Compare(b.Gateway), cmp.Compare(a.Link, b.Link)) })
	return via
}
