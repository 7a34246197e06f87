package rip

import (
	"net/netip"
	"slices"
)

// Route is the best way to a destination. Via holds every next hop of least
// cost, sorted, and is empty if there is no way.
type Route struct {
	Dest netip.Addr
	Cost int
	Via  []netip.Addr
}

// Routes returns the reachable destinations, sorted by address.
func (g *Gateway) Routes() []Route {
	routes := slices.Grow([]Route(nil), g.table.reachable)
	for r := range g.table.rows {
		if r.hops > 0 {
			routes = append(routes, g.export(r))
		}
	}
	slices.SortFunc(routes, func(a, b Route) int { return a.Dest.Compare(b.Dest) })
	return routes
}

// Route returns the route to dest, and whether there is one.
func (g *Gateway) Route(dest netip.Addr) (Route, bool) {
	ip, _ := routerAddr(dest)
	if s, known := g.table.find(ip); known && g.table.route(s).hops > 0 {
		return g.export(g.table.row(s)), true
	}
	return Route{Dest: dest}, false
}

func (g *Gateway) export(r row) Route {
	if r.hops == 0 {
		return Route{Dest: r.dest.addr()}
	}
	return Route{Dest: r.dest.addr(), Cost: int(r.cost), Via: g.via(r)}
}

// via lists the next hops. The caller may keep the list, so it is cut from a
// slab that is never used again.
func (g *Gateway) via(r row) []netip.Addr {
	const slabSize = 21 // The most that the allocator takes for small: 512 bytes.
	hops := int(r.hops)
	if len(g.viaSlab) < hops {
		g.viaSlab = make([]netip.Addr, max(hops, slabSize))
	}
	via := g.viaSlab[:0:hops]
	g.viaSlab = g.viaSlab[hops:]
	for _, n := range g.neighbors {
		if r.entry(n).nextHop() {
			via = append(via, n.ip.addr())
		}
	}
	return via
}

// pickNextHop returns one of the next hops, uniformly at random, or nil.
func (g *Gateway) pickNextHop(dest ip4) *neighbor {
	s, known := g.table.find(dest)
	if !known || g.table.route(s).hops == 0 {
		return nil
	}
	r := g.table.row(s)
	skip := g.random.IntN(int(r.hops))
	for _, n := range g.neighbors {
		if r.entry(n).nextHop() {
			if skip == 0 {
				return n
			}
			skip--
		}
	}
	return nil
}
