package rip

import (
	"cmp"
	"slices"
	"strconv"
	"time"
)

// sendParts sends a loop-free neighbor what it is owed, and at least one update.
func (g *Gateway) sendParts(now time.Time, n *neighbor) {
	x, before := n.session, g.stats.UpdatesSent
	if x.sent >= maxSerial {
		g.restartStream(now, n)
	}
	for _, run := range x.repairs {
		g.repair(n, serials{run.first, min(run.last, x.sent)})
	}
	g.sendNews(n)
	x.repairs, x.news = x.repairs[:0], x.news[:0]
	if lost := x.reportLost && len(x.received.missing) > 0; lost || g.stats.UpdatesSent == before {
		g.sendStatus(n, lost, markLoopFree)
	}
	x.reportLost = false
}

// isNews holds back a mere change of number from those who have not asked for
// it, so that a repair in one corner does not flood the network.
func (g *Gateway) isNews(n *neighbor, s slot) bool {
	e, cost := &n.entries[s], g.splitHorizon(n, s)
	answers := cost != 0 && e.wanting && e.wants.after(e.toldSeq) && !e.wants.after(g.table.routes[s].seq)
	return cost != e.told || answers || e.asking == askDue
}

func (g *Gateway) sendNews(n *neighbor) {
	x, changes := n.session, g.changes[:0]
	flush := func() {
		x.sent++
		g.sendPart(n, changes, serials{x.sent, x.sent})
		changes = changes[:0]
	}
	for _, s := range x.news {
		if !g.isNews(n, s) {
			continue
		}
		if len(changes)+longestChange > maxChanges {
			flush()
		}
		e := &n.entries[s]
		e.told, e.toldSeq, e.toldIn = g.splitHorizon(n, s), g.table.routes[s].seq, x.sent+1
		if e.asking == askDue {
			e.asking = askSent
		}
		changes = g.appendChange(changes, n, s)
	}
	if len(changes) > 0 {
		flush()
	}
	g.changes = changes
}

// repair sends again those entries of some parts that no later part replaced.
func (g *Gateway) repair(n *neighbor, run serials) {
	var slots []slot
	for s := range n.entries {
		if serial := n.entries[s].toldIn; serial >= run.first && serial <= run.last {
			slots = append(slots, slot(s))
		}
	}
	slices.SortStableFunc(slots, func(a, b slot) int { return cmp.Compare(n.entries[a].toldIn, n.entries[b].toldIn) })
	changes := g.changes[:0]
	for len(slots) > 0 {
		serial, whole := n.entries[slots[0]].toldIn, len(changes)
		for ; len(slots) > 0 && n.entries[slots[0]].toldIn == serial; slots = slots[1:] {
			changes = g.appendChange(changes, n, slots[0])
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

func (g *Gateway) appendChange(b []byte, n *neighbor, s slot) []byte {
	e := &n.entries[s]
	b = append(g.table.routes[s].dest.appendQuoted(append(b, ',')), ':')
	if e.asking == askSent {
		return appendList(b, e.told, uint32(e.toldSeq), uint32(e.asked))
	}
	return appendList(b, e.told, uint32(e.toldSeq))
}

func appendList(b []byte, numbers ...uint32) []byte {
	separator := byte('[')
	for _, number := range numbers {
		b, separator = strconv.AppendUint(append(b, separator), uint64(number), 10), ','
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
