package babel

import (
	"net/netip"
	"slices"
	"time"

	"udprip/internal/node"
)

// neighbor is another router's interface on one of our links.
type neighbor struct {
	link  *link
	addr  netip.Addr
	heard moment
	// byMulticast is whether it speaks to the group, which it last did at heardByMulticast.
	byMulticast        bool
	heardByMulticast   moment
	multicast, unicast history
	// helloSeqno counts the Unicast Hellos that we send it.
	helloSeqno uint16
	// txcost is what its last IHU said, until ihuExpires.
	txcost     uint16
	ihuExpires moment
	// rxcost is what we tell it, and cost is what a route gains by passing through it.
	rxcost, cost uint16
	offers       int
	// updateInterval is how often it promises to repeat them.
	updateInterval time.Duration
	// outbox has what leaves at the next Tick.
	outbox   []byte
	requests backlog
	// unknown has the prefixes that it has asked for in vain, until it is told so.
	unknown []netip.Prefix

	newcomer
	prober
	stopwatch
}

func (n *neighbor) isUp() bool { return n.cost < Infinity }

func (n *neighbor) saysHello() bool { return !n.multicast.isEmpty() || !n.unicast.isEmpty() }

// isUnnamed reports whether the link's settings give no address that is known to reach it.
func (n *neighbor) isUnnamed() bool {
	named := n.link.Neighbors
	return !slices.Contains(named, n.addr) && (len(named) > 0 || !n.byMulticast)
}

func (n *neighbor) historyOf(hello *message) *history {
	if hello.unicast {
		return &n.unicast
	}
	return &n.multicast
}

func (n *neighbor) deadline() moment {
	return min(n.multicast.deadline(), n.unicast.deadline(), n.ihuExpires, n.probeAt)
}

func (l *link) findNeighbor(addr netip.Addr) (int, bool) {
	return slices.BinarySearchFunc(l.neighbors, addr, func(n *neighbor, addr netip.Addr) int { return n.addr.Compare(addr) })
}

// hear takes from a packet what it shows about the link. It returns the sender, or nil if there is no room for it.
func (r *Router) hear(l *link, from netip.Addr, byMulticast bool, messages []message) *neighbor {
	r.forgetIfRestarted(l, from, messages)
	n := r.meet(l, from, byMulticast)
	if n == nil {
		return nil
	}
	n.heard = r.now
	if byMulticast {
		n.byMulticast, n.heardByMulticast = true, r.now
	}
	n.endProbing()
	var hello, ihu *message
	for i := range messages {
		m := &messages[i]
		n.welcome(r.now, m)
		switch {
		case m.kind == kindHello:
			hello = m
			n.historyOf(m).record(r.now, m.seqno, m.interval, r.hello)
			n.expectHello(r.now, m.interval)
			r.followToUnicast(n, m)
		case l.isIHUForUs(m):
			ihu = m
			n.txcost, n.ihuExpires = m.metric, r.now+lifetime(m.interval)
		}
	}
	n.measure(r.now, hello, ihu)
	r.updateCost(n, byLink)
	r.wakeAt(n.deadline())
	return n
}

// followToUnicast notices a neighbor whose Multicast Hellos now come only by unicast. Its
// operator has named us since multicast does not pass, so ours will not reach it either.
func (r *Router) followToUnicast(n *neighbor, hello *message) {
	hasLeftGroup := n.byMulticast && !hello.unicast && r.now-n.heardByMulticast > n.multicast.interval*3/2
	if hasLeftGroup && n.link.countUnnamed() < maxUnnamed {
		n.byMulticast = false
		r.greet(n.link)
	}
}

func (l *link) countUnnamed() (count int) {
	for _, n := range l.neighbors {
		if n.isUnnamed() {
			count++
		}
	}
	return count
}

// isIHUForUs leaves out our other addresses. The neighbor may remember one that we sent from earlier, as a router gone silent.
func (l *link) isIHUForUs(m *message) bool {
	return m.kind == kindIHU && (!m.addr.IsValid() || m.addr == l.locals[0])
}

// forgetIfRestarted drops the routes of a neighbor that has lost its memory, and with that the promise that they do not loop.
func (r *Router) forgetIfRestarted(l *link, from netip.Addr, messages []message) {
	i, known := l.findNeighbor(from)
	if !known {
		return
	}
	old := l.neighbors[i]
	if slices.ContainsFunc(messages, func(m message) bool { return m.kind == kindHello && old.historyOf(&m).showsRestart(m.seqno) }) {
		r.dropNeighbors(l, byLink, func(n *neighbor) bool { return n == old })
	}
}

func (r *Router) meet(l *link, addr netip.Addr, byMulticast bool) *neighbor {
	i, known := l.findNeighbor(addr)
	if known {
		return l.neighbors[i]
	}
	n := &neighbor{link: l, addr: addr, newcomer: r.expectNewcomer(), byMulticast: byMulticast, txcost: Infinity, rxcost: Infinity, cost: Infinity, ihuExpires: never}
	if !r.hasRoomForNeighbor(n) {
		return nil
	}
	n.helloSeqno, n.probeAt = uint16(r.random.Uint32()), never
	l.neighbors = slices.Insert(l.neighbors, i, n)
	r.greet(l)
	return n
}

func (r *Router) hasRoomForNeighbor(n *neighbor) bool {
	all := 0
	for _, l := range r.links {
		all += len(l.neighbors)
	}
	switch {
	case all >= maxNeighbors:
		r.overLimit(maxNeighbors, "neighbors")
	case len(n.link.neighbors) >= maxNeighborsOnLink:
		r.overLimit(maxNeighborsOnLink, "neighbors on "+n.link.name)
	case n.isUnnamed() && n.link.countUnnamed() >= maxUnnamed:
		r.overLimit(maxUnnamed, "neighbors on "+n.link.name+" that multicast does not reach and `neighbors` does not name")
	default:
		return true
	}
	return false
}

// watchNeighbors acts on what they have failed to send in time.
func (r *Router) watchNeighbors(l *link) {
	for _, n := range l.neighbors {
		n.multicast.age(r.now)
		n.unicast.age(r.now)
		if r.now >= n.ihuExpires {
			n.txcost, n.ihuExpires = Infinity, never
		}
		r.probe(n)
		r.updateCost(n, bySilence)
	}
	r.dropNeighbors(l, bySilence, func(n *neighbor) bool { return !n.saysHello() && r.now-n.heard >= historyLength*r.hello })
}

// dropNeighbors takes them all down before any route is chosen, so that none moves from one of them to the next.
func (r *Router) dropNeighbors(l *link, cause node.Cause, isGone func(*neighbor) bool) {
	var gone []*neighbor
	l.neighbors = slices.DeleteFunc(l.neighbors, func(n *neighbor) bool {
		if !isGone(n) {
			return false
		}
		if n.isUp() {
			r.tell(node.NeighborDown, n)
		}
		n.rxcost, n.cost, gone = Infinity, Infinity, append(gone, n)
		return true
	})
	for _, n := range gone {
		r.forgetOffers(n, cause)
	}
}

func (r *Router) tell(kind node.EventKind, n *neighbor) {
	r.outlet.Notify(node.Event{Kind: kind, Peer: node.RouterAt(n.addr), Text: n.link.name})
}
