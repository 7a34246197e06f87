package linkstate

import (
	"slices"

	"udprip/internal/node"
)

func (r *Router) inUnits(c Cost) node.Cost { return node.Cost(c / r.config.Unit) }

// route appends its next hops to via.
func (r *Router) route(i id, via []node.Hop) node.Route {
	route := node.Route{Dest: r.db.names[i].node, Via: via}
	var buffer [8]*neighbor
	for _, n := range r.table.appendHops(buffer[:0], i) {
		route.Cost, route.Via = r.inUnits(r.table.costs[i]), append(route.Via, node.Hop{ID: n.node})
	}
	slices.SortFunc(route.Via, func(a, b node.Hop) int { return a.ID.Compare(b.ID) })
	return route
}

// Route implements node.Router.
func (r *Router) Route(dest node.ID) (node.Route, bool) {
	if i := r.db.idOf([]byte(dest.String())); r.table.reaches(i) {
		return r.route(i, nil), true
	}
	return node.Route{Dest: dest}, false
}

// Routes implements node.Router.
func (r *Router) Routes() []node.Route {
	var routes []node.Route
	for i := range id(len(r.table.costs)) {
		if r.table.reaches(i) {
			routes = append(routes, r.route(i, nil))
		}
	}
	slices.SortFunc(routes, func(a, b node.Route) int { return a.Dest.Compare(b.Dest) })
	return routes
}

// Path returns one least-cost path to a reachable router, with both its ends.
func (r *Router) Path(dest node.ID) []node.ID {
	var path []node.ID
	for i := r.db.idOf([]byte(dest.String())); r.table.reaches(i); i = r.table.parents[i] {
		path = append(path, r.db.names[i].node)
	}
	path = append(path, r.name.node)
	slices.Reverse(path)
	return path
}

// pickNextHop returns one of the next hops, uniformly at random, or nil.
func (r *Router) pickNextHop(dest []byte) *neighbor {
	var buffer [8]*neighbor
	hops := r.table.appendHops(buffer[:0], r.db.idOf(dest))
	if len(hops) == 0 {
		return nil
	}
	return hops[r.random.IntN(len(hops))]
}
