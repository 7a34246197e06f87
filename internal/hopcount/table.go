package hopcount

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/node"
)

// Route is the best way to a prefix. A connected subnet has no Via.
type Route struct {
	Prefix netip.Prefix
	Metric
	// Via is sorted by gateway, and never changed in place.
	Via []NextHop
}

// NextHop is a router on a link.
type NextHop struct {
	Gateway netip.Addr
	Link    node.Link
}

type table struct {
	routes map[netip.Prefix]*route
	sorted []*route // Nil after routes came or went. Streams share it.
	offers int
}

type route struct {
	prefix netip.Prefix
	offers []offer
	via    []NextHop
	metric Metric
	// announced is the metric of the last triggered update.
	announced Metric
	// Until poisonUntil, we say so where we no longer offer the route.
	poisonUntil time.Time
	tag         uint16

	changed, forgotten bool
}

type offer struct {
	from    *neighbor
	gateway netip.Addr
	metric  Metric
	tag     uint16
	heard   time.Time
}

func (o offer) total() Metric    { return o.metric.plus(o.from.Metric) }
func (o offer) nextHop() NextHop { return NextHop{o.gateway, o.from.subnet.Link} }

func (rt *route) reachable() bool { return rt.metric.Hops < Unreachable }

// describe gives the route in the contract's terms, with its next hops appended to via.
func (rt *route) describe(via []node.Hop) node.Route {
	for _, hop := range rt.via {
		via = append(via, node.Hop{ID: node.RouterAt(hop.Gateway), Link: hop.Link})
	}
	return node.Route{Dest: node.Subnet(rt.prefix), Cost: node.Cost(rt.metric.Hops), Via: via}
}

func (t *table) ensure(prefix netip.Prefix) *route {
	if t.routes[prefix] == nil {
		t.routes[prefix], t.sorted = &route{prefix: prefix, metric: Metric{Hops: Unreachable}}, nil
	}
	return t.routes[prefix]
}

func (t *table) all() []*route {
	if t.sorted == nil {
		t.sorted = slices.SortedFunc(maps.Values(t.routes), func(a, b *route) int { return a.prefix.Compare(b.prefix) })
	}
	return t.sorted
}

// withdraw removes the offers that match, and returns who made the best of them, or nil.
func (t *table) withdraw(rt *route, matches func(offer) bool) *neighbor {
	var best offer
	rt.offers = slices.DeleteFunc(rt.offers, func(o offer) bool {
		if !matches(o) {
			return false
		}
		if best.from == nil || byTotal(o, best) < 0 {
			best = o
		}
		t.offers, o.from.Offers = t.offers-1, o.from.Offers-1
		return true
	})
	return best.from
}

// Routes returns the reachable prefixes, sorted.
func (r *Router) Routes() []Route {
	var routes []Route
	for _, rt := range r.table.all() {
		if rt.reachable() {
			routes = append(routes, Route{rt.prefix, rt.metric, rt.via})
		}
	}
	return routes
}

// sweep drops the offers that have expired, lost their neighbor or grown too costly,
// and chooses every route again.
func (r *Router) sweep(now time.Time, cause node.Cause) {
	isVoid := func(o offer) bool {
		return o.from.gone || o.total().Hops == Unreachable || r.hasExpired(now, o.from.expiry(o.heard, r.config.Timeout))
	}
	for _, rt := range r.table.all() {
		var peer netip.Addr
		lost := r.table.withdraw(rt, isVoid)
		if lost != nil {
			peer = lost.Addr
		}
		r.choose(now, rt, cause, peer)
		if !rt.reachable() && len(rt.offers) == 0 && r.hasExpired(now, rt.poisonUntil) {
			delete(r.table.routes, rt.prefix)
			delete(r.doubts, rt)
			rt.forgotten, r.table.sorted = true, nil
		}
	}
}
