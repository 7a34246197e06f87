package babel_test

import (
	"fmt"
	"testing"

	"udprip/internal/babel"
	. "udprip/internal/testkit"
)

// wrote compares a packet with hex digits, in which a dot stands for one that is random.
func (g *rig) wrote(index int, want string) {
	g.t.Helper()
	got, digits := []byte(fmt.Sprintf("%x", g.packets[index].Data)), []byte{}
	for _, digit := range []byte(want) {
		if digit == '.' && len(digits) < len(got) {
			got[len(digits)] = '.'
		}
		if digit > ' ' {
			digits = append(digits, digit)
		}
	}
	Equal(g.t, string(got), string(digits))
}

// 4.2, 4.6.5, 4.6.9 and 4.6.10
func TestTheBytesOfTheFirstPacket(t *testing.T) {
	g := bootRig(t, wired)
	g.run(0)
	g.wrote(0, "2a02 0018  0406 0000 .... 0190  080a 0000 0000 0640 03e8 ffff  0902 0000")
}

// 4.6.4 and 4.6.6
func TestTheBytesOfAnIHUAndAnAcknowledgment(t *testing.T) {
	g := newRig(t, wired)
	g.stranger(1, "a").say(hello(0, 1, 400), ackRequest(0xbeef))
	g.wrote(0, "2a02 0018  0406 0000 .... 0190  050e 0300 0060 04b0 000000000000000a")
	g.wrote(1, "2a02 0004  0302 beef")
}

// 4.1.4
func TestAnAddressBeyondTheUsualLinkLocalPrefixIsWrittenInFull(t *testing.T) {
	g := newRig(t, wired)
	g.stranger(1, "1:0:0:0:a").say(hello(0, 1, 400))
	g.wrote(0, "2a02 0020  0406 0000 .... 0190  0516 0200 0060 04b0 fe80000000000001000000000000000a")
}

// 4.5, 4.6.3 and 4.6.7 to 4.6.9
func TestUpdatesShareARouterIDANextHopAndTheStartOfAPrefix(t *testing.T) {
	g := newRig(t, wired)
	g.address(subnet(1, "192.0.2.1/24"))
	g.join(1, "a")
	g.originate(net4, "10.2.0.0/15", net6, "fd00:1:200::/39", "fd00::/12")
	g.wrote(0, `2a02 0062  060a 0000 0000000000000001  0706 0100 c0000201
		080c 0100 1000 0640 03e8 0000 0a01      080c 0100 0f00 0640 03e8 0000 0a02
		080e 0280 2000 0640 03e8 0000 fd000001  080b 0280 2704 0640 03e8 0000 02
		080b 0280 0c01 0640 03e8 0000 00        0206 0000 .... 0005`)
}

// RFC 9229, 2.1
func TestALinkWithoutAnIPv4AddressAnnouncesViaIPv6(t *testing.T) {
	g := newRig(t, wired)
	g.originate(net4)
	g.wrote(0, "2a02 001a  060a 0000 0000000000000001  080c 0400 1000 0640 03e8 0000 0a01")
}

// 4.6.11, and RFC 9229, 2.3
func TestTheBytesOfASeqnoRequest(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(offer(net4, 7, 5, 100))
	a.say(offer(net4, 7, 5, 900))
	g.wrote(0, "2a02 0012  0a10 0110 0006 ff00 0000000000000007 0a01")
}

// 4, and RFC 8967, 4.2
func TestPacketsAreFilledAndEachCanBeReadAlone(t *testing.T) {
	for _, settings := range []babel.Settings{wired, keyed("k", "l")} {
		g := newRig(t, wired, settings)
		a, _ := g.join(1, "a"), g.join(2, "b")
		a.offerMany(500)
		g.run(0)
		Equal(t, len(g.find("eth2: update fd01:1:")), 500)
		for _, v := range g.find("eth2: update")[:400] {
			Equal(t, len(g.packets[v.packet].Data) > 1232-64, true)
		}
	}
}

// 4.1.2
func TestAnIntervalIsRoundedUp(t *testing.T) {
	g := newRig(t, wired)
	g.SetHello(g.now, 1001*ms)
	g.run(0)
	g.sent("hello", "eth1: hello 101")
}

// 4
func TestTheLongestUpdatesStillFitTheirPacket(t *testing.T) {
	g, a, _ := newLine(t)
	for i := range uint16(1000) {
		a.deliver(group, packet(offer(fmt.Sprintf("%x::/%d", 0x2000+i<<8&0x7f00+i>>7, 128-i*i%61), 2+i, 5, 100)))
	}
	g.run(0)
	Equal(t, len(g.find("update")), 1000)
}
