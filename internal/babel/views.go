package babel

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// Route is the way to a prefix. Via is zero if the prefix is our own, or is Held.
type Route struct {
	Prefix        netip.Prefix
	Via           node.Hop
	Origin        RouterID
	Seqno, Metric uint16
	// Held is whether the route was lost, and the prefix is kept unreachable for now.
	Held bool
}

// Routes returns them in the order of their prefixes.
func (r *Router) Routes() []Route {
	routes := make([]Route, 0, len(r.table.all))
	for _, d := range r.table.all {
		if d.chosen.exists() || d.isHeld() {
			routes = append(routes, r.describe(d))
		}
	}
	slices.SortFunc(routes, func(a, b Route) int { return node.Subnet(a.Prefix).Compare(node.Subnet(b.Prefix)) })
	return routes
}

func (r *Router) describe(d *dest) Route {
	route := Route{Prefix: d.prefix, Origin: d.chosen.origin, Seqno: d.chosen.seqno, Metric: d.chosen.metric, Held: d.isHeld()}
	if d.chosen.from != nil {
		route.Via = d.chosen.hop()
	}
	if route.Origin == r.id {
		route.Seqno = r.seqno
	}
	return route
}

// Neighbor is a router that we hear, or have heard lately.
type Neighbor struct {
	Addr      netip.Addr
	Interface string
	Link      node.Link
	Heard     time.Time
	// RxCost is how well we hear it, and TxCost how well it hears us. Cost is Infinity unless both work.
	RxCost, TxCost, Cost uint16
	// Loss is the percentage of its last Hellos that did not come.
	Loss float64
	// RTT is zero if it is not known.
	RTT    time.Duration
	Offers int
}

// Neighbors returns them in the order of their addresses, and then of their links.
func (r *Router) Neighbors() (list []Neighbor) {
	for _, l := range r.links {
		for _, n := range l.neighbors {
			list = append(list, Neighbor{
				Addr: n.addr, Interface: l.name, Link: l.index, Heard: r.epoch.Add(n.heard),
				RxCost: n.rxcost, TxCost: n.txcost, Cost: n.cost, Loss: n.loss(), RTT: n.rtt, Offers: n.offers,
			})
		}
	}
	slices.SortFunc(list, func(a, b Neighbor) int { return cmp.Or(a.Addr.Compare(b.Addr), cmp.Compare(a.Link, b.Link)) })
	return list
}

func (n *neighbor) loss() float64 {
	h := &n.multicast
	if h.isEmpty() && n.unicast.length > 0 {
		h = &n.unicast
	}
	return 100 * float64(h.lost(historyLength)) / float64(max(h.length, 1))
}

// Explanation is all that decides the route to a prefix.
type Explanation struct {
	host.Handling
	Offers []Offer
	Held   bool
}

// Offer is a neighbor's, with what became of it. Its Weight is the link's cost. It is
// node.Unconfirmed while it is the better route, but has not been so for long enough.
type Offer struct {
	node.Offer
	Interface    string
	Origin       RouterID
	Seqno, Total uint16
	// Reason names the filter or the subnet, if the Standing is node.Barred.
	Reason string
}

// Why explains a prefix, whether or not there is a route to it.
func (r *Router) Why(prefix netip.Prefix) (e Explanation) {
	d := cmp.Or(r.table.byPrefix[prefix], &dest{})
	e.Held = d.isHeld()
	e.Handling = r.subnets.Handle(prefix, d.originated, func(yield func(string, host.Policy) bool) {
		for _, l := range r.links {
			if !yield(l.name, l.Policy) {
				return
			}
		}
	})
	for i := range d.routes {
		rt := &d.routes[i]
		l := rt.from.link
		o := Offer{Interface: l.name, Origin: rt.origin, Seqno: rt.seqno, Total: rt.total(), Reason: r.subnets.Bar(l.Accept, prefix)}
		o.Via, o.Weight, o.Cost = node.Hop{ID: node.RouterAt(rt.nextHop), Link: l.index}, node.Cost(rt.from.cost), node.Cost(rt.offered)
		o.Standing = d.standing(rt, o.Reason != "")
		e.Offers = append(e.Offers, o)
	}
	return e
}

func (d *dest) standing(rt *route, barred bool) node.Standing {
	switch n := rt.from; {
	case n == d.chosen.from:
		return node.Chosen
	case barred:
		return node.Barred
	case !n.isUp() && n.saysHello() && n.rxcost < Infinity:
		return node.OneWay
	case !n.isUp():
		return node.Silent
	case rt.total() == Infinity:
		return node.AboveCap
	case rt.total() > d.chosen.metric:
		return node.Dearer
	case rt.total() == d.chosen.metric:
		return node.Equal
	case !d.mayUse(rt):
		return node.Infeasible
	}
	return node.Unconfirmed
}
