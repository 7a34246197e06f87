package babel_test

import (
	"net/netip"
	"testing"

	"udprip/internal/babel"
	"udprip/internal/host"
	. "udprip/internal/testkit"
)

var passive = babel.Settings{Policy: host.Policy{Passive: true}}

func only(prefix string) host.Filter { return host.Filter{{Prefix: netip.MustParsePrefix(prefix)}} }

func accepting(prefix string) babel.Settings {
	return babel.Settings{Policy: host.Policy{Accept: only(prefix)}}
}

func sending(prefix string) babel.Settings {
	return babel.Settings{Policy: host.Policy{Send: only(prefix)}}
}

func naming(names ...string) (settings babel.Settings) {
	for _, name := range names {
		settings.Neighbors = append(settings.Neighbors, netip.MustParseAddr("fe80::"+name))
	}
	return settings
}

func TestAPassiveLinkIsAdvertisedButNeitherSpeaksNorListens(t *testing.T) {
	g := newRig(t, passive, wired)
	g.address(subnet(1, "fd00:1::1/32"))
	g.run(0)
	g.sent("update", "eth2: update fd00:1::/32 origin 1 seqno 1000 metric 0")
	g.stranger(1, "a").say(hello(0, 1, 400))
	g.run(minute)
	g.sent("eth1:")
	Equal(t, len(g.Neighbors()), 0)
}

func TestALinkThatTurnsPassiveSaysFarewell(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.set(1, passive)
	g.run(minute)
	g.sent("eth1:", "eth1: hello 1", "eth1: retract *", "eth1: hello 1", "eth1: retract *")
	g.routes(net6, "")
}

func TestALinkIsSilentWithoutALinkLocalAddressOrARoutedSubnet(t *testing.T) {
	unrouted := subnet(1, "fe80::1/64")
	unrouted.Routed = false
	for _, s := range []host.Subnet{subnet(1, "fd00:1::1/32"), unrouted} {
		g := newRig(t, wired)
		g.SetSubnets(g.now, host.Subnets{s})
		g.run(minute)
		g.sent("hello 400")
	}
}

func TestALostLinkLosesItsRoutesAtOnceWithoutTryingItsOtherNeighbors(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.join(1, "d").say(offer(net6, 7, 5, 150))
	g.SetSubnets(g.now, g.Subnets()[1:])
	g.routes(net6, "held")
	g.counts("route_changes", 2)
	Equal(t, g.events, []string{"down on eth1", "down on eth1"})
}

func TestALinkThatComesBackStartsByRetractingAllAndAskingForAll(t *testing.T) {
	g := newRig(t, wired)
	g.SetSubnets(g.now, nil)
	g.set(1, wired)
	g.address()
	g.run(0)
	g.sent("", "eth1: hello 400", "eth1: retract *", "eth1: request *")
}

// RFC 9229, 2.1
func TestIPv4RoutesGetAnIPv4NextHopAsSoonAsTheLinkHasOne(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(offer(net4, 7, 5, 100))
	g.clear()
	g.address(subnet(2, "192.0.2.1/24"))
	g.run(second)
	g.sent("update "+net4, "eth2: update 10.1.0.0/16 origin 7 seqno 5 metric 196 via 192.0.2.1")
}

func TestNoRouteLeadsIntoASubnetOfOurs(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.address(subnet(2, "fd00::1/16"))
	g.routes(net6, "held")
	g.address()
	g.routes(net6, "a 196")
}

// C
func TestAnAcceptListTakesEffectAtOnceBothWays(t *testing.T) {
	g, a, _, _ := newStar(t)
	g.set(1, accepting(net4))
	g.routes(net6, "held")
	a.say(offer(net6, 7, 5, 900))
	g.sent("a: seqno-request")
	a.say(offer(net6, 7, 5, 100))
	g.set(1, wired)
	g.routes(net6, "a 196")
}

func TestWhatASendListRefusesIsRetractedAndNeverOfferedAgain(t *testing.T) {
	g, a, b, _ := newStar(t)
	g.set(2, sending(net4))
	g.run(0)
	g.sent(net6, "eth2: retract fd00:1::/32")
	b.say(routeRequest(net6), wildcardRequest, seqnoRequest(net6, 7, 6, 9))
	g.run(minute)
	g.sent("eth2: update")
	g.sent("seqno-request")
	a.say(retraction(net6))
	b.deliver(group, packet(wildcardRequest))
	g.run(second)
	g.sent("eth2: retract")
}

func TestTheSameSettingsAgainChangeNothing(t *testing.T) {
	g := newRig(t, sending(net4))
	g.set(1, sending(net4))
	g.address()
	g.run(0)
	g.sent("")
}

// 3.4.1
func TestNamedNeighborsEachGetEverythingByUnicast(t *testing.T) {
	g := newRig(t, naming("a", "b", "1"))
	g.join(1, "a")
	g.join(1, "c")
	g.run(4 * second)
	g.sent("hello", "a: hello 400", "b: hello 400", "c: hello 400")
	Equal(t, g.packets[0].Data, g.packets[2].Data)
}

func TestANeighborThatOnlyUsesUnicastIsAnsweredThatWay(t *testing.T) {
	g := newRig(t, wired)
	a := g.stranger(1, "a")
	a.whisper(a.hello())
	g.sent("hello", "eth1: hello 400", "a: hello 400")
	a.say(a.hello())
	a.whisper(a.hello())
	g.run(50 * ms)
	g.sent("hello", "eth1: hello 400")
}

func TestANewCostIsAnnouncedAtOnce(t *testing.T) {
	g, _, _ := newLine(t)
	g.set(1, babel.Settings{Policy: host.Policy{Cost: 300}})
	g.run(0)
	g.sent("ihu", "eth1: ihu a 300 1200")
}

func TestTheSettingsOfALinkGoWithIt(t *testing.T) {
	g := newRig(t, wired)
	g.SetSubnets(g.now, nil)
	g.address()
	g.run(minute)
	g.sent("")
}

func TestANewLinkLocalAddressIsANewStart(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.SetSubnets(g.now, host.Subnets{subnet(1, "fe80::2/64")})
	g.run(0)
	g.sent("", "eth1: hello 400", "eth1: retract *", "eth1: request *")
	g.routes(net6, "held")
}

// Multicast has ceased to pass, and the operator has named us at the far end only.
func TestANeighborThatTurnsToUnicastIsAnsweredThatWay(t *testing.T) {
	g := newRig(t, wired)
	a := g.join(1, "a")
	a.to = ourAddr
	g.run(8 * second)
	g.sent("a: ihu", "a: ihu a 96 1200", "a: ihu a 96 1200", "a: ihu a 96 1200")
	a.to = group
	g.run(4 * second)
	g.clear()
	g.run(minute)
	g.sent("a: hello")
}

// The neighbor still lists the address that we spoke from before, and soon calls it unheard.
func TestAnIHUForOurEarlierAddressDoesNotTakeTheLinkDown(t *testing.T) {
	g, a, _ := newLine(t)
	g.address(subnet(1, "fe80::2/64"))
	a.say(ihu(96, 1200), tlv(5, []byte{3, 0}, u16(infinity, 1200), ourAddr.Next().AsSlice()[8:]))
	a.costs(96)
}
