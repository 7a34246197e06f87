package rip

import (
	"cmp"
	"time"
)

// dialect is what a neighbor spoke last.
type dialect uint8

const (
	unheard dialect = iota
	plain
	loopFree
)

// session is our exchange with a live loop-free neighbor. Each direction is a
// stream of numbered parts that carry only what changed.
type session struct {
	id    uint32
	sent  uint32 // The serial of our last part.
	acked uint32 // It has all our parts up to this.
	// confirmed is set once it has echoed our id.
	confirmed bool
	untold    slot // The slots below this are yet to be told, as the stream is new.
	repairs   []serials

	// greeted is set from a hello until the neighbor's next part. Meanwhile our
	// updates tell our period, in case that is why it lost us.
	greeted bool

	peerID     uint32  // Zero until it has sent one.
	since      instant // When the session began, or the neighbor's stream did.
	received   arrivals
	reportLost bool
	// refused is set if our table had no room for one of its routes. The neighbor
	// takes that route for delivered, so we must ask for it again.
	refused bool
}

// beginSession starts from nothing on both sides: plain offers have no numbers.
func (g *Gateway) beginSession(n *neighbor, why cause) {
	n.dialect, n.session = loopFree, &session{since: why.now}
	g.forgetOffer(n, why)
	g.restartStream(why.now, n)
	g.beginCaution(why.now)
}

func (g *Gateway) restartStream(now instant, n *neighbor) {
	x := n.session
	x.id, x.sent, x.acked, x.repairs, x.untold = max(1, g.random.Uint32()), 0, 0, nil, g.table.end
	for r := range g.table.rows {
		r.forgetTold(n)
	}
	g.owe(now, n)
}

func (g *Gateway) endSession(n *neighbor, why cause) {
	if n.session != nil {
		n.session = nil
		g.forgetOffer(n, why)
		for r := range g.table.rows {
			r.forgetTold(n)
		}
	}
}

// forgetOffer drops all that the neighbor has said, but not the link to it.
func (g *Gateway) forgetOffer(n *neighbor, why cause) {
	for r := range g.table.rows {
		if r.dest != n.ip {
			g.withdraw(n, r, why)
			r.forgetHeard(n)
		}
	}
}

// retire has stragglers of the neighbor's stream ignored. Only for a while: the
// straggler may have been the datagram that ended it.
func (n *neighbor) retire(now instant, id uint32) {
	if id != 0 {
		n.formerID, n.formerUntil = id, now.add(holdTime)
	}
}

func (n *neighbor) isStraggler(now instant, m *message) bool {
	return m.sync.id == n.formerID && now < n.formerUntil
}

// receiveHello handles a marked update without a stream. Its sender does not
// know us, or no longer: it may have restarted, so its offer is void.
func (g *Gateway) receiveHello(n *neighbor, why cause) {
	x := n.session
	if x == nil {
		g.beginSession(n, why)
		return
	}
	g.forgetOffer(n, why)
	x.received.forget()
	x.reportLost, x.greeted = true, true
	g.owe(why.now, n)
	// An early hello may have crossed our answer, or been overtaken by a part.
	if why.now.since(x.since) >= answerPeriods*g.config.Period {
		g.setDeaf(n, true, why)
	}
}

// setDeaf notes whether the neighbor fails to hear us. While it does, the link
// leads nowhere, not even to the neighbor itself.
func (g *Gateway) setDeaf(n *neighbor, deaf bool, why cause) {
	if n.deaf != deaf {
		n.deaf = deaf
		g.offerLink(n)
		g.choose(g.table.rowFor(n.ip), why)
	}
}

func (g *Gateway) receiveGoodbye(now time.Time, n *neighbor, m *message) {
	why := cause{g.instantOf(now), ByGoodbye, n.ip}
	n.dialect = loopFree
	g.noteHeard(now, n, why)
	n.retire(why.now, m.sync.id)
	g.lose(n, why)
}

// receivePart handles an update of the neighbor's stream.
func (g *Gateway) receivePart(n *neighbor, m *message, why cause) {
	if n.session == nil {
		g.beginSession(n, why)
	}
	x := n.session
	if m.sync.id != x.peerID {
		n.retire(why.now, x.peerID)
		g.forgetOffer(n, why)
		x.peerID, x.received, x.since = m.sync.id, arrivals{}, why.now
		g.owe(why.now, n)
	}
	x.greeted = false
	if m.sync.echo == x.id {
		x.confirmed, x.acked = true, m.sync.have
		if len(m.lost) > 0 {
			x.repairs = append(x.repairs[:0], m.lost...)
			g.owe(why.now, n)
		}
	}
	fresh, gap := x.received.note(m.sync.serials)
	if gap {
		x.reportLost = true
		g.timers.lost.noLaterThan(why.now.add(gatherLongest)) // It may only be late.
	}
	if fresh {
		g.applyChanges(n, m, why)
	}
}

// applyChanges takes each entry, unless a later part has overtaken it.
func (g *Gateway) applyChanges(n *neighbor, m *message, why cause) {
	outOfOrder := len(n.session.received.missing) > 0
	g.table.preloadChanges(m.changes)
	for i := range m.changes {
		c := &m.changes[i]
		// A withdrawal needs a slot only to keep an earlier part from undoing it.
		r, ok := g.rowForOffer(n, c.dest, c.cost != 0 || outOfOrder)
		if !ok || r.entry(n).heardIn > m.sync.last {
			continue
		}
		stoodBy := r.isBystander(n)
		r.record(n, c, m.sync.last)
		if !stoodBy || !r.isBystander(n) {
			g.choose(r, why)
		}
		if c.wanting && g.isNews(n, r) {
			g.advertiseSoon(why.now, r)
		}
	}
}

// record notes what the neighbor said in a part, which may settle our request.
func (r row) record(n *neighbor, c *change, serial uint32) {
	e, seq := r.entry(n), r.numbers(n)
	e.setOffer(cmp.Or(c.cost, unreachable))
	e.setWanting(c.wanting)
	e.heardIn, seq.offer, seq.wants = serial, c.seq, c.wants
	r.setNumbers(n, seq)
	if !e.offered() || !seq.asked.after(seq.offer) {
		e.setAsking(notAsking)
	}
}

// askAgain has the next update name the parts that we lack. Once there is room for
// routes that we refused, that is all parts.
func (g *Gateway) askAgain(x *session) {
	x.reportLost = true
	if x.refused && g.table.size() < maxDestinations {
		x.refused = false
		x.received.forget()
	}
}

func (g *Gateway) reportLost(now instant) {
	for _, n := range g.neighbors {
		if x := n.session; x != nil && x.reportLost && len(x.received.missing) > 0 {
			g.owe(now, n)
		}
	}
}
