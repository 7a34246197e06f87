package hopcount

import (
	"net/netip"
	"slices"

	"udprip/internal/host"
	"udprip/internal/node"
)

// Explanation is all that decides the route to a prefix.
type Explanation struct {
	host.Handling
	Offers []Offer
}

// Offer is a neighbor's, with what became of it. Its Weight and Cost are in hops.
type Offer struct {
	node.Offer
	Interface string
	Total     Metric
	// Reason names the filter or the subnet, if the Standing is node.Barred.
	Reason string
}

// Why explains a prefix, whether or not there is a route to it.
func (r *Router) Why(prefix netip.Prefix) (e Explanation) {
	e.Handling = r.subnets.Handle(prefix, r.originated[prefix], func(yield func(string, host.Policy) bool) {
		for s := range r.shared {
			if !yield(s.Interface, r.policy(s.Link).Policy) {
				return
			}
		}
	})
	if rt := r.table.routes[prefix]; rt != nil {
		for _, o := range rt.offers {
			e.Offers = append(e.Offers, r.explainOffer(rt, o))
		}
	}
	return e
}

func (r *Router) explainOffer(rt *route, o offer) Offer {
	link := o.from.subnet.Link
	e := Offer{Interface: o.from.Interface, Total: o.total(), Reason: r.subnets.Bar(r.policy(link).Accept, rt.prefix)}
	e.Via, e.Weight, e.Cost = node.Hop{ID: node.RouterAt(o.gateway), Link: link}, node.Cost(o.from.Metric.Hops), node.Cost(o.metric.Hops)
	switch {
	case slices.Contains(rt.via, o.nextHop()):
		e.Standing = node.Chosen
	case e.Reason != "":
		e.Standing = node.Barred
	case r.doubts[rt] != nil && !r.doubts[rt].trusts(rt, o):
		e.Standing = node.Unconfirmed
	case e.Total.Loss >= clean && e.Total.Hops < rt.metric.Hops:
		e.Standing = node.Lossy
	case e.Total.Hops == rt.metric.Hops && len(rt.via) > 0:
		e.Standing = node.Equal
	default:
		e.Standing = node.Dearer
	}
	return e
}
