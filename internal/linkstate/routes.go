package linkstate

import (
	"slices"

	"udprip/internal/node"
)

func (r *Router) inUnits(c Cost) node.Cost { return node.Cost(c / r.config.Unit) }

func (r *Router) route(i id) node.Route {
	route := node.Route{Dest: node.Named(r.db.name(i))}
	var buffer [8]*neighbor
	for _, n := range r.table.appendHops(buffer[:0], i) {
		route.Cost, route.Via = r.inUnits(r.table.costs[i]), append(route.Via, node.Hop{ID: node.Named(n.Name)})
	}
	slices.SortFunc(route.Via, func(a, b node.Hop) int { return a.ID.Compare(b.ID) })
	return route
}

// Route implements node.Router.
func (r *Router) Route(dest node.ID) (node.Route, bool) {
	if i, known := r.db.ids[dest.String()]; known && r.table.reaches(i) {
		return r.route(i), true
	}
	return node.Route{Dest: dest}, false
}

// Routes implements node.Router.
func (r *Router) Routes() []node.Route {
	var routes []node.Route
	for i := range id(len(r.table.costs)) {
		if r.table.reaches(i) {
			routes = append(routes, r.route(i))
		}
	}
	slices.SortFunc(routes, func(a, b node.Route) int { return a.Dest.Compare(b.Dest) })
	return routes
}

// Path returns one least-cost path to a reachable router, with both its ends.
func (r *Router) Path(dest node.ID) []node.ID {
	var path []node.ID
	for i := r.db.ids[dest.String()]; r.table.reaches(i); i = r.table.parents[i] {
		path = append(path, node.Named(r.db.name(i)))
	}
	path = append(path, node.Named(r.config.Name))
	slices.Reverse(path)
	return path
}

// pickNextHop returns one of the next hops, uniformly at random, or nil.
func (r *Router) pickNextHop(dest []byte) *neighbor {
	var buffer [8]*neighbor
	hops := r.table.appendHops(buffer[:0], r.db.ids[string(dest)])
	if len(hops) == 0 {
		return nil
	}
	return hops[r.random.IntN(len(hops))]
}
