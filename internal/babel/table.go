package babel

import (
	"net/netip"
	"slices"
)

type table struct {
	byPrefix map[netip.Prefix]*dest
	// all is in the order of arrival, so that a seeded run repeats itself.
	all    []*dest
	routes int
}

// dest is all that we know of one prefix.
type dest struct {
	prefix  netip.Prefix
	routes  []route
	sources []source
	chosen  choice
	// asking and relay are our own pending seqno request, and one that we pass on. Either may be nil.
	asking    *retry
	relay     *relay
	revisitAt moment
	hold

	connected, originated bool
	// drifted is whether the metric has changed too little for a triggered update.
	drifted bool
	// forgotten tells the queues that still have it that another may have taken its place.
	forgotten bool
}

// route is what one neighbor offers.
type route struct {
	from    *neighbor
	nextHop netip.Addr
	origin  RouterID
	// offered is the neighbor's own metric.
	seqno, offered uint16
	expires        moment
	trend
	// outdated is whether we have ignored a later update, since it was not feasible.
	outdated bool
	// asked is whether the neighbor has our request for a seqno that would make it feasible.
	asked bool
}

// choice is the route that we use and advertise. It comes from nobody if the prefix is our own,
// or if its metric is Infinity. Then it still has the origin of the route that was lost.
type choice struct {
	from          *neighbor
	nextHop       netip.Addr
	origin        RouterID
	seqno, metric uint16
}

func (c choice) exists() bool { return c.metric < Infinity }

func (d *dest) isOwn() bool { return d.connected || d.originated }

func (rt *route) total() uint16 { return uint16(min(int(rt.offered)+int(rt.from.cost), Infinity)) }

func (d *dest) routeFrom(n *neighbor) *route {
	for i := range d.routes {
		if d.routes[i].from == n {
			return &d.routes[i]
		}
	}
	return nil
}

func (t *table) ensure(prefix netip.Prefix) *dest {
	d := t.byPrefix[prefix]
	if d == nil {
		d = &dest{prefix: prefix, chosen: choice{metric: Infinity}}
		t.byPrefix[prefix], t.all = d, append(t.all, d)
	}
	return d
}

func (t *table) add(d *dest, from *neighbor) {
	t.routes++
	from.offers++
	d.routes = append(d.routes, route{from: from, trend: trend{metric: Infinity}})
}

// remove reports whether any route matched.
func (t *table) remove(d *dest, matches func(*route) bool) (found bool) {
	for i := len(d.routes) - 1; i >= 0; i-- {
		if matches(&d.routes[i]) {
			t.routes--
			d.routes[i].from.offers--
			d.routes, found = slices.Delete(d.routes, i, i+1), true
		}
	}
	if cap(d.routes) > 4*max(len(d.routes), 1) { // Or else maxRoutes would not bound the memory.
		d.routes = append([]route(nil), d.routes...)
	}
	return found
}

// forgetIdle drops the prefixes of which nothing is left to remember.
func (t *table) forgetIdle() {
	t.all = slices.DeleteFunc(t.all, func(d *dest) bool {
		d.forgotten = len(d.routes) == 0 && len(d.sources) == 0 && !d.isOwn() && !d.isHeld()
		if d.forgotten {
			delete(t.byPrefix, d.prefix)
		}
		return d.forgotten
	})
}

// sweep does, once in a Hello interval, what need not be done on the dot.
func (r *Router) sweep() {
	unconfirmed := r.unconfirmed()
	for _, d := range r.table.all {
		r.expireRoutes(d)
		r.expireSources(d)
		r.endHold(d, unconfirmed[d])
		if d.drifted {
			r.trigger(d, d.chosen)
		}
	}
	r.table.forgetIdle()
}
