package rip

import (
	"cmp"
	"slices"
	"strconv"

	"udprip/internal/jsonwire"
)

// sendParts sends a loop-free neighbor what it is owed, and at least one update.
func (g *Gateway) sendParts(now instant, n *neighbor, changed []slot) {
	x, before := n.session, g.stats.UpdatesSent
	if x.sent >= maxSerial {
		g.restartStream(now, n)
	}
	for _, run := range x.repairs {
		g.repair(n, serials{run.first, min(run.last, x.sent)})
	}
	g.sendNews(n, changed)
	x.repairs = x.repairs[:0]
	if lost := x.reportLost && len(x.received.missing) > 0; lost || g.stats.UpdatesSent == before {
		g.sendStatus(n, lost, markLoopFree)
	}
	x.reportLost = false
}

// isNews holds back a mere change of number from those who have not asked for
// it, so that a repair in one corner does not flood the network.
func (g *Gateway) isNews(n *neighbor, r row) bool {
	e, cost := r.entry(n), g.toTell(n, r)
	return cost != e.told() || e.asking() == askDue || (cost != 0 && e.wanting() && r.answers(n))
}

// answers reports whether the route has the number that the neighbor wants, and
// has not been told.
func (r row) answers(n *neighbor) bool {
	seq := r.numbers(n)
	return seq.wants.after(seq.told) && !seq.wants.after(r.seq)
}

// sendNews tells what is news of the slots that are untold or changed.
func (g *Gateway) sendNews(n *neighbor, changed []slot) {
	for s := range n.session.untold {
		g.tell(n, g.table.row(s))
	}
	n.session.untold = 0
	for _, s := range changed {
		g.tell(n, g.table.row(s))
	}
	if len(g.changes) > 0 {
		g.sendNextPart(n)
	}
}

// tell adds a route to the part being written, if it is news.
func (g *Gateway) tell(n *neighbor, r row) {
	if !g.isNews(n, r) {
		return
	}
	if len(g.changes)+longestChange > maxChanges {
		g.sendNextPart(n)
	}
	e, seq := r.entry(n), r.numbers(n)
	e.setTold(g.toTell(n, r))
	e.toldIn, seq.told = n.session.sent+1, r.seq
	r.setNumbers(n, seq)
	if e.asking() == askDue {
		e.setAsking(askSent)
	}
	g.changes = appendChange(g.changes, n, r)
}

func (g *Gateway) sendNextPart(n *neighbor) {
	x := n.session
	x.sent++
	g.sendPart(n, g.changes, serials{x.sent, x.sent})
	g.changes = g.changes[:0]
}

// repair sends again those entries of some parts that no later part replaced.
func (g *Gateway) repair(n *neighbor, run serials) {
	var rows []row
	for r := range g.table.rows {
		if serial := r.entry(n).toldIn; serial >= run.first && serial <= run.last {
			rows = append(rows, r)
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.entry(n).toldIn, b.entry(n).toldIn) })
	changes := g.changes[:0]
	for len(rows) > 0 {
		serial, whole := rows[0].entry(n).toldIn, len(changes)
		for ; len(rows) > 0 && rows[0].entry(n).toldIn == serial; rows = rows[1:] {
			changes = appendChange(changes, n, rows[0])
		}
		if len(changes) > maxChanges {
			g.sendPart(n, changes[:whole], serials{run.first, serial - 1})
			run.first, changes = serial, slices.Delete(changes, 0, whole)
		}
	}
	if run.first <= run.last {
		g.sendPart(n, changes, run)
	}
}

func appendChange(b []byte, n *neighbor, r row) []byte {
	e, seq := r.entry(n), r.numbers(n)
	b = append(r.dest.appendQuoted(append(b, ',')), ':')
	if e.asking() == askSent {
		return appendList(b, e.told(), uint32(seq.told), uint32(seq.asked))
	}
	return appendList(b, e.told(), uint32(seq.told))
}

func appendList(b []byte, numbers ...uint32) []byte {
	separator := byte('[')
	for _, number := range numbers {
		b, separator = jsonwire.AppendNumber(append(b, separator), number), ','
	}
	return append(b, ']')
}

func (g *Gateway) beginPart(n *neighbor, run serials) []byte {
	x := n.session
	b := appendList(append(g.beginUpdate(n), `},"sync":`...), x.id, run.first, run.last, x.peerID, x.received.complete())
	if x.greeted {
		b = strconv.AppendInt(append(b, `,"period_ms":`...), g.config.Period.Milliseconds(), 10)
	}
	return b
}

// sendPart takes changes that each begin with a comma.
func (g *Gateway) sendPart(n *neighbor, changes []byte, run serials) {
	b := g.beginPart(n, run)
	if len(changes) > 0 {
		b = append(append(append(b, `,"routes":{`...), changes[1:]...), '}')
	}
	g.sendUpdate(n, append(b, '}'), markLoopFree)
}

// sendStatus sends an empty run, which shows how far the stream has come.
func (g *Gateway) sendStatus(n *neighbor, withLost bool, m mark) {
	x := n.session
	b := g.beginPart(n, serials{x.sent + 1, x.sent})
	if withLost {
		var bounds []uint32
		for _, run := range x.received.missing {
			bounds = append(bounds, run.first, run.last)
		}
		b = appendList(append(b, `,"lost":`...), bounds...)
	}
	g.sendUpdate(n, append(b, '}'), m)
}
