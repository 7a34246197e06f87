package rip

import (
	"net/netip"
	"time"
)

func (g *Gateway) receiveUpdate(now time.Time, from netip.Addr, m *message) {
	n := g.sender(from, m)
	if n == nil {
		g.stats.Ignored++
		return
	}
	g.stats.UpdatesReceived++
	if m.badEntries > 0 {
		g.stats.BadEntries += uint64(m.badEntries)
		g.warn(n.ip.addr(), "skipped %d of the entries in an update from %s: %s is not an address with a cost from 0 up", m.badEntries, n.ip, m.firstBadEntry)
	}
	if g.config.Plain {
		m.mark, m.spelling = unmarked, inSpaces
	}
	why := cause{g.instantOf(now), ByUpdate, n.ip}
	switch {
	case m.mark == unmarked:
	case n.isStraggler(why.now, m):
		return
	case m.mark == markGoodbye:
		g.receiveGoodbye(now, n, m)
		return
	}
	if n.adopted {
		g.priceStranger(n, m, why)
	}
	g.hear(now, n, m, why)
	if g.table.size()+len(m.offers)+len(m.changes) > maxDestinations {
		g.sweep(why.now)
	}
	switch {
	case m.mark == unmarked:
		g.replaceOffer(n, m.offers, why)
	case m.isHello():
		g.receiveHello(n, why)
	default:
		g.receivePart(n, m, why)
	}
}

// sender returns the neighbor that an update counts for, or nil.
func (g *Gateway) sender(from netip.Addr, m *message) *neighbor {
	source := m.source.addr()
	switch {
	case m.destination != g.self || m.source == g.self:
		g.warn(from, "ignored an update from %s to %s: updates go only to a neighbor", m.source, m.destination)
		return nil
	// On one host, an unbound socket sends from 127.0.0.1.
	case from != source && (!from.IsLoopback() || !source.IsLoopback()):
		g.warn(from, "ignored an update in the name of %s that came from %s", source, from)
		return nil
	}
	if n := g.neighbor(m.source); n != nil {
		return n
	}
	return g.admit(m.source)
}

// priceStranger weighs an adopted link at the sender's own entry.
func (g *Gateway) priceStranger(n *neighbor, m *message, why cause) {
	weight := uint32(1)
	for _, o := range m.offers {
		if o.dest == n.ip && o.cost != unreachable {
			weight = max(1, o.cost)
		}
	}
	if weight != n.weight {
		n.weight = weight
		g.reprice(n, why)
	}
}

// replaceOffer takes a plain update as all that the neighbor offers.
func (g *Gateway) replaceOffer(n *neighbor, offers []offer, why cause) {
	if n.dialect == loopFree {
		g.endSession(n, why)
		g.owe(why.now, n)
	}
	n.dialect = plain
	n.updates++
	for _, o := range offers {
		r, ok := g.rowForOffer(n, o.dest, o.cost != unreachable)
		if !ok || o.cost == unreachable {
			continue
		}
		e := r.entry(n)
		e.heardIn = n.updates
		if e.offer() != o.cost {
			e.setOffer(o.cost)
			g.choose(r, why)
		}
	}
	for r := range g.table.rows {
		if r.entry(n).heardIn != n.updates && r.dest != n.ip {
			g.withdraw(n, r, why)
		}
	}
}

// rowForOffer finds the place for an offer, unless it is one to pass over.
func (g *Gateway) rowForOffer(n *neighbor, dest ip4, create bool) (row, bool) {
	if dest == g.self || dest == n.ip {
		return row{}, false
	}
	if s, known := g.table.find(dest); known {
		return g.table.row(s), true
	}
	if !create {
		return row{}, false
	}
	if g.table.size() >= maxDestinations {
		g.stats.BadEntries++
		if n.session != nil {
			n.session.refused = true
		}
		g.warn(n.ip.addr(), "refused a route from %s: the table is full at %d destinations", n.ip, maxDestinations)
		return row{}, false
	}
	return g.table.rowFor(dest), true
}
