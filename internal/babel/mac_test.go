package babel_test

import (
	"net/netip"
	"slices"
	"testing"

	"udprip/internal/babel"
	. "udprip/internal/testkit"
)

// The sections here are those of RFC 8967. The rig checks the MACs of all that is sent.

func keyed(keys ...string) (settings babel.Settings) {
	for _, key := range keys {
		settings.Keys = append(settings.Keys, []byte(key))
	}
	return settings
}

func newSigned(t *testing.T) (*rig, *peer) {
	g := newRig(t, keyed("k"))
	return g, g.join(1, "a")
}

// accepted reports whether the datagram, which asks for an acknowledgment, gets it.
func (p *peer) accepted(to netip.Addr, data []byte) bool {
	p.send(to, data)
	return len(p.rig.find("ack ")) > 0
}

func (p *peer) ping(to netip.Addr) []byte { return p.pack(to, ackRequest(1)) }

// 4.3
func TestAPacketWithoutAGoodMACLeavesNoTrace(t *testing.T) {
	g := newRig(t, keyed("k"))
	a := g.stranger(1, "a")
	for _, a.key = range [][]byte{nil, []byte("wrong")} {
		a.whisper(a.hello(), tlv(18, []byte("nonce")))
		g.sent("")
		Equal(t, len(g.events), 1)
	}
	Equal(t, len(g.Neighbors()), 0)
	g.counts("unsigned", 1)
	g.counts("wrong_key", 1)
}

// 4.1
func TestTheMACCoversEveryByteAndBothAddresses(t *testing.T) {
	g, a := newSigned(t)
	b := g.join(1, "b")
	a.counter = 100
	data := a.ping(group)
	for i := range data {
		altered := slices.Clone(data)
		altered[i] ^= 1
		Equal(t, a.accepted(group, altered), false)
	}
	Equal(t, a.accepted(ourAddr, data), false)
	Equal(t, b.accepted(group, data), false)
	Equal(t, a.accepted(group, data), true)
}

func TestUnicastMayBeSignedForAnyOfOurAddresses(t *testing.T) {
	g, a := newSigned(t)
	g.address(subnet(1, "fe80::2/64"))
	Equal(t, a.accepted(ourAddr, a.ping(ourAddr.Next())), true)
}

// 4.3 and 6.1
func TestOneWholeMACAnywhereInTheTrailerWillDo(t *testing.T) {
	_, a := newSigned(t)
	data := a.ping(group)
	body, right := data[:len(data)-34], data[len(data)-32:]
	Equal(t, a.accepted(group, slices.Concat(body, tlv(16, right[:16]), tlv(16), tlv(15, right))), false)
	Equal(t, a.accepted(group, packet(body[4:], tlv(16, right))), false)
	Equal(t, a.accepted(group, slices.Concat(body, []byte{0}, tlv(16, make([]byte, 32)), tlv(16, right))), true)
}

// 5
func TestKeysChangeWithoutLosingARoute(t *testing.T) {
	g, a := newSigned(t)
	a.say(offer(net6, 7, 5, 100))
	g.set(1, keyed("k", "new"))
	g.run(minute)
	a.key = []byte("new")
	g.run(minute)
	g.set(1, keyed("new"))
	g.run(minute)
	g.routes(net6, "a 196")
	g.sent("challenge")
	a.key = []byte("k")
	Equal(t, a.accepted(group, a.ping(group)), false)
}

// 5
func TestALinkWithoutKeysAcceptsSignedPackets(t *testing.T) {
	g, a, _ := newLine(t)
	a.key = []byte("k")
	a.whisper(ackRequest(1), tlv(18, []byte("nonce")))
	g.sent("", "a: ack 1")
}

func TestASenderWithoutOurKeyIsToldOfOnceUntilSomethingChanges(t *testing.T) {
	g, a := newSigned(t)
	lines := func(key string) int {
		a.key = []byte(key)
		a.say()
		first := len(g.events)
		a.say()
		Equal(t, len(g.events), 0)
		return first
	}
	Equal(t, []int{lines("wrong"), lines("wrong"), lines("k"), lines("wrong")}, []int{1, 0, 0, 1})
	g.set(1, keyed("other"))
	Equal(t, lines("wrong"), 1)
	g.counts("wrong_key", 8)
}
