package babel

import (
	"net/netip"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// Member is the Router as a node.Router, on a host.Station with an IPv4 address. Destinations
// are routers, and a metric is a sum of weights. The engine sees each station at the
// link-local address that ends in its IPv4 address, and the owner sees only the latter.
type Member struct {
	engine  *Router
	station *host.Station
	// started is false until the first Tick. So the links of a hub are opened in one go.
	started bool
}

// NewMember returns a router without links. Its ID follows from its address, and so outlasts a restart.
func NewMember(now time.Time, addr netip.Addr, config Config, outlet node.Outlet) *Member {
	m := &Member{station: host.NewStation(addr, host.Limits{Protocol: Name, Weight: MaxCost, Neighbors: maxNeighbors})}
	config.ID = IDOf(addr.String())
	m.engine = New(now, config, node.Outlet{
		Send: outlet.Send, // A packet's link says who gets it.
		Changed: func(c *node.Change) {
			endsHold := len(c.Via) == 0 && !c.Held
			if c.Dest != node.Subnet(m.station.Own) && !endsHold {
				c.Route, c.Peer = betweenStations(c.Route), stationAt(c.Peer)
				outlet.Changed(c)
			}
		},
		Notify: func(e node.Event) {
			e.Peer = stationAt(e.Peer)
			outlet.Notify(e)
		},
	})
	return m
}

func linkLocalOf(station netip.Addr) netip.Addr {
	bytes, tail := shortLinkLocals.Addr().As16(), station.As4()
	copy(bytes[12:], tail[:])
	return netip.AddrFrom16(bytes)
}

// stationAt undoes linkLocalOf, and leaves nobody as nobody.
func stationAt(id node.ID) node.ID {
	if !id.Addr().Is6() {
		return id
	}
	bytes := id.Addr().As16()
	return node.RouterAt(netip.AddrFrom4([4]byte(bytes[12:])))
}

// betweenStations can leave the next hop alone: each link has our IPv4 address, and offers name that.
func betweenStations(route node.Route) node.Route {
	route.Dest = node.RouterAt(route.Dest.Addr())
	if len(route.Via) == 0 {
		route.Cost = 0
	}
	return route
}

func (m *Member) connect(now time.Time) {
	if !m.started {
		return
	}
	subnets := m.station.Subnets()
	local := netip.PrefixFrom(linkLocalOf(m.station.Own.Addr()), shortLinkLocals.Bits())
	for _, n := range m.station.Links() {
		subnets = append(subnets, host.Subnet{Interface: "the link to " + n.ID.String(), Link: n.Link, Addr: local, Routed: true})
	}
	m.engine.SetSubnets(now, subnets)
}

// Add implements node.Router. The weight holds from here to the peer only.
func (m *Member) Add(now time.Time, peer node.Peer, weight node.Cost) error {
	err := m.station.Add(peer, weight)
	if err == nil {
		m.engine.SetLink(now, peer.Link, Settings{Policy: host.Policy{Cost: uint16(weight)}, costIsOursOnly: true})
		m.connect(now)
	}
	return err
}

// Del implements node.Router. It takes leave of the peer.
func (m *Member) Del(now time.Time, peer node.ID) error {
	link, err := m.station.Del(peer)
	if err == nil {
		m.engine.SetLink(now, link, Settings{Policy: host.Policy{Passive: true}})
		m.connect(now)
	}
	return err
}

// Route implements node.Router.
func (m *Member) Route(dest node.ID) (node.Route, bool) {
	d := m.engine.table.byPrefix[host.PrefixOf(dest)]
	if d == nil || d.chosen.from == nil {
		return node.Route{}, false
	}
	return node.Route{Dest: dest, Cost: node.Cost(d.chosen.metric), Via: []node.Hop{d.chosen.hop()}}, true
}

// Routes implements node.Router.
func (m *Member) Routes() (routes []node.Route) {
	for _, known := range m.engine.Routes() {
		route, exists := m.Route(node.RouterAt(known.Prefix.Addr()))
		if exists {
			routes = append(routes, route)
		}
	}
	return routes
}

// Explain implements node.Router.
func (m *Member) Explain(dest node.ID) []node.Offer {
	var heard []node.Offer
	for _, o := range m.engine.Why(host.PrefixOf(dest)).Offers {
		heard = append(heard, o.Offer)
	}
	return host.OffersOf(m.Neighbors(), heard)
}

// Neighbors implements node.Router. It lists every link, heard or not.
func (m *Member) Neighbors() []node.Neighbor {
	list := m.station.Links()
	for i := range list {
		if l := m.engine.link(list[i].Link); l != nil && len(l.neighbors) > 0 {
			n := l.neighbors[0]
			list[i].Up, list[i].OneWay, list[i].Heard = n.isUp(), !n.isUp() && n.rxcost < Infinity, m.engine.epoch.Add(n.heard)
		}
	}
	return list
}

// Stats implements node.Router.
func (m *Member) Stats() []node.Counter { return m.engine.Stats() }

// Receive implements node.Protocol. On a link with two ends, every packet may pass for multicast.
func (m *Member) Receive(now time.Time, p node.Packet) {
	p.Addr, p.Multicast = netip.AddrPortFrom(linkLocalOf(p.Addr.Addr()), p.Addr.Port()), true
	m.engine.Receive(now, p)
}

// Tick implements node.Protocol.
func (m *Member) Tick(now time.Time) {
	if !m.started {
		m.started = true
		m.connect(now)
	}
	m.engine.Tick(now)
}

// Deadline implements node.Protocol.
func (m *Member) Deadline() time.Time { return m.engine.Deadline() }

// Close implements node.Protocol.
func (m *Member) Close(now time.Time) { m.engine.Close(now) }

// LongestSilence is how long after its last Hello a Member gives up a neighbor: when it has
// answered no probe, or when two Hellos are missing.
func LongestSilence(hello time.Duration) time.Duration {
	var p prober
	var h history
	p.expectHello(0, hello)
	h.record(0, 0, hello, hello)
	return min(p.probeAt+mostProbes*p.probeGap, h.missedAt+hello)
}
