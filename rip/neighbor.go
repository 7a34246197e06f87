package rip

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"
)

// Neighbor is a link as [Gateway.Neighbors] reports it.
type Neighbor struct {
	Addr   netip.AddrPort
	Weight int
	// Up is whether the link is usable: added or heard within four periods, and
	// not OneWay.
	Up bool
	// OneWay is whether we hear a loop-free neighbor that does not hear us.
	OneWay bool
	// Heard is the time of the last update, or zero.
	Heard time.Time
	// LoopFree is whether it last spoke the loop-free extension.
	LoopFree bool
}

type neighbor struct {
	ip      ip4
	weight  uint32
	column  int      // Its place in each row of the table.
	session *session // Nil unless it is loop-free and up.

	adopted  bool // A stranger, never added.
	up       bool // It was added or heard within four periods.
	deaf     bool // It is up, but its hellos show that it does not hear us.
	owed     bool // It gets an update at the next Tick.
	dialect  dialect
	spelling spelling

	addr    netip.AddrPort
	opening string // How every update to it begins.
	heard   time.Time
	overdue instant // An update that comes after this follows a missed one.
	expires instant
	// Until formerUntil, updates of the stream formerID are stragglers.
	formerUntil instant
	formerID    uint32

	updates uint32 // Counts its plain updates, to date the entries.
	rhythm  rhythm
	// warnedSize is the limit that our updates were last reported to exceed.
	warnedSize int
}

// Add makes a link, or changes its weight. Port zero is the network's port.
func (g *Gateway) Add(now time.Time, addr netip.AddrPort, weight int) error {
	ip, err := routerAddr(addr.Addr())
	switch {
	case err != nil:
		return err
	case ip == g.self:
		return errors.New("a router cannot be its own neighbor")
	case weight < 1 || weight > CostLimit:
		return fmt.Errorf("the weight %d is not from 1 to %d", weight, CostLimit)
	}
	n := g.neighbor(ip)
	if n == nil {
		if n, err = g.newNeighbor(ip); err != nil {
			return err
		}
	}
	if addr.Port() != 0 {
		n.addr = addr
	}
	delete(g.deleted, ip)
	n.weight, n.adopted = uint32(weight), false
	why := cause{g.instantOf(now), ByAdd, ip}
	if !n.up {
		g.raise(why.now, n)
	}
	g.learningUntil = now.Add(holdTime)
	g.reprice(n, why)
	return nil
}

// Del removes a link until the next Add.
func (g *Gateway) Del(now time.Time, addr netip.Addr) error {
	ip, _ := routerAddr(addr)
	n := g.neighbor(ip)
	if n == nil {
		return fmt.Errorf("%v is not a neighbor", addr)
	}
	g.sayGoodbye(n)
	g.deleted[ip] = true
	g.lower(n, cause{g.instantOf(now), ByDel, ip})
	g.remove(n)
	return nil
}

// Neighbors returns the links, sorted by address.
func (g *Gateway) Neighbors() []Neighbor {
	list := make([]Neighbor, len(g.neighbors))
	for i, n := range g.neighbors {
		list[i] = Neighbor{Addr: n.addr, Weight: int(n.weight), Up: n.up && !n.deaf, OneWay: n.deaf, Heard: n.heard, LoopFree: n.dialect == loopFree}
	}
	return list
}

func (g *Gateway) neighborIndex(ip ip4) (int, bool) { return slices.BinarySearch(g.neighborIPs, ip) }

func (g *Gateway) neighbor(ip ip4) *neighbor {
	if i, found := g.neighborIndex(ip); found {
		return g.neighbors[i]
	}
	return nil
}

func (g *Gateway) newNeighbor(ip ip4) (*neighbor, error) {
	if len(g.neighbors) == maxNeighbors {
		return nil, fmt.Errorf("a router has at most %d neighbors", maxNeighbors)
	}
	g.table.rowFor(ip)
	n := &neighbor{
		ip:          ip,
		addr:        netip.AddrPortFrom(ip.addr(), g.config.Port),
		column:      g.table.takeColumn(),
		overdue:     longAgo,
		formerUntil: longAgo,
	}
	i, _ := g.neighborIndex(ip)
	g.neighbors, g.neighborIPs = slices.Insert(g.neighbors, i, n), slices.Insert(g.neighborIPs, i, ip)
	return n, nil
}

func (g *Gateway) remove(n *neighbor) {
	i, _ := g.neighborIndex(n.ip)
	g.neighbors, g.neighborIPs = slices.Delete(g.neighbors, i, i+1), slices.Delete(g.neighborIPs, i, i+1)
	g.table.freeColumn(n)
}

// raise makes the link usable.
func (g *Gateway) raise(now instant, n *neighbor) {
	n.up = true
	g.offerLink(n)
	g.keepAlive(now, n)
	g.owe(now, n)
}

// offerLink sets the neighbor's offer for its own address. That is ours to set,
// since a neighbor is priced at our weight, whatever it says of itself.
func (g *Gateway) offerLink(n *neighbor) {
	cost := uint32(0)
	if n.deaf {
		cost = unreachable
	}
	g.table.rowFor(n.ip).entry(n).setOffer(cost)
}

// lower takes away every route through the neighbor.
func (g *Gateway) lower(n *neighbor, why cause) {
	if n.up {
		// Whoever takes its address next may be a plain router that dies of a tab.
		n.up, n.deaf, n.spelling = false, false, inSpaces
		g.config.Notify(Event{Kind: NeighborDown, Peer: n.ip.addr(), Cause: why.what})
	}
	g.endSession(n, why)
	for r := range g.table.rows {
		g.withdraw(n, r, why)
	}
}

// lose is lower for a neighbor that has gone by itself.
func (g *Gateway) lose(n *neighbor, why cause) {
	g.lower(n, why)
	if n.adopted {
		g.remove(n)
	}
}

func (g *Gateway) keepAlive(now instant, n *neighbor) {
	n.expires = now.add(silentPeriods * g.config.Period)
	g.timers.expiry.noLaterThan(n.expires)
}

// hear notes an update from the neighbor.
func (g *Gateway) hear(now time.Time, n *neighbor, m *message, why cause) {
	if !n.up || n.heard.IsZero() {
		g.config.Notify(Event{Kind: NeighborUp, Peer: n.ip.addr()})
		g.noteReturn(now, n, m)
	}
	n.spelling = m.spelling
	switch {
	case !n.up:
		n.deaf = m.isHello() // The link may have been mended in one direction only.
		g.raise(why.now, n)
		g.choose(g.table.rowFor(n.ip), why)
	case !m.isHello():
		g.setDeaf(n, false, why)
	}
	// A missed update may mean a restart, with an empty table.
	if why.now > n.overdue {
		g.owe(why.now, n)
	}
	g.noteHeard(now, n, why)
	g.keepAlive(why.now, n)
}

func (g *Gateway) noteHeard(now time.Time, n *neighbor, why cause) {
	n.heard, n.overdue = now, why.now.add(g.config.Period*3/2)
}

func (g *Gateway) expireSilent(now instant) {
	for _, n := range slices.Clone(g.neighbors) {
		switch {
		case !n.up:
		case now < n.expires:
			g.timers.expiry.noLaterThan(n.expires)
		default:
			if n.session != nil {
				g.owe(now, n) // If it still hears us, a hello tells it to stop using the link.
			}
			g.lose(n, cause{now, BySilence, n.ip})
		}
	}
}

// admit decides about an update from a router that is no neighbor. It returns
// the new neighbor, or nil.
func (g *Gateway) admit(ip ip4) *neighbor {
	switch {
	case g.deleted[ip]:
	case g.config.AcceptStrangers && len(g.neighbors) < maxStrangers:
		if n, err := g.newNeighbor(ip); err == nil {
			n.adopted = true
			return n
		}
	case !g.hinted[ip]:
		if len(g.hinted) == maxStrangers {
			clear(g.hinted)
		}
		g.hinted[ip] = true
		g.config.Notify(Event{Kind: Stranger, Peer: ip.addr()})
	}
	return nil
}
