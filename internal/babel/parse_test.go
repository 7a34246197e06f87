package babel_test

import (
	"net/netip"
	"slices"
	"testing"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

type table = map[string]string

// learns checks the routes that one packet leaves.
func learns(t *testing.T, want table, tlvs ...[]byte) *rig {
	t.Helper()
	g := newRig(t, wired)
	g.join(1, "a").say(tlvs...)
	Equal(t, g.kernel, want)
	return g
}

var (
	plainUpdate  = update(net6, 1600, 5, 100)
	plainRoute   = table{net6: "a 196"}
	mandatory    = tlv(200, []byte{1})
	sourcePrefix = tlv(128, []byte{16, 0xfd, 0x99})
)

// 4
func TestOnlyPacketsFromALinkLocalAddressAndOurPortCount(t *testing.T) {
	g := newRig(t, wired)
	for _, from := range []string{"[fe80::a]:6697", "[fd00::a]:6696", "169.254.0.1:6696", "[::ffff:169.254.0.1]:6696", "[fe80::1]:6696"} {
		g.Receive(g.now, node.Packet{Link: 1, Addr: netip.MustParseAddrPort(from), Data: packet(hello(0, 1, 400))})
	}
	g.stranger(9, "a").say(hello(0, 1, 400))
	Equal(t, len(g.Neighbors()), 0)
	g.counts("ignored", 6)
}

// 4.2
func TestAPacketWithAnotherMagicOrVersionIsIgnored(t *testing.T) {
	g, a, _ := newLine(t)
	for _, header := range []string{"2b02", "2a01", "2a03"} {
		a.send(group, append(unhex(header), packet(ackRequest(1))[2:]...))
		g.sent("ack")
	}
	g.counts("malformed", 1)
	g.counts("other_version", 2)
	Equal(t, g.events, []string{"dropped a packet from fe80::a on eth1: it is another version of Babel, 3"})
}

func TestAPacketThatIsCutOffIsIgnoredAsAWhole(t *testing.T) {
	g, a, _ := newLine(t)
	whole := packet(ackRequest(1))
	for _, data := range [][]byte{nil, whole[:3], whole[:len(whole)-1], packet(ackRequest(1), []byte{4}), packet(ackRequest(1), []byte{4, 2, 0})} {
		a.send(group, data)
		g.sent("ack")
	}
	g.counts("malformed", 5)
}

// 4
func TestAPacketMayBeAsLargeAsAnyMTU(t *testing.T) {
	learns(t, plainRoute, make([]byte, 65000), routerID(7), plainUpdate)
}

// 4.2
func TestTheTrailerCarriesNoMessages(t *testing.T) {
	g, a, _ := newLine(t)
	a.send(group, slices.Concat(packet(ackRequest(1)), ackRequest(2), []byte{4, 200}))
	g.sent("ack", "a: ack 1")
}

// 4.3, 4.6.1 and 4.6.2
func TestPaddingAndUnknownTLVsAreSkipped(t *testing.T) {
	learns(t, plainRoute, tlv(1, u16(0)), routerID(7), []byte{0}, tlv(222, wildcardRetraction), plainUpdate).counts("bad_entries", 0)
}

func TestATLVThatIsTooShortIsSkipped(t *testing.T) {
	for _, whole := range [][]byte{
		ackRequest(1), tlv(3, u16(1)), hello(0, 9000, 1), ihu(500, 1), routerID(8), nextHop(1, "0a000001"),
		retraction(net6), wildcardRequest, routeRequest(net6), seqnoRequest(net6, 7, 1, 9),
	} {
		for end := 2; end < len(whole); end++ {
			learns(t, plainRoute, routerID(7), plainUpdate, tlv(whole[0], whole[2:end])).counts("bad_entries", 1)
		}
	}
}

// 4.4 and 4.7
func TestPaddingAndUnknownSubTLVsAreSkipped(t *testing.T) {
	learns(t, plainRoute, routerID(7), with(plainUpdate, []byte{0}, tlv(1, u16(0)), tlv(127, mandatory)))
}

// 4.4
func TestAnUnknownMandatorySubTLVVoidsItsTLV(t *testing.T) {
	for _, sub := range [][]byte{mandatory, slices.Concat(tlv(9), []byte{0}, tlv(255), tlv(9)), {9, 1}} {
		g, a, _, _ := newStar(t)
		for _, v := range [][]byte{ackRequest(1), hello(0, 9000, 1), ihu(500, 100), retraction(net6), routeRequest(net6), seqnoRequest(net6, 7, 1, 9)} {
			a.say(with(v, sub))
			g.sent("")
			g.routes(net6, "a 196")
		}
	}
}

// 4.5
func TestAVoidTLVStillSetsTheParsersState(t *testing.T) {
	learns(t, table{net6: "b 196"}, with(routerID(7), mandatory), with(nextHop(3, "000000000000000b"), mandatory), plainUpdate)
	for _, first := range [][]byte{
		with(rawUpdate(2, 0xc0, 128, 0, 1, "fd000001 00000000 00000000 00000009"), mandatory),
		with(rawUpdate(2, 0xc0, 128, 0, 1, "fd000001 00000000 00000000 00000009"), sourcePrefix),
		rawUpdate(2, 0xc0, 128, 0, infinity, "fd000001 00000000 00000000 00000009"),
	} {
		g := learns(t, plainRoute, first, rawUpdate(2, 0, 32, 4, 100, ""))
		Equal(t, g.Routes()[0].Origin.String(), "00:00:00:00:00:00:00:09")
	}
	learns(t, table{net4: "10.0.0.9 196"}, rawUpdate(1, 0xc0, 24, 0, 1, "0a0102"), nextHop(1, "0a000009"), rawUpdate(1, 0, 16, 2, 100, ""))
}

// 4.5
func TestTheParsersStateEndsWithThePacket(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(routerID(7), nextHop(1, "0a000009"), nextHop(3, "000000000000000b"), rawUpdate(2, 0x80, 16, 0, infinity, "fd00"))
	a.say(update("fd00:2::/32", 1600, 5, 100), routerID(7), rawUpdate(1, 0, 16, 0, 100, "0a01"), rawUpdate(2, 0, 32, 2, 100, "0003"), plainUpdate)
	Equal(t, g.kernel, plainRoute)
}

// RFC 9079, 7
func TestSourceSpecificRoutesAndRequestsAreIgnored(t *testing.T) {
	g, a, b, _ := newStar(t)
	a.say(routerID(7), with(update(net4, 1600, 5, 1), sourcePrefix), with(retraction(net6), sourcePrefix), with(wildcardRetraction, sourcePrefix))
	Equal(t, g.kernel, plainRoute)
	b.say(with(routeRequest(net6), sourcePrefix), with(wildcardRequest, sourcePrefix, mandatory), with(seqnoRequest(net6, 7, 6, 9), sourcePrefix))
	g.sent("")
	g.counts("source_specific", 6)
}

// 4.6
func TestReservedBitsAreIgnored(t *testing.T) {
	g := learns(t, table{net6: "a 150"}, unhex("060a ffff 0000000000000007"), rawUpdate(2, 0x3f, 32, 0, 100, "fd000001"),
		unhex("050e 03ff 0032 04b0 0000000000000001"), unhex("0206 ffff 0009 0064"), hello(0x7fff, 3, 400))
	g.sent("ack ", "a: ack 9")
	Equal(t, g.Neighbors()[0].Loss, 100.0/3)
}

// 4.6.6, 4.6.8 and 4.6.9
func TestATLVWithAnUnknownEncodingIsIgnored(t *testing.T) {
	g := learns(t, plainRoute, routerID(7), nextHop(5, "fe800000 00000000 00000000 0000000b"), plainUpdate,
		rawUpdate(5, 0x80, 0, 0, infinity, ""), tlv(5, []byte{5, 0}, u16(500, 1200)), tlv(9, []byte{5, 0}))
	g.counts("bad_entries", 0)
}

// 4.6.9
func TestAnUpdateOmitsBytesOfTheLastPrefixWithTheFlag(t *testing.T) {
	learns(t, table{net6: "a 196", "fd77::/16": "a 196", "fd00:2::/32": "a 196"}, routerID(7),
		rawUpdate(2, 0x80, 32, 0, 100, "fd000001"), rawUpdate(2, 0, 16, 0, 100, "fd77"), rawUpdate(2, 0, 32, 3, 100, "02"))
}

// 4.5, and RFC 9229, 4.1
func TestEachEncodingHasItsOwnDefaultPrefix(t *testing.T) {
	learns(t, table{"10.2.0.0/16": "10.0.0.9 196", "11.2.0.0/16": "a 196", "fd02::/16": "a 196"}, routerID(7), nextHop(1, "0a000009"),
		rawUpdate(1, 0x80, 8, 0, infinity, "0a"), rawUpdate(4, 0x80, 8, 0, infinity, "0b"), rawUpdate(2, 0x80, 8, 0, infinity, "fd"),
		rawUpdate(1, 0, 16, 1, 100, "02"), rawUpdate(4, 0, 16, 1, 100, "02"), rawUpdate(2, 0, 16, 1, 100, "02"))
}

// 4.6.9
func TestBitsBeyondThePrefixLengthAreCleared(t *testing.T) {
	g := learns(t, table{"10.16.0.0/12": "a 196"}, routerID(7), rawUpdate(4, 0, 12, 0, 100, "0a1f"), tlv(9, []byte{1, 4, 0x1f}))
	Equal(t, len(g.find("retract 16.0.0.0/4")), 1)
}

// 4.6.9
func TestAnUpdateCanImplyItsRouterID(t *testing.T) {
	g := learns(t, table{"10.1.2.3/32": "a 196", net6: "a 196"}, routerID(7), rawUpdate(4, 0x40, 32, 0, 100, "0a010203"), plainUpdate)
	for _, route := range g.Routes() {
		Equal(t, route.Origin.String(), "00:00:00:00:0a:01:02:03")
	}
}

// 4.6.8
func TestEachFamilyHasItsOwnNextHop(t *testing.T) {
	learns(t, table{net4: "10.0.0.9 196", net6: "fd00::b 196"}, routerID(7), nextHop(2, "fd000000 00000000 00000000 0000000b"),
		nextHop(1, "0a000009"), nextHop(0, ""), rawUpdate(1, 0, 16, 0, 100, "0a01"), plainUpdate)
}

// RFC 9229, 2.2
func TestAnIPv4RouteViaIPv6TakesTheIPv6NextHop(t *testing.T) {
	learns(t, table{net4: "a 196", "0.0.0.0/0": "b 196"}, nextHop(1, "0a000009"), offer(net4, 7, 5, 100),
		nextHop(3, "000000000000000b"), offer("0.0.0.0/0", 7, 5, 100))
}

// RFC 9229, 4.2
func TestANextHopIsNeverEncodedViaIPv6(t *testing.T) {
	learns(t, plainRoute, routerID(7), nextHop(4, "0a000009"), plainUpdate, rawUpdate(1, 0, 16, 0, 100, "0a01")).counts("bad_entries", 1)
}

// 4.1.3 and 4.6.9
func TestAnUpdateThatNamesNoRouteIsIgnored(t *testing.T) {
	for name, tlvs := range map[string][][]byte{
		"an ID of zeros":        {routerID(0), plainUpdate},
		"an ID of ones":         {unhex("060a 0000 ffffffffffffffff"), plainUpdate},
		"no interval":           {update(net6, 0, 5, 100)},
		"no IPv4 next hop":      {rawUpdate(1, 0, 16, 0, 100, "0a01")},
		"a group as next hop":   {nextHop(1, "e0000001"), rawUpdate(1, 0, 16, 0, 100, "0a01")},
		"a mapped next hop":     {nextHop(2, "00000000 00000000 0000ffff 0a000009"), plainUpdate},
		"no default prefix":     {rawUpdate(2, 0, 32, 1, 100, "fd0001")},
		"too much omitted":      {rawUpdate(4, 0x80, 8, 0, infinity, "0a"), rawUpdate(4, 0, 32, 5, 100, "")},
		"too long a prefix":     {rawUpdate(4, 0, 33, 0, infinity, "0a01020304")},
		"compressed link-local": {rawUpdate(3, 0, 8, 1, 100, "")},
		"a finite wildcard":     {rawUpdate(0, 0, 0, 0, 100, "")},
		"a wildcard's length":   {rawUpdate(0, 0, 8, 0, infinity, "")},
		"a wildcard's omission": {rawUpdate(0, 0, 0, 1, infinity, "")},
	} {
		t.Run(name, func(t *testing.T) {
			learns(t, table{"::/0": "a 97"}, offer("::/0", 7, 5, 1), slices.Concat(tlvs...)).counts("bad_entries", 1)
		})
	}
}

// 4.6.9
func TestARetractionNeedsNoRouterIDNextHopOrSeqno(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(offer(net4, 7, 900, 100))
	a.say(rawUpdate(1, 0, 16, 0, infinity, "0a01"))
	g.routes(net4, "held")
}

// 4.6.10 and 4.6.11
func TestAnInvalidRequestIsIgnored(t *testing.T) {
	g, _, b, _ := newStar(t)
	b.say(tlv(9, []byte{0, 8, 10}), seqnoRequest(net6, 7, 5, 0), seqnoRequest(net6, 0, 5, 9), unhex("0a0e 0000 0005 0900 0000000000000007"))
	g.sent("")
	g.counts("bad_entries", 4)
}
