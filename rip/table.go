package rip

import (
	"math"
	"net/netip"
	"slices"
	"time"
)

// Route is the best way to a destination. Via holds every next hop of least
// cost, sorted, and is empty if there is no way.
type Route struct {
	Dest netip.Addr
	Cost int
	Via  []netip.Addr
}

// slot numbers a destination. It indexes table.routes and each neighbor's
// entries, so the whole table is a few flat arrays.
type slot int32

const unreachable = math.MaxUint32

type table struct {
	slots   map[ip4]slot
	routes  []route
	free    []slot
	changed []slot // Since the last updates.
}

// route is derived from the neighbors' entries, by choose alone.
type route struct {
	lostAt time.Duration // When it last lost its next hops, counted from the start.
	// risingUntil is how long after its cost last rose it may be counting to infinity.
	risingUntil time.Duration
	dest        ip4
	cost        uint32 // Valid if hops > 0, and above the cap otherwise.
	seq         seqno
	bound       uint32 // The least cost that it has had under seq, or zero.
	hops        uint16 // How many entries are next hops.

	changed     bool // It is in table.changed.
	starved     bool // It has offers within the cap, but none is feasible.
	capped      bool // It has offers, but all above the cap.
	capReported bool
}

// entry is what passed between us and one neighbor about one destination.
type entry struct {
	hearing
	telling
	nextHop bool
}

// hearing is what the neighbor has said.
type hearing struct {
	offer    uint32 // Its cost, if offered.
	offerSeq seqno
	wants    seqno  // The number that it asks us for, if wanting.
	heardIn  uint32 // The update or part that last named it.
	offered  bool
	wanting  bool
}

// telling is what we have said.
type telling struct {
	told    uint32 // Our cost, or zero for none.
	toldSeq seqno
	asked   seqno
	toldIn  uint32 // The part that last named it.
	asking  asking
}

// asking is the state of our request to a neighbor for the number asked.
type asking uint8

const (
	notAsking asking = iota // We need no newer number from it.
	askDue                  // The request goes out with our next part.
	askSent                 // It has gone out, and every repair repeats it until the number comes.
)

func (e *entry) setOffer(cost uint32) { e.offer, e.offered = cost, true }

// Routes returns the reachable destinations, sorted by address.
func (g *Gateway) Routes() []Route {
	var routes []Route
	for s, r := range g.table.routes {
		if r.hops > 0 {
			routes = append(routes, g.export(slot(s)))
		}
	}
	slices.SortFunc(routes, func(a, b Route) int { return a.Dest.Compare(b.Dest) })
	return routes
}

// Route returns the route to dest, and whether there is one.
func (g *Gateway) Route(dest netip.Addr) (Route, bool) {
	ip, _ := routerAddr(dest)
	if s, known := g.table.slots[ip]; known && g.table.routes[s].hops > 0 {
		return g.export(s), true
	}
	return Route{Dest: dest}, false
}

func (g *Gateway) export(s slot) Route {
	r := &g.table.routes[s]
	route := Route{Dest: r.dest.addr()}
	for _, n := range g.neighbors {
		if n.entries[s].nextHop {
			route.Cost, route.Via = int(r.cost), append(route.Via, n.ip.addr())
		}
	}
	return route
}

func (g *Gateway) slotFor(dest ip4) slot {
	t := &g.table
	s, known := t.slots[dest]
	if known {
		return s
	}
	if last := len(t.free) - 1; last >= 0 {
		s, t.free = t.free[last], t.free[:last]
	} else {
		s = slot(len(t.routes))
		t.routes = append(t.routes, route{})
		for _, n := range g.neighbors {
			n.entries = append(n.entries, entry{})
		}
	}
	t.slots[dest], t.routes[s] = s, route{dest: dest, cost: unreachable}
	return s
}

// sweep frees the slots of destinations that nobody speaks of any more.
func (g *Gateway) sweep(lostBefore time.Time) {
	t := &g.table
	for s, r := range t.routes {
		inUse := func(n *neighbor) bool {
			e, x := &n.entries[s], n.session
			return e.offered || e.told != 0 || (x != nil && (e.toldIn > x.acked || e.heardIn > x.received.complete()))
		}
		if r.dest == 0 || r.hops > 0 || r.changed || r.lostAt > lostBefore.Sub(g.started) || slices.ContainsFunc(g.neighbors, inUse) {
			continue
		}
		delete(t.slots, r.dest)
		t.routes[s], t.free = route{}, append(t.free, slot(s))
		for _, n := range g.neighbors {
			n.entries[s] = entry{}
		}
	}
}

func (g *Gateway) withdraw(n *neighbor, s slot, why cause) {
	if e := &n.entries[s]; e.offered {
		e.offered, e.asking = false, notAsking
		g.choose(s, why)
	}
}

// costVia is our weight for the link plus the neighbor's offer.
func (n *neighbor) costVia(s slot) uint32 {
	if e := &n.entries[s]; e.offered {
		return n.weight + e.offer
	}
	return unreachable
}

func (g *Gateway) chooseAll(why cause) {
	for s := range g.table.routes {
		g.choose(slot(s), why)
	}
}

// choose makes next hops of all neighbors with a feasible offer of least cost.
func (g *Gateway) choose(s slot, why cause) {
	r, limit := &g.table.routes[s], uint32(g.config.MaxCost)
	least, best := uint32(unreachable), uint32(unreachable)
	for _, n := range g.neighbors {
		cost := n.costVia(s)
		if least = min(least, cost); cost < best && g.feasible(n, s) {
			best = cost
		}
	}
	reachable := best <= limit
	g.noteCapped(why.now, r, least > limit && least != unreachable)
	r.starved = !reachable && least <= limit
	switch {
	case !reachable && r.hops > 0:
		r.lostAt = why.now.Sub(g.started)
	case reachable && best != r.cost && r.bound != 0 && best > r.bound:
		r.risingUntil = why.now.Sub(g.started) + silentPeriods*g.config.Period
	}

	changed := reachable && best != r.cost
	r.cost, r.hops = best, 0
	for _, n := range g.neighbors {
		e, nextHop := &n.entries[s], reachable && n.costVia(s) == best && g.feasible(n, s)
		changed = changed || nextHop != e.nextHop
		e.nextHop = nextHop
		if nextHop {
			r.hops++
		}
	}
	if renumbered := reachable && g.renumber(s); renumbered || changed {
		g.advertiseSoon(why.now, s)
	}
	if !g.caution.active {
		g.request(why.now, s)
	}
	if changed {
		g.stats.RouteChanges++
		g.held.Recheck(why.now)
		g.config.Notify(Event{Kind: RouteChanged, Route: g.export(s), Cause: why.what, Peer: why.peer.addr()})
	}
}

// pickNextHop returns one of the next hops, uniformly at random, or nil.
func (g *Gateway) pickNextHop(dest ip4) *neighbor {
	s, known := g.table.slots[dest]
	if !known || g.table.routes[s].hops == 0 {
		return nil
	}
	skip := g.random.IntN(int(g.table.routes[s].hops))
	for _, n := range g.neighbors {
		if n.entries[s].nextHop {
			if skip == 0 {
				return n
			}
			skip--
		}
	}
	return nil
}

func (g *Gateway) noteCapped(now time.Time, r *route, capped bool) {
	if capped && !r.capped {
		g.timers.capped.NoLaterThan(now.Add(capGrace))
	}
	r.capped, r.capReported = capped, capped && r.capReported
}

func (g *Gateway) reportCapped() {
	for s := range g.table.routes {
		if r := &g.table.routes[s]; r.capped && !r.capReported {
			r.capReported = true
			least := uint32(unreachable)
			for _, n := range g.neighbors {
				least = min(least, n.costVia(slot(s)))
			}
			g.config.Notify(Event{Kind: Capped, Route: Route{Dest: r.dest.addr(), Cost: int(least)}})
		}
	}
}
