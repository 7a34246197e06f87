package rip

import "time"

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
	news      []slot
	repairs   []serials

	// greeted is set from a hello until the neighbor's next part. Meanwhile our
	// updates tell our period, in case that is why it lost us.
	greeted bool

	peerID     uint32    // Zero until it has sent one.
	since      time.Time // When the session began, or the neighbor's stream did.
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

func (g *Gateway) restartStream(now time.Time, n *neighbor) {
	x := n.session
	x.id, x.sent, x.acked, x.repairs, x.news = max(1, g.random.Uint32()), 0, 0, nil, nil
	for s := range n.entries {
		n.entries[s].telling = telling{}
		x.news = append(x.news, slot(s))
	}
	g.owe(now, n)
}

func (g *Gateway) endSession(n *neighbor, why cause) {
	if n.session != nil {
		n.session = nil
		g.forgetOffer(n, why)
		for s := range n.entries {
			n.entries[s].telling = telling{}
		}
	}
}

// forgetOffer drops all that the neighbor has said, but not the link to it.
func (g *Gateway) forgetOffer(n *neighbor, why cause) {
	for s := range n.entries {
		if e := &n.entries[s]; g.table.routes[s].dest != n.ip {
			g.withdraw(n, slot(s), why)
			e.hearing = hearing{}
		}
	}
}

// retire has stragglers of the neighbor's stream ignored. Only for a while: the
// straggler may have been the datagram that ended it.
func (n *neighbor) retire(now time.Time, id uint32) {
	if id != 0 {
		n.formerID, n.formerUntil = id, now.Add(holdTime)
	}
}

func (n *neighbor) isStraggler(now time.Time, m *message) bool {
	return m.sync.id == n.formerID && now.Before(n.formerUntil)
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
	if why.now.Sub(x.since) >= answerPeriods*g.config.Period {
		g.setDeaf(n, true, why)
	}
}

// setDeaf notes whether the neighbor fails to hear us. While it does, the link
// leads nowhere, not even to the neighbor itself.
func (g *Gateway) setDeaf(n *neighbor, deaf bool, why cause) {
	if n.deaf != deaf {
		s := g.slotFor(n.ip)
		n.deaf, n.entries[s].offered = deaf, !deaf
		g.choose(s, why)
	}
}

func (g *Gateway) receiveGoodbye(now time.Time, n *neighbor, m *message) {
	n.dialect, n.heard = loopFree, now
	n.retire(now, m.sync.id)
	g.lose(n, cause{now, ByGoodbye, n.ip})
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
		g.timers.lost.NoLaterThan(why.now.Add(gatherLongest)) // It may only be late.
	}
	if fresh {
		g.applyChanges(n, m, why)
	}
}

// applyChanges takes each entry, unless a later part has overtaken it.
func (g *Gateway) applyChanges(n *neighbor, m *message, why cause) {
	outOfOrder := len(n.session.received.missing) > 0
	for _, c := range m.changes {
		// A withdrawal needs a slot only to keep an earlier part from undoing it.
		s, ok := g.slotForOffer(n, c.dest, c.offered || outOfOrder)
		if !ok || n.entries[s].heardIn > m.sync.last {
			continue
		}
		e := &n.entries[s]
		e.hearing, e.heardIn = c.hearing, m.sync.last
		if !e.offered || !e.asked.after(e.offerSeq) {
			e.asking = notAsking
		}
		if g.choose(s, why); e.wanting && g.isNews(n, s) {
			g.advertiseSoon(why.now, s)
		}
	}
}

// askAgain has the next update name the parts that we lack. Once there is room for
// routes that we refused, that is all parts.
func (g *Gateway) askAgain(x *session) {
	x.reportLost = true
	if x.refused && len(g.table.slots) < maxDestinations {
		x.refused = false
		x.received.forget()
	}
}

func (g *Gateway) reportLost(now time.Time) {
	for _, n := range g.neighbors {
		if x := n.session; x != nil && x.reportLost && len(x.received.missing) > 0 {
			g.owe(now, n)
		}
	}
}
