package judge

import (
	"slices"

	"udprip/internal/node"
)

// Offer is what a router's last update told one neighbor of one destination.
type Offer struct {
	To int32
	// Cost counts only if Made. Leaving a route out and calling it unreachable are the same.
	Cost node.Cost
	Made bool
}

// Allows reports whether a router with a right table can make the offer. Split horizon
// keeps a route from its destination and its next hops. Some routers tell a next hop of
// their best other route instead, and that one may cost more.
func (r *Reference) Allows(router, dest int, o Offer) bool {
	want, via := r.Route(router, dest)
	switch {
	case dest == router || dest == int(o.To):
		return true
	case want == noPath:
		return !o.Made
	case slices.Contains(via, o.To):
		return !o.Made || o.Cost >= want
	}
	return o.Made && o.Cost == want
}

// Explains reports whether a router's wrong offer follows from what its neighbors offer
// it. Blame cannot run in a circle: a cost that is too low goes back to a lower one, and
// a route that is missing or too dear goes back to a router nearer to the destination.
func (r *Reference) Explains(router, dest int, wrong Offer, offerFrom func(neighbor int) Offer) bool {
	want, deprived := r.from(router)[dest], true
	for _, a := range r.arcs[router] {
		o, truth := offerFrom(int(a.To)), r.from(int(a.To))[dest]
		if int(a.To) == dest {
			o = Offer{Made: true}
		}
		cost := o.Cost + a.Weight
		switch {
		case o.Made && cost < want && (!wrong.Made || cost <= wrong.Cost):
			return true
		case o.Made && o.Cost == truth && cost == want:
			deprived = false
		}
	}
	return deprived && want != noPath && (!wrong.Made || wrong.Cost > want)
}
