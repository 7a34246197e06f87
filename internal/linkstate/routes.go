package linkstate

import (
	"slices"
	"strings"
)

func (r *Router) route(i id) Route {
	route := Route{Dest: r.db.name(i)}
	var buffer [8]*neighbor
	for _, n := range r.table.appendHops(buffer[:0], i) {
		route.Cost, route.Via = r.table.costs[i], append(route.Via, n.Name)
	}
	return route
}

// Route returns the route to dest, and whether there is one.
func (r *Router) Route(dest string) (Route, bool) {
	if i, known := r.db.ids[dest]; known && r.table.reaches(i) {
		return r.route(i), true
	}
	return Route{Dest: dest}, false
}

// Routes returns the reachable destinations, sorted by name.
func (r *Router) Routes() []Route {
	var routes []Route
	for i := range id(len(r.table.costs)) {
		if r.table.reaches(i) {
			routes = append(routes, r.route(i))
		}
	}
	slices.SortFunc(routes, func(a, b Route) int { return strings.Compare(a.Dest, b.Dest) })
	return routes
}

// Path returns one least-cost path to a reachable router, with both its ends.
func (r *Router) Path(dest string) []string {
	path := []string{}
	for i := r.db.ids[dest]; r.table.reaches(i); i = r.table.parents[i] {
		path = append(path, r.db.name(i))
	}
	path = append(path, r.config.Name)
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
