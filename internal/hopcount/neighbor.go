package hopcount

import (
	"cmp"
	"math"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// Neighbor is a router whose updates we hear.
type Neighbor struct {
	Addr      netip.Addr
	Interface string
	Heard     time.Time
	// Metric is what a route gains by passing through it.
	Metric Metric
	Offers int
}

type neighbor struct {
	Neighbor
	subnet host.Subnet
	gone   bool
	// graceUntil keeps it and its offers from expiring because the timeout was shortened.
	graceUntil time.Time
	stamps     stamps
	prober
}

// Neighbors returns the neighbors, sorted by address.
func (r *Router) Neighbors() []Neighbor {
	list := make([]Neighbor, len(r.neighbors))
	for i, n := range r.neighbors {
		list[i] = n.Neighbor
	}
	return list
}

func (r *Router) neighborIndex(link node.Link, addr netip.Addr) (int, bool) {
	return slices.BinarySearchFunc(r.neighbors, addr, func(n *neighbor, addr netip.Addr) int {
		return cmp.Or(n.Addr.Compare(addr), cmp.Compare(n.subnet.Link, link))
	})
}

func (r *Router) neighbor(link node.Link, addr netip.Addr) *neighbor {
	if i, known := r.neighborIndex(link, addr); known {
		return r.neighbors[i]
	}
	return nil
}

// hear returns the sender of an update, or nil if there is no room for it.
func (r *Router) hear(now time.Time, subnet host.Subnet, addr netip.Addr) *neighbor {
	i, known := r.neighborIndex(subnet.Link, addr)
	if !known {
		if len(r.neighbors) >= maxNeighbors {
			r.overLimit(maxNeighbors, "neighbors")
			return nil
		}
		n := &neighbor{Neighbor: Neighbor{Addr: addr, Interface: subnet.Interface, Metric: Metric{Hops: r.cost(subnet.Link)}}, subnet: subnet}
		r.neighbors = slices.Insert(r.neighbors, i, n)
		r.tell(node.NeighborUp, n)
		r.sendTableSoon(now, subnet, r.everyone(subnet))
		if r.config.Protocol.Measures {
			n.Metric.Latency, n.nextProbe = math.Inf(1), now
			r.probe.NoLaterThan(now)
		}
	}
	r.neighbors[i].Heard = now
	r.expiry.NoLaterThan(now.Add(r.config.Timeout))
	return r.neighbors[i]
}

func (r *Router) tell(kind node.EventKind, n *neighbor) {
	r.outlet.Notify(node.Event{Kind: kind, Peer: node.RouterAt(n.Addr), Text: n.Interface})
}

// dropNeighbors leaves their offers to the next sweep.
func (r *Router) dropNeighbors(isGone func(*neighbor) bool) {
	r.neighbors = slices.DeleteFunc(r.neighbors, func(n *neighbor) bool {
		n.gone = isGone(n)
		if n.gone {
			r.tell(node.NeighborDown, n)
		}
		return n.gone
	})
}

func (r *Router) expireSilent(now time.Time) {
	r.dropNeighbors(func(n *neighbor) bool {
		return r.hasExpired(now, n.expiry(n.Heard, r.config.Timeout))
	})
}

// hasExpired otherwise sets the alarm, and gathers what expires together.
func (r *Router) hasExpired(now, expires time.Time) bool {
	if now.Before(expires) {
		r.expiry.NoLaterThan(now.Add(max(expires.Sub(now), r.config.Timeout/256)))
	}
	return !now.Before(expires)
}

// expiry is when the neighbor, or an offer of it, is void if it was last heard at that time.
func (n *neighbor) expiry(heard time.Time, timeout time.Duration) time.Time {
	return node.Later(n.graceUntil, heard.Add(timeout))
}
