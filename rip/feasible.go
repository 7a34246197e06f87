package rip

import (
	"slices"
	"time"
)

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
func (n *neighbor) numbered(r *route) bool { return n.session != nil && r.dest != n.ip }

func (g *Gateway) feasible(n *neighbor, s slot) bool {
	r, e := &g.table.routes[s], &n.entries[s]
	switch {
	case !n.numbered(r):
		return true
	case g.caution.active:
		return false
	}
	return r.bound == 0 || e.offerSeq.after(r.seq) || (e.offerSeq == r.seq && e.offer < r.bound)
}

// wanted returns the newest number that a neighbor waits for, or else our own.
func (g *Gateway) wanted(s slot) (want seqno, pending bool) {
	want = g.table.routes[s].seq
	for _, n := range g.neighbors {
		if e := &n.entries[s]; e.wanting && !e.nextHop && e.wants.after(want) {
			want, pending = e.wants, true
		}
	}
	return want, pending
}

// renumber gives a route the oldest number among its next hops. If none has a
// number, we are the origin and may pick any. So the destination keeps no number
// of its own, and has none to forget when it restarts.
func (g *Gateway) renumber(s slot) (changed bool) {
	r := &g.table.routes[s]
	var seq seqno
	origin := true
	for _, n := range g.neighbors {
		if e := &n.entries[s]; e.nextHop && n.numbered(r) && (origin || seq.after(e.offerSeq)) {
			seq, origin = e.offerSeq, false
		}
	}
	if origin {
		// Under the old number, neighbors would find a risen cost infeasible and
		// ask for a new one. Raising it now saves them that round trip.
		seq, _ = g.wanted(s)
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
func (g *Gateway) request(now time.Time, s slot) {
	r := &g.table.routes[s]
	want, pending := g.wanted(s)
	for _, n := range g.neighbors {
		e, need := &n.entries[s], want
		switch {
		case n.costVia(s) > min(r.cost, uint32(g.config.MaxCost)) || !n.numbered(r):
			continue
		case e.nextHop && !pending:
			continue
		case !pending && e.offer >= r.bound:
			need++
		}
		if need.after(e.offerSeq) && (e.asking == notAsking || need.after(e.asked)) {
			e.asked, e.asking = need, askDue
			g.advertiseSoon(now, s)
		}
	}
}

// caution follows the start. If it was a restart, our bounds are lost while
// neighbors still hold our offers, and theirs to us may rest on those. So we use
// no numbered offer until every neighbor has shown that it dropped ours.
type caution struct {
	active bool
	since  time.Time // The first session, before which there is nothing to hold.
}

func (g *Gateway) beginCaution(now time.Time) {
	if c := &g.caution; c.active && c.since.IsZero() {
		// By then, an earlier life has expired everywhere.
		c.since, c.active = now, now.Sub(g.started) < silentPeriods*g.config.Period
		g.timers.caution.NoLaterThan(now.Add(gatherShortest))
	}
}

func (g *Gateway) reviewCaution(now time.Time) {
	inDoubt := func(n *neighbor) bool {
		return n.up && n.dialect != plain && (n.session == nil || !n.session.confirmed)
	}
	waited := now.Sub(g.caution.since)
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
	g.timers.caution.NoLaterThan(now.Add(min(waited, cautionRetry)))
}
