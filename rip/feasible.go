package rip

import "slices"

// The rules that keep routing free of loops, after Babel (RFC 8966).
//
// Order the pairs of sequence number and cost: a newer number is better, and of
// one number, a lower cost. A route's bound is the best pair that it ever had, so
// it is no worse than any offer that we made. A next hop's offer must be strictly
// better than our bound. Bounds therefore improve strictly along every path, and
// no path can close.

// seqno is a sequence number, which wraps.
type seqno uint32

func (a seqno) after(b seqno) bool { return int32(a-b) > 0 }

// numbered is false for the offers that no loop-free router stands behind: a
// plain neighbor's, and the link to the destination itself.
func (n *neighbor) numbered(r row) bool { return n.session != nil && r.dest != n.ip }

func (g *Gateway) feasible(n *neighbor, r row) bool {
	switch {
	case !n.numbered(r):
		return true
	case g.caution.active:
		return false
	}
	seq := r.numbers(n).offer
	return r.bound == 0 || seq.after(r.seq) || (seq == r.seq && r.entry(n).offer() < r.bound)
}

// wanted returns the newest number that a neighbor waits for, or else our own.
func (g *Gateway) wanted(r row) (want seqno, pending bool) {
	want = r.seq
	for _, n := range g.neighbors {
		if e := r.entry(n); e.wanting() && !e.nextHop() && r.numbers(n).wants.after(want) {
			want, pending = r.numbers(n).wants, true
		}
	}
	return want, pending
}

// renumber gives a route the oldest number among its next hops. If none has a
// number, we are the origin and may pick any. So the destination keeps no number
// of its own, and has none to forget when it restarts.
func (g *Gateway) renumber(r row) (changed bool) {
	var seq seqno
	origin := true
	for _, n := range g.neighbors {
		if r.entry(n).nextHop() && n.numbered(r) && (origin || seq.after(r.numbers(n).offer)) {
			seq, origin = r.numbers(n).offer, false
		}
	}
	if origin {
		// Under the old number, neighbors would find a risen cost infeasible and
		// ask for a new one. Raising it now saves them that round trip.
		seq, _ = g.wanted(r)
		if seq == r.seq && r.bound != 0 && r.cost > r.bound {
			seq++
		}
	}
	changed = seq != r.seq
	if changed || r.bound == 0 || r.cost < r.bound {
		r.seq, r.bound = seq, r.cost
	}
	return changed
}

// request asks for a newer number: from a neighbor whose offer we would use if it
// were feasible, and from the next hops if someone has asked us.
func (g *Gateway) request(now instant, r row) {
	want, pending := g.wanted(r)
	for _, n := range g.neighbors {
		e, need := r.entry(n), want
		switch {
		case r.costVia(n) > min(r.cost, uint32(g.config.MaxCost)) || !n.numbered(r):
			continue
		case e.nextHop() && !pending:
			continue
		case !pending && e.offer() >= r.bound:
			need++
		}
		if seq := r.numbers(n); need.after(seq.offer) && (e.asking() == notAsking || need.after(seq.asked)) {
			seq.asked = need
			r.setNumbers(n, seq)
			e.setAsking(askDue)
			g.advertiseSoon(now, r)
		}
	}
}

// caution follows the start. If it was a restart, our bounds are lost while
// neighbors still hold our offers, and theirs to us may rest on those. So we use
// no numbered offer until every neighbor has shown that it dropped ours.
type caution struct {
	active bool
	since  instant // The first session, before which there is nothing to hold; or never.
}

func (g *Gateway) beginCaution(now instant) {
	if c := &g.caution; c.active && c.since == never {
		// By then, an earlier life has expired everywhere.
		c.since, c.active = now, now < instant(silentPeriods*g.config.Period)
		g.timers.caution.noLaterThan(now.add(gatherShortest))
	}
}

func (g *Gateway) reviewCaution(now instant) {
	inDoubt := func(n *neighbor) bool {
		return n.up && n.dialect != plain && (n.session == nil || !n.session.confirmed)
	}
	waited := now.since(g.caution.since)
	if !g.caution.active || waited >= cautionLongest || !slices.ContainsFunc(g.neighbors, inDoubt) {
		g.caution.active = false
		g.chooseAll(cause{now, ByStart, g.self})
		return
	}
	for _, n := range g.neighbors {
		if inDoubt(n) {
			g.owe(now, n)
		}
	}
	g.timers.caution.noLaterThan(now.add(min(waited, cautionRetry)))
}
