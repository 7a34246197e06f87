package hopcount

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/node"
)

// Why a route changes.
const (
	byUpdate  node.Cause = "update from"
	bySilence node.Cause = "silence of"
	byLink    node.Cause = "change of the link to"
)

func (r *Router) receiveUpdate(now time.Time, subnet Subnet, from netip.Addr, m *message) {
	r.stats.updatesReceived++
	n := r.hear(now, subnet, from)
	if n == nil {
		return
	}
	n.stamps.note(m.stamp)
	for _, e := range m.entries {
		o := offer{from: n, gateway: from, metric: e.Metric, tag: e.tag, heard: now}
		if subnet.hasHost(e.nextHop) {
			o.gateway = e.nextHop
		}
		if o.total().Hops < Unreachable && !r.subnets.Owns(o.gateway) {
			r.takeOffer(now, e.prefix, o)
		} else {
			r.takeWithdrawal(now, e.prefix, n)
		}
	}
}

func (r *Router) takeOffer(now time.Time, prefix netip.Prefix, o offer) {
	t := &r.table
	if t.routes[prefix] == nil && len(t.routes) >= keepRefused && !r.policy(o.from.subnet.Link).Accept.Allows(prefix) {
		return
	}
	if t.routes[prefix] == nil && (len(t.routes) >= maxRoutes || t.offers >= maxOffers) {
		r.overLimit(maxRoutes, "routes")
		return
	}
	rt := t.ensure(prefix)
	switch i := slices.IndexFunc(rt.offers, func(old offer) bool { return old.from == o.from }); {
	case i >= 0:
		rt.offers[i] = o
	case t.offers >= maxOffers:
		r.overLimit(maxOffers, "offers")
	default:
		rt.offers, t.offers, o.from.Offers = append(rt.offers, o), t.offers+1, o.from.Offers+1
	}
	r.choose(now, rt, byUpdate, o.from.Addr)
}

// takeWithdrawal repeats our own offer, for a neighbor that kept only its best.
func (r *Router) takeWithdrawal(now time.Time, prefix netip.Prefix, n *neighbor) {
	rt := r.table.routes[prefix]
	if rt == nil || r.table.withdraw(rt, func(o offer) bool { return o.from == n }) == nil {
		return
	}
	r.choose(now, rt, byUpdate, n.Addr)
	if rt.reachable() && !rt.leavesBy(n.subnet) {
		r.announce(now, rt)
	}
}

// choose derives a route from the subnets and the offers, and acts on a change.
func (r *Router) choose(now time.Time, rt *route, cause node.Cause, peer netip.Addr) {
	var buffer [maxNextHops]NextHop
	metric, via := Metric{Hops: Unreachable}, buffer[:0]
	offers := r.offers[:0]
	for _, o := range rt.offers {
		if r.admits(rt.prefix, o.from.subnet.Link) {
			offers = append(offers, o)
		}
	}
	r.offers = offers
	switch {
	case r.isOwn(rt.prefix):
		metric, rt.tag = Metric{Hops: r.config.Protocol.ownHops}, 0
	case len(offers) == 0:
	case r.config.Protocol.Measures:
		best := rt.steadyBest(offers)
		metric, via = best.total(), append(via, best.nextHop())
	default:
		best := slices.MinFunc(offers, byTotal)
		metric, via, rt.tag = best.total(), appendEqual(via, offers, best), best.tag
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
