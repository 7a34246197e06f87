package rip

// costVia is our weight for the link plus the neighbor's offer.
func (r row) costVia(n *neighbor) uint32 {
	if e := r.entry(n); e.offered() {
		return n.weight + e.offer()
	}
	return unreachable
}

func (g *Gateway) withdraw(n *neighbor, r row, why cause) {
	if e := r.entry(n); e.offered() {
		e.setOffer(unreachable)
		e.setAsking(notAsking)
		g.choose(r, why)
	}
}

func (g *Gateway) chooseAll(why cause) {
	for r := range g.table.rows {
		g.choose(r, why)
	}
}

// reprice chooses again wherever the weight of the neighbor's link counts.
func (g *Gateway) reprice(n *neighbor, why cause) {
	for r := range g.table.rows {
		if r.entry(n).offered() {
			g.choose(r, why)
		}
	}
}

// isBystander reports whether the neighbor has no part in the choice of a route:
// it is no next hop, offers worse than those, and asks for nothing.
func (r row) isBystander(n *neighbor) bool {
	e := r.entry(n)
	return r.hops > 0 && !e.nextHop() && !e.wanting() && r.costVia(n) > r.cost
}

// choose makes next hops of all neighbors with a feasible offer of least cost.
func (g *Gateway) choose(r row, why cause) {
	best, refused := g.leastCosts(r)
	reachable := best <= uint32(g.config.MaxCost)
	g.noteLack(why.now, r, best, refused)
	g.noteSetback(why.now, r, best, reachable)
	changed := g.setNextHops(r, best, reachable)
	if renumbered := reachable && g.renumber(r); renumbered || changed {
		g.advertiseSoon(why.now, r)
	}
	// While all numbers are zero, only a refused offer can call for a request.
	if !g.caution.active && (refused <= best || r.hasNumbers()) {
		g.request(why.now, r)
	}
	if changed {
		g.stats.RouteChanges++
		g.held.Recheck(g.timeOf(why.now))
		g.config.Notify(Event{Kind: RouteChanged, Route: g.export(r), Cause: why.what, Peer: why.peer.addr()})
	}
}

// leastCosts returns the least cost of the feasible offers, and of the others.
func (g *Gateway) leastCosts(r row) (best, refused uint32) {
	best, refused = unreachable, unreachable
	for _, n := range g.neighbors {
		switch cost := r.costVia(n); {
		case cost == unreachable:
		case g.feasible(n, r):
			best = min(best, cost)
		default:
			refused = min(refused, cost)
		}
	}
	return best, refused
}

func (g *Gateway) setNextHops(r row, best uint32, reachable bool) (changed bool) {
	changed = reachable && best != r.cost
	g.table.reachable -= min(1, int(r.hops))
	r.cost, r.hops = best, 0
	for _, n := range g.neighbors {
		e, nextHop := r.entry(n), reachable && r.costVia(n) == best && g.feasible(n, r)
		changed = changed || nextHop != e.nextHop()
		e.setNextHop(nextHop)
		if nextHop {
			r.hops++
		}
	}
	g.table.reachable += min(1, int(r.hops))
	return changed
}

func (g *Gateway) noteSetback(now instant, r row, best uint32, reachable bool) {
	switch {
	case !reachable && r.hops > 0:
		r.editSetback().lostAt = now
	case reachable && best != r.cost && r.bound != 0 && best > r.bound:
		r.editSetback().risingUntil = now.add(silentPeriods * g.config.Period)
	}
}

func (g *Gateway) noteLack(now instant, r row, best, refused uint32) {
	switch limit := uint32(g.config.MaxCost); {
	case best <= limit || min(best, refused) == unreachable:
		r.lack = noLack
	case refused <= limit:
		r.lack = starved
	case r.lack != capped && r.lack != capReported:
		r.lack = capped
		g.timers.capped.noLaterThan(now.add(capGrace))
	}
}

func (g *Gateway) reportCapped() {
	for r := range g.table.rows {
		if r.lack == capped {
			r.lack = capReported
			best, refused := g.leastCosts(r)
			g.config.Notify(Event{Kind: Capped, Route: Route{Dest: r.dest.addr(), Cost: int(min(best, refused))}})
		}
	}
}
