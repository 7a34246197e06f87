package hopcount

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// Member is the engine as a node.Router, for a network of routers without subnets. Its
// own address, as a /32, stands for it, and its links are unnumbered. Destinations are
// routers, and costs are sums of weights.
type Member struct {
	engine *Router
	own    netip.Prefix
	peers  []node.Peer // In the order of their IDs.
}

// NewMember returns a router without links.
func NewMember(now time.Time, addr netip.Addr, config Config, outlet node.Outlet) *Member {
	m := &Member{own: netip.PrefixFrom(addr, addr.BitLen())}
	changed := outlet.Changed
	outlet.Changed = func(c *node.Change) {
		if c.Dest != node.Subnet(m.own) {
			c.Route = m.translate(c.Route)
			changed(c)
		}
	}
	m.engine = New(now, config, outlet)
	m.connect(now)
	return m
}

func (m *Member) translate(route node.Route) node.Route {
	route.Dest = node.RouterAt(route.Dest.Addr())
	route.Cost -= node.Cost(m.engine.config.Protocol.ownHops)
	if len(route.Via) == 0 {
		route.Cost = 0
	}
	return route
}

func (m *Member) connect(now time.Time) {
	subnets := host.Subnets{{Addr: m.own, Routed: true}}
	for _, peer := range m.peers {
		subnets = append(subnets, host.Subnet{Link: peer.Link, Addr: m.own, Far: peer.Addr.Addr(), Routed: true})
	}
	m.engine.SetSubnets(now, subnets)
}

func (m *Member) find(id node.ID) (int, bool) {
	return slices.BinarySearchFunc(m.peers, id, func(p node.Peer, id node.ID) int { return p.ID.Compare(id) })
}

// Add implements node.Router.
func (m *Member) Add(now time.Time, peer node.Peer, weight node.Cost) error {
	i, known := m.find(peer.ID)
	switch p := &m.engine.config.Protocol; {
	case weight < 1 || weight > p.MaxCost():
		return fmt.Errorf("%s carries only weights from 1 to %d", p.Name, p.MaxCost())
	case peer.Addr.Addr() == m.own.Addr():
		return errors.New("a router cannot be its own neighbor")
	case known:
		m.peers[i] = peer
	case len(m.peers) == maxNeighbors:
		return fmt.Errorf("a router has at most %d neighbors", maxNeighbors)
	default:
		m.peers = slices.Insert(m.peers, i, peer)
	}
	m.engine.SetPolicy(now, peer.Link, host.Policy{Cost: uint16(weight)})
	m.connect(now)
	return nil
}

// Del implements node.Router. The peer notices only by our silence.
func (m *Member) Del(now time.Time, peer node.ID) error {
	i, known := m.find(peer)
	if !known {
		return fmt.Errorf("%s is not a neighbor", peer)
	}
	m.peers = slices.Delete(m.peers, i, i+1)
	m.connect(now)
	return nil
}

// Route implements node.Router.
func (m *Member) Route(dest node.ID) (node.Route, bool) {
	rt := m.engine.table.routes[netip.PrefixFrom(dest.Addr(), m.own.Bits())]
	if rt == nil || len(rt.via) == 0 {
		return node.Route{}, false
	}
	return m.translate(rt.describe(nil)), true
}

// Routes implements node.Router.
func (m *Member) Routes() (routes []node.Route) {
	for _, rt := range m.engine.table.all() {
		if len(rt.via) > 0 {
			routes = append(routes, m.translate(rt.describe(nil)))
		}
	}
	return routes
}

// Explain implements node.Router.
func (m *Member) Explain(dest node.ID) (offers []node.Offer) {
	heard := m.engine.Why(netip.PrefixFrom(dest.Addr(), m.own.Bits())).Offers
	for _, n := range m.Neighbors() {
		o := node.Offer{Via: node.Hop{ID: n.ID, Link: n.Link}, Weight: n.Weight, Standing: node.NoOffer}
		if i := slices.IndexFunc(heard, func(h Offer) bool { return h.Via == o.Via }); i >= 0 {
			o.Cost, o.Standing = heard[i].Cost-node.Cost(m.engine.config.Protocol.ownHops), heard[i].Standing
		} else if !n.Up {
			o.Standing = node.Silent
		}
		offers = append(offers, o)
	}
	return offers
}

// Neighbors implements node.Router. It lists every link, heard or not.
func (m *Member) Neighbors() []node.Neighbor {
	list := make([]node.Neighbor, len(m.peers))
	for i, peer := range m.peers {
		list[i] = node.Neighbor{Peer: peer, Weight: node.Cost(m.engine.cost(peer.Link)), Kind: m.engine.config.Protocol.Name}
		if n := m.engine.neighbor(peer.Link, peer.Addr.Addr()); n != nil {
			list[i].Up, list[i].Heard = true, n.Heard
		}
	}
	return list
}

// Stats implements node.Router.
func (m *Member) Stats() []node.Counter { return m.engine.Stats() }

// Receive implements node.Protocol.
func (m *Member) Receive(now time.Time, p node.Packet) { m.engine.Receive(now, p) }

// Tick implements node.Protocol.
func (m *Member) Tick(now time.Time) { m.engine.Tick(now) }

// Deadline implements node.Protocol.
func (m *Member) Deadline() time.Time { return m.engine.Deadline() }

// Close implements node.Protocol. It sends the first burst of the withdrawal, and the
// neighbors time out the rest.
func (m *Member) Close(now time.Time) {
	m.engine.Leave(now)
	m.engine.Tick(now)
}
