package hopcount

import (
	"fmt"
	"net/netip"
	"slices"

	"udprip/internal/node"
)

// Explanation is all that decides the route to a prefix.
type Explanation struct {
	// Own is "connected on eth0" or "originated here", or empty.
	Own    string
	Offers []Offer
	// Barred names each link on which an offer would not be used, and Unsent each to which
	// the prefix is not advertised, as in "eth0: its accept list refuses it by !10.9.0.0/16+".
	Barred, Unsent []string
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
	if s, connected := r.subnets.Connected(prefix); connected {
		e.Own = "connected on " + s.Interface
	} else if r.originated[prefix] {
		e.Own = "originated here"
	}
	for s := range r.shared {
		if reason := r.bar(prefix, s.Link); reason != "" && e.Own == "" {
			e.Barred = append(e.Barred, s.Interface+": "+reason)
		}
		if send := r.policy(s.Link).Send; !send.Allows(prefix) {
			e.Unsent = append(e.Unsent, s.Interface+": "+refusal("send", send, prefix))
		}
	}
	e.Barred, e.Unsent = slices.Compact(e.Barred), slices.Compact(e.Unsent)
	if rt := r.table.routes[prefix]; rt != nil {
		for _, o := range rt.offers {
			e.Offers = append(e.Offers, r.explainOffer(rt, o))
		}
	}
	return e
}

func (r *Router) explainOffer(rt *route, o offer) Offer {
	link := o.from.subnet.Link
	e := Offer{Interface: o.from.Interface, Total: o.total(), Reason: r.bar(rt.prefix, link)}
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

func (r *Router) bar(prefix netip.Prefix, link node.Link) string {
	if accept := r.policy(link).Accept; !accept.Allows(prefix) {
		return refusal("accept", accept, prefix)
	}
	if s, blocked := r.obstacle(prefix, link); blocked {
		return fmt.Sprintf("it is within %s, a subnet of %s", s.Addr.Masked(), s.Interface)
	}
	return ""
}

func refusal(name string, f Filter, prefix netip.Prefix) string {
	if rule, matched := f.Match(prefix); matched {
		return fmt.Sprintf("the %s list refuses it by %s", name, rule)
	}
	return fmt.Sprintf("nothing in the %s list matches it", name)
}
