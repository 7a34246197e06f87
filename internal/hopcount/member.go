package hopcount

import (
	"net/netip"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// Member is the engine as a node.Router, on a host.Station. Destinations are routers, and
// costs are sums of weights.
type Member struct {
	engine  *Router
	station *host.Station
}

// NewMember returns a router without links.
func NewMember(now time.Time, addr netip.Addr, config Config, outlet node.Outlet) *Member {
	m := &Member{station: host.NewStation(addr, host.Limits{Protocol: config.Protocol.Name, Weight: config.Protocol.MaxCost(), Neighbors: maxNeighbors})}
	changed := outlet.Changed
	outlet.Changed = func(c *node.Change) {
		if c.Dest != node.Subnet(m.station.Own) {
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

func (m *Member) connect(now time.Time) { m.engine.SetSubnets(now, m.station.Subnets()) }

// Add implements node.Router.
func (m *Member) Add(now time.Time, peer node.Peer, weight node.Cost) error {
	err := m.station.Add(peer, weight)
	if err == nil {
		m.engine.SetPolicy(now, peer.Link, host.Policy{Cost: uint16(weight)})
		m.connect(now)
	}
	return err
}

// Del implements node.Router. The peer notices only by our silence.
func (m *Member) Del(now time.Time, peer node.ID) error {
	_, err := m.station.Del(peer)
	if err == nil {
		m.connect(now)
	}
	return err
}

// Route implements node.Router.
func (m *Member) Route(dest node.ID) (node.Route, bool) {
	rt := m.engine.table.routes[host.PrefixOf(dest)]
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
func (m *Member) Explain(dest node.ID) []node.Offer {
	var heard []node.Offer
	for _, o := range m.engine.Why(host.PrefixOf(dest)).Offers {
		heard = append(heard, node.Offer{Via: o.Via, Cost: o.Cost - node.Cost(m.engine.config.Protocol.ownHops), Standing: o.Standing})
	}
	return host.OffersOf(m.Neighbors(), heard)
}

// Neighbors implements node.Router. It lists every link, heard or not.
func (m *Member) Neighbors() []node.Neighbor {
	list := m.station.Links()
	for i, peer := range list {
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
