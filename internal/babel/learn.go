package babel

import (
	"net/netip"

	"udprip/internal/host"
	"udprip/internal/node"
)

// receiveUpdate is route acquisition (RFC 8966, 3.5.3).
func (r *Router) receiveUpdate(n *neighbor, m *message) {
	switch {
	case !m.prefix.IsValid():
		r.forgetOffers(n, byUpdate)
	case !host.Routable(m.prefix):
		r.stats.badEntries++
	case m.metric == Infinity || m.origin == r.id: // What we originated can only be an echo.
		if d := r.table.byPrefix[m.prefix]; d != nil {
			r.forgetOffer(d, n, byUpdate)
		}
	default:
		r.receiveOffer(n, m)
	}
}

func (r *Router) receiveOffer(n *neighbor, m *message) {
	d := r.table.byPrefix[m.prefix]
	if d == nil || d.routeFrom(n) == nil {
		if !r.hasRoomFor(n, m, d) {
			return
		}
		d = r.table.ensure(m.prefix)
		r.table.add(d, n)
	}
	rt := d.routeFrom(n)
	n.updateInterval = m.interval
	isNews := rt.origin != m.origin || rt.seqno != m.seqno || rt.offered != m.metric
	// The way through the neighbor has grown longer, but still cannot loop. So traffic
	// goes on along it while we ask for a seqno that lets us accept the new metric.
	rt.outdated = d.chosen.from == n && rt.origin == m.origin && !d.isFeasible(m.origin, m.seqno, m.metric)
	if d.asking == nil || (isNews && !rt.outdated) {
		rt.asked = false
	}
	if !rt.outdated {
		rt.nextHop, rt.origin, rt.seqno, rt.offered, rt.expires = r.nextHopOf(n, m), m.origin, m.seqno, m.metric, r.now+lifetime(m.interval)
	}
	if len(d.sources) >= maxSources && d.source(m.origin) == nil {
		r.overLimit(maxSources, "origins of one prefix")
	}
	r.chooseBecauseOf(d, byUpdate, n)
}

// nextHopOf passes over an IPv4 address that this host has too, for that would not lead to the neighbor.
func (r *Router) nextHopOf(n *neighbor, m *message) netip.Addr {
	if m.addr.Is4() && r.subnets.Owns(m.addr) {
		return n.addr
	}
	return m.addr
}

// hasRoomFor keeps a barred offer, for `why` to show, only while that takes no room from useful ones.
func (r *Router) hasRoomFor(n *neighbor, m *message, d *dest) bool {
	prefixes, routes := len(r.table.all), r.table.routes
	switch {
	case (prefixes >= maxPrefixes/2 || routes >= maxRoutes/2) && !r.admits(m.prefix, n):
	case d == nil && prefixes >= maxPrefixes:
		r.overLimit(maxPrefixes, "prefixes")
	case routes >= maxRoutes:
		r.overLimit(maxRoutes, "routes")
	default:
		return true
	}
	return false
}

func (r *Router) forgetOffer(d *dest, n *neighbor, cause node.Cause) {
	if r.table.remove(d, func(rt *route) bool { return rt.from == n }) {
		r.chooseBecauseOf(d, cause, n)
	}
}

func (r *Router) forgetOffers(n *neighbor, cause node.Cause) {
	for i := 0; n.offers > 0; i++ {
		r.forgetOffer(r.table.all[i], n, cause)
	}
}

// expireRoutes first asks for the chosen route, in case only its updates were lost (RFC 8966, 3.8.2.3).
func (r *Router) expireRoutes(d *dest) {
	if r.table.remove(d, func(rt *route) bool { return rt.expires <= r.now }) {
		r.chooseBecauseOf(d, bySilence, d.chosen.from)
	}
	if rt := d.routeFrom(d.chosen.from); rt != nil && rt.expires <= r.now+2*r.hello && rt.expires-r.now < rt.from.updateInterval {
		r.request(&rt.from.requests, message{kind: kindRouteRequest, prefix: d.prefix})
	}
}
