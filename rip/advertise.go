package rip

import (
	"cmp"
	"slices"
	"time"

	"udprip/internal/jsonwire"
)

// owe has an update sent to the neighbor without delay.
func (g *Gateway) owe(now instant, n *neighbor) {
	n.owed = true
	g.timers.owed.noLaterThan(now)
}

// advertiseSoon has a change sent at once, or with those being gathered.
func (g *Gateway) advertiseSoon(now instant, r row) {
	if !r.changed {
		r.changed = true
		g.table.changed = append(g.table.changed, r.slot)
		g.timers.changes.noLaterThan(max(now, g.timers.quietUntil))
	}
}

// takeChanges owes an update to each neighbor for which something changed. The
// slots that it returns last until the next change.
func (g *Gateway) takeChanges(now instant) (changed []slot) {
	t := &g.table
	changed, t.changed = t.changed, t.changed[:0]
	t.preloadSlots(changed)
	for _, n := range g.neighbors {
		if n.up && slices.ContainsFunc(changed, func(s slot) bool { return g.isNews(n, t.row(s)) }) {
			g.owe(now, n)
			g.timers.quietUntil = now.add(g.gatherTime())
		}
	}
	for _, s := range changed {
		t.route(s).changed = false
	}
	return changed
}

func (g *Gateway) gatherTime() time.Duration {
	return gatherShortest + time.Duration(g.random.Int64N(int64(gatherLongest-gatherShortest)))
}

func (g *Gateway) sendOwed(now instant, changed []slot) {
	for _, n := range g.neighbors {
		switch {
		case !n.owed:
		case n.session != nil:
			g.sendParts(now, n, changed)
		case n.dialect == loopFree: // It would not read the routes of a hello.
			g.sendOwnEntry(n, markLoopFree)
		default:
			g.sendWholeTable(n)
		}
		n.owed = false
	}
}

// sendWholeTable sends one datagram, because a second would withdraw the first.
func (g *Gateway) sendWholeTable(n *neighbor) {
	listed := make([]offer, 0, g.table.reachable)
	for r := range g.table.rows {
		cost := g.toTell(n, r)
		r.entry(n).setTold(cost)
		if cost != 0 {
			listed = append(listed, offer{r.dest, cost})
		} else if g.poisons(n, r) {
			listed = append(listed, offer{r.dest, unreachable})
		}
	}
	update, fitted := g.plainUpdate(n, listed)
	switch {
	case fitted < len(listed):
		slices.SortStableFunc(listed, func(a, b offer) int { return cmp.Compare(a.cost, b.cost) })
		update, fitted = g.plainUpdate(n, listed)
		if n.dialect == plain && n.firstPast(maxDatagram) {
			g.warn(n.ip.addr(), "%d routes do not fit in one datagram, and plain UDPRIP cannot split an update: %s gets the nearest %d", len(listed), n.ip, fitted)
		}
	case len(update) > smallBuffer && n.dialect == plain && n.firstPast(smallBuffer):
		g.config.Notify(Event{Kind: Outgrown, Peer: n.ip.addr()})
	}
	g.sendUpdate(n, update, markLoopFree)
}

// firstPast reports whether our updates exceed this size for the first time.
func (n *neighbor) firstPast(size int) bool {
	first := n.warnedSize < size
	n.warnedSize = max(n.warnedSize, size)
	return first
}

// plainUpdate lists as many of the offers as fit, and says how many that was.
func (g *Gateway) plainUpdate(n *neighbor, offers []offer) (update []byte, fitted int) {
	const longestEntry = len(`,"255.255.255.255":1000000000}}`) + longestMark
	b := g.beginUpdate(n)
	for ; fitted < len(offers) && len(b)+longestEntry <= maxDatagram; fitted++ {
		o := offers[fitted]
		b = append(o.dest.appendQuoted(append(b, ',')), ':')
		if o.cost == unreachable {
			b = append(b, "Infinity"...) // As Python writes it.
		} else {
			b = jsonwire.AppendNumber(b, o.cost)
		}
	}
	return append(b, "}}"...), fitted
}

// beginUpdate writes up to our own entry, which some routers cannot do without.
func (g *Gateway) beginUpdate(n *neighbor) []byte {
	if n.opening == "" {
		b := append(g.begin(kindUpdate, n.ip), `,"distances":{`...)
		n.opening = string(append(g.self.appendQuoted(b), ":0"...))
	}
	return append(g.scratch[:0], n.opening...)
}

// sayGoodbye withdraws everything, so that the neighbor reroutes at once.
func (g *Gateway) sayGoodbye(n *neighbor) {
	if n.session != nil {
		g.sendStatus(n, false, markGoodbye)
	} else {
		g.sendOwnEntry(n, markGoodbye)
	}
}

func (g *Gateway) sendOwnEntry(n *neighbor, m mark) {
	g.sendUpdate(n, append(g.beginUpdate(n), "}}"...), m)
}

func (g *Gateway) sendUpdate(n *neighbor, update []byte, m mark) {
	g.scratch = g.appendMark(update, n, m)
	g.stats.UpdatesSent++
	g.transmit(n, g.scratch)
}
