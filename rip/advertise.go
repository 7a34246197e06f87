package rip

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"udprip/internal/node"
)

// owe has an update sent to the neighbor without delay.
func (g *Gateway) owe(now time.Time, n *neighbor) {
	n.owed = true
	g.timers.owed.NoLaterThan(now)
}

// advertiseSoon has a change sent at once, or with those being gathered.
func (g *Gateway) advertiseSoon(now time.Time, s slot) {
	if r := &g.table.routes[s]; !r.changed {
		r.changed = true
		g.table.changed = append(g.table.changed, s)
		g.timers.changes.NoLaterThan(node.Later(now, g.timers.quietUntil))
	}
}

// advertiseChanges owes an update to each neighbor for which something changed.
func (g *Gateway) advertiseChanges(now time.Time) {
	t := &g.table
	for _, n := range g.neighbors {
		if n.up && g.collectNews(n) {
			g.owe(now, n)
			g.timers.quietUntil = now.Add(g.gatherTime())
		}
	}
	for _, s := range t.changed {
		t.routes[s].changed = false
	}
	t.changed = t.changed[:0]
}

func (g *Gateway) collectNews(n *neighbor) (found bool) {
	for _, s := range g.table.changed {
		if g.isNews(n, s) {
			found = true
			if n.session == nil {
				break
			}
			n.session.news = append(n.session.news, s)
		}
	}
	return found
}

func (g *Gateway) gatherTime() time.Duration {
	return gatherShortest + time.Duration(g.random.Int64N(int64(gatherLongest-gatherShortest)))
}

// splitHorizon returns the cost to tell the neighbor, or zero: it hears neither
// of itself nor of routes that lead through it.
func (g *Gateway) splitHorizon(n *neighbor, s slot) uint32 {
	if r := &g.table.routes[s]; r.hops > 0 && r.dest != n.ip && !n.entries[s].nextHop {
		return r.cost
	}
	return 0
}

func (g *Gateway) sendOwed(now time.Time) {
	for _, n := range g.neighbors {
		switch {
		case !n.owed:
		case n.session != nil:
			g.sendParts(now, n)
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
	var listed []slot
	for s := range n.entries {
		n.entries[s].told = g.splitHorizon(n, slot(s))
		if n.entries[s].told != 0 {
			listed = append(listed, slot(s))
		}
	}
	update, fitted := g.plainUpdate(n, listed)
	switch {
	case fitted < len(listed):
		slices.SortStableFunc(listed, func(a, b slot) int { return cmp.Compare(n.entries[a].told, n.entries[b].told) })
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

// plainUpdate lists as many of the slots as fit, and says how many that was.
func (g *Gateway) plainUpdate(n *neighbor, slots []slot) (update []byte, fitted int) {
	const longestEntry = len(`,"255.255.255.255":1000000000}}`) + longestMark
	b := g.beginUpdate(n)
	for ; fitted < len(slots) && len(b)+longestEntry <= maxDatagram; fitted++ {
		s := slots[fitted]
		b = append(g.table.routes[s].dest.appendQuoted(append(b, ',')), ':')
		b = strconv.AppendUint(b, uint64(n.entries[s].told), 10)
	}
	return append(b, "}}"...), fitted
}

// beginUpdate writes up to our own entry, which some routers cannot do without.
func (g *Gateway) beginUpdate(n *neighbor) []byte {
	b := append(g.begin(kindUpdate, n.ip), `,"distances":{`...)
	return append(g.self.appendQuoted(b), ":0"...)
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
