package linkstate

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"udprip/internal/node"
)

type neighbor struct {
	Name   string
	Addr   netip.AddrPort
	Weight Cost
	Up     bool
	Heard  time.Time
	// Acks is whether it has said that it acknowledges LSAs.
	Acks bool

	id   id
	node node.ID
	// adopted is set for a stranger that its own hello made a neighbor.
	adopted   bool
	helloFrom netip.AddrPort
	// An epoch changes when a router has lost its side of the link, by a restart
	// or a silence, and so needs the whole database.
	epoch, peerEpoch uint32
	greet            bool
	// At reshareAt it gets the database again, after a restart: stragglers of the earlier
	// life may have passed for signs that the new one has an LSA.
	reshareAt time.Time
	flooding
}

// Add implements node.Router. A neighbor that is known keeps its address, unless the
// peer has a whole one.
func (r *Router) Add(now time.Time, peer node.Peer, weight node.Cost) error {
	name, addr := peer.ID.String(), peer.Addr
	if addr.Port() == 0 && r.config.Port != 0 {
		addr = netip.AddrPortFrom(addr.Addr(), r.config.Port)
		if _, known := r.neighborIndex(name); known {
			addr = netip.AddrPort{}
		}
	}
	return r.link(now, name, addr, Cost(weight)*r.config.Unit)
}

// link makes a link, or changes its weight. A zero addr keeps the one it has.
func (r *Router) link(now time.Time, name string, addr netip.AddrPort, weight Cost) error {
	i, known := r.neighborIndex(name)
	switch err := CheckName(name); {
	case err != nil:
		return err
	case name == r.config.Name:
		return errors.New("a router cannot be its own neighbor")
	case weight < 1 || weight > MaxWeight:
		return fmt.Errorf("the weight %s is not above 0 and at most %s", weight, MaxWeight)
	case known:
	case !addr.IsValid():
		return fmt.Errorf("no file says where %s is", name)
	case !r.hasRoomFor(name):
		return fmt.Errorf("one more link would not fit in an LSA, which has at most %d links and %d bytes", maxLinks, maxPayload)
	default:
		n := &neighbor{Name: name, id: r.db.intern([]byte(name)), node: node.Named(name)}
		r.neighbors = slices.Insert(r.neighbors, i, n)
		r.renewEpoch(now, n)
	}
	n := r.neighbors[i]
	n.Weight, n.adopted = weight, false
	if addr.IsValid() {
		n.Addr = addr
	}
	r.learningUntil = now.Add(holdTime)
	if n.Up {
		r.linksChanged(now, cause{"add", n.node})
	}
	return nil
}

func (r *Router) hasRoomFor(name string) bool {
	sizeOf := func(name string) int {
		return len(strconv.QuoteToASCII(strconv.QuoteToASCII(name))) + len(`:1000000000.000000,`)
	}
	size := sizeOf(r.config.Name) + sizeOf(name) + len(`{"origin":"seq":4294967295,"neighbors":{},"ts":1700000000.000}`)
	for _, n := range r.neighbors {
		size += sizeOf(n.Name)
	}
	return len(r.neighbors) < maxLinks && size <= maxPayload
}

// Del removes a link.
func (r *Router) Del(now time.Time, peer node.ID) error {
	name := peer.String()
	i, known := r.neighborIndex(name)
	if !known {
		return fmt.Errorf("%s is not a neighbor", name)
	}
	r.neighbors, r.deleted[name] = slices.Delete(r.neighbors, i, i+1), true
	r.linksChanged(now, cause{"del", node.Named(name)})
	r.reroute(now) // No route may outlive its next hop.
	return nil
}

// Neighbors returns the links, sorted by name.
func (r *Router) Neighbors() (list []node.Neighbor) {
	for _, n := range r.neighbors {
		kind := "plain"
		if n.Acks {
			kind = "reliable"
		}
		list = append(list, node.Neighbor{Peer: node.Peer{ID: n.node, Addr: n.Addr}, Weight: r.inUnits(n.Weight), Up: n.Up, Heard: n.Heard, Kind: kind})
	}
	return list
}

func (r *Router) neighborIndex(name string) (int, bool) {
	return slices.BinarySearchFunc(r.neighbors, name, func(n *neighbor, name string) int { return strings.Compare(n.Name, name) })
}

func (r *Router) neighbor(name []byte) *neighbor {
	if i, found := r.neighborIndex(string(name)); found {
		return r.neighbors[i]
	}
	return nil
}

func (r *Router) renewEpoch(now time.Time, n *neighbor) {
	n.epoch, n.greet = max(1, r.random.Uint32()), true
	r.alarms.greet.NoLaterThan(now)
}

func (r *Router) sendHellos(now time.Time, toAll bool) {
	for _, n := range r.neighbors {
		if n.greet || toAll {
			n.greet = false
			hello := packet{
				kind: kindHello, from: r.name.text, to: broadcast, ttl: helloTTL, id: r.newID(),
				epoch: n.epoch, stamp: stampOf(now), payload: noPayload,
			}
			r.transmit(n, hello.append(r.scratch[:0]))
		}
	}
}

func (r *Router) receiveHello(now time.Time, from netip.AddrPort, p *packet) {
	n := r.neighbor(p.from)
	if n == nil {
		n = r.admit(now, string(p.from), from)
	}
	switch {
	case n == nil:
		r.stats.ignored++
		return
	case !mayBeAt(n.Addr, from):
		r.stats.ignored++
		r.warn("ignored a hello in the name of %s that came from %s", n.Name, from.Addr())
		return
	}
	if !n.Up || n.peerEpoch != p.epoch {
		if n.peerEpoch != 0 && n.peerEpoch != p.epoch {
			n.reshareAt = now.Add(retryShortest)
			r.alarms.retry.NoLaterThan(n.reshareAt)
		}
		n.peerEpoch, n.Acks, n.greet = p.epoch, p.epoch != 0, true
		r.alarms.greet.NoLaterThan(now)
		r.shareDatabase(now, n)
	}
	n.Heard, n.helloFrom = now, from
	r.alarms.expiry.NoLaterThan(now.Add(r.config.Dead))
	if !n.Up {
		n.Up = true
		r.out.Notify(node.Event{Kind: node.NeighborUp, Peer: n.node})
		r.linksChanged(now, cause{"hello from", n.node})
	}
}

func (r *Router) expireSilent(now time.Time) {
	for _, n := range r.neighbors {
		switch expires := n.Heard.Add(r.config.Dead); {
		case !n.Up:
		case now.Before(expires):
			r.alarms.expiry.NoLaterThan(expires)
		default:
			n.Up, n.flooding = false, flooding{}
			r.renewEpoch(now, n)
			r.noteFailure(now)
			r.out.Notify(node.Event{Kind: node.NeighborDown, Peer: n.node})
			r.linksChanged(now, cause{"silence of", n.node})
		}
	}
	r.neighbors = slices.DeleteFunc(r.neighbors, func(n *neighbor) bool { return n.adopted && !n.Up })
}
