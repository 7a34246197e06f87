package hopcount

import (
	"net/netip"
	"testing"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestAPacketCountsOnlyOnTheLinkOfItsSubnet(t *testing.T) {
	r := newRig(t, RIPv2)
	r.Receive(r.now, node.Packet{Link: 2, Addr: netip.MustParseAddrPort("10.0.1.2:520"), Data: []byte(wire(response, eight(1)))})
	r.has("")
	Equal(t, r.stats.ignored, 1)
}

func TestOneAddressOnTwoUnnumberedLinksIsTwoNeighbors(t *testing.T) {
	r := newRig(t, RIPv2)
	own, far := netip.MustParsePrefix("10.9.0.1/32"), netip.MustParseAddrPort("10.0.0.2:520")
	subnets := host.Subnets{{Link: 5, Addr: own, Far: far.Addr(), Routed: true}, {Link: 6, Addr: own, Far: far.Addr(), Routed: true}}
	r.SetSubnets(r.now, subnets)
	r.sent, r.changes = nil, nil
	r.wait(gatherTime)
	for i, p := range r.sent[:2] {
		Equal(t, p.link, subnets[i].Link)
		Equal(t, p.to, far)
	}
	for _, link := range []node.Link{6, 5, 7} {
		r.Receive(r.now, node.Packet{Link: link, Addr: far, Data: []byte(wire(response, eight(1)))})
	}
	Equal(t, len(r.Neighbors()), 2)
	r.SetSubnets(r.now, subnets[1:])
	r.wait(RIPv2.Timers.Timeout + time.Second)
	Equal(t, r.changes, []string{
		"8.0.0.0/8 2 [{10.0.0.2 6}] update from 10.0.0.2",
		"8.0.0.0/8 2 [{10.0.0.2 5} {10.0.0.2 6}] update from 10.0.0.2",
		"8.0.0.0/8 2 [{10.0.0.2 6}] change of the link to 10.0.0.2",
		"8.0.0.0/8 16 [] silence of 10.0.0.2",
	})
}

func TestALinksCostCountsAtOnce(t *testing.T) {
	r := newRig(t, RIPv2)
	r.SetPolicy(r.now, 1, host.Policy{Cost: 4})
	r.hear("1.2", wire(response, eight(3)))
	r.has("8.0.0.0/8 7 1.2")
	r.SetPolicy(r.now, 1, host.Policy{Cost: 12})
	r.has("8.0.0.0/8 15 1.2")
	r.SetPolicy(r.now, 1, host.Policy{Cost: 13})
	Equal(t, r.changes[len(r.changes)-1], "8.0.0.0/8 16 [] change of the link to 10.0.1.2")
	r.wait(time.Second)
	r.sent = nil
	r.SetPolicy(r.now, 1, host.Policy{Cost: 1})
	r.wait(gatherTime)
	Equal(t, r.took("1.255", ""), []string{wire(wholeTable)})
}

func TestAMemberRoutesToRoutersBySumsOfWeights(t *testing.T) {
	r := &rig{now: time.Unix(1, 0)}
	m := NewMember(r.now, netip.MustParseAddr("10.0.0.1"), Config{Protocol: RIPv2, Timers: RIPv2.Timers}, r.outlet())
	addr := netip.MustParseAddrPort("10.0.0.2:520")
	peer := node.Peer{ID: node.RouterAt(addr.Addr()), Link: 3, Addr: addr}
	Fails(t, m.Add(r.now, peer, 15), "from 1 to 14")
	Must(t, m.Add(r.now, peer, 14))
	Equal(t, m.Neighbors(), []node.Neighbor{{Peer: peer, Weight: 14, Kind: "ripv2"}})
	m.Receive(r.now, node.Packet{Link: 3, Addr: addr, Data: []byte(wire(response, "0002 0000 0a000002 ffffffff 00000000 00000001"))})
	Equal(t, m.Routes(), []node.Route{{Dest: peer.ID, Cost: 14, Via: []node.Hop{{ID: peer.ID, Link: 3}}}})
	Equal(t, m.Neighbors()[0].Up, true)
	Must(t, m.Del(r.now, peer.ID))
	Fails(t, m.Del(r.now, peer.ID), "not a neighbor")
	Equal(t, r.changes, []string{"10.0.0.2 14 [{10.0.0.2 3}] update from 10.0.0.2", "10.0.0.2 0 [] change of the link to 10.0.0.2"})
}
