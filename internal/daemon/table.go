package daemon

import (
	"maps"
	"net/netip"
	"slices"
	"time"
)

// Route is the best way to a prefix. A connected subnet has no Via.
type Route struct {
	Prefix netip.Prefix
	Metric
	// Via is sorted by gateway, and never changed in place.
	Via []NextHop
}

// NextHop is a router on the interface with this Index.
type NextHop struct {
	Gateway netip.Addr
	Index   int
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
	expires time.Time
}

func (o *offer) total() Metric    { return o.metric.plus(o.from.Link) }
func (o *offer) nextHop() NextHop { return NextHop{o.gateway, o.from.subnet.Index} }

func (rt *route) reachable() bool { return rt.metric.Hops < Unreachable }

func (rt *route) leavesBy(s Subnet) bool {
	return slices.ContainsFunc(rt.via, func(hop NextHop) bool { return hop.Index == s.Index })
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

// withdraw removes the offers that match, and reports whether there were any.
func (t *table) withdraw(rt *route, matches func(offer) bool) bool {
	before := t.offers
	rt.offers = slices.DeleteFunc(rt.offers, func(o offer) bool {
		if !matches(o) {
			return false
		}
		t.offers, o.from.Offers = t.offers-1, o.from.Offers-1
		return true
	})
	return t.offers < before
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

// Subnets returns what SetSubnets was last told.
func (r *Router) Subnets() Subnets { return r.subnets }

// sweep drops what has expired or lost its neighbor, and chooses every route again.
func (r *Router) sweep(now time.Time) {
	for _, rt := range r.table.all() {
		r.table.withdraw(rt, func(o offer) bool { return o.from.gone || r.hasExpired(now, o.expires) })
		if r.choose(now, rt); !rt.reachable() && len(rt.offers) == 0 && r.hasExpired(now, rt.poisonUntil) {
			delete(r.table.routes, rt.prefix)
			rt.forgotten, r.table.sorted = true, nil
		}
	}
}
