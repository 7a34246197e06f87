package babel_test

import (
	"testing"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// 3.2.4
func TestANeighborIsAnAddressOnAnInterface(t *testing.T) {
	g := newRig(t, wired, wired)
	first, other := g.join(1, "a"), g.join(2, "a")
	other.say(ihu(500, 1200))
	first.costs(96)
	other.costs(500)
}

// 3.4.3
func TestALinkNeedsBothAHelloAndAnIHU(t *testing.T) {
	g := newRig(t, wired)
	a, b := g.stranger(1, "a"), g.stranger(1, "b")
	a.say(a.hello())
	b.say(ihu(96, 1200))
	g.run(16 * second) // A newcomer is believed for a while.
	a.say(a.hello())
	a.say(a.hello())
	a.costs(infinity)
	b.costs(infinity)
	b.say(b.hello())
	b.costs(96)
	Equal(t, g.events, []string{"up on eth1"})
	b.say(ihu(infinity, 1200))
	b.costs(infinity)
	Equal(t, g.events, []string{"down on eth1"})
}

// 4.6.6
func TestAnIHUCountsIfItIsForOurSourceAddressOrForAnyone(t *testing.T) {
	g, a, _ := newLine(t)
	g.address(subnet(1, "fe80::2/64"))
	for text, want := range map[string]uint16{
		"0000 0032 04b0": 50, "0300 0032 04b0 0000000000000001": 50, "0200 0032 04b0 fe800000000000000000000000000001": 50,
		"0300 0032 04b0 0000000000000002": 96, "0300 0032 04b0 0000000000000003": 96, "0400 0032 04b0 0a000001": 96, "0000 0032 0000": 96,
	} {
		a.say(ihu(96, 1200), tlv(5, unhex(text)))
		a.costs(want)
	}
}

// 3.4.2 and B
func TestAnIHULastsThreeAndAHalfOfItsIntervals(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(ihu(96, 20), offer(net6, 7, 5, 100))
	g.run(699 * ms)
	g.routes(net6, "a 196")
	g.run(ms)
	g.routes(net6, "held")
}

// 3.4 and A.1
func TestASilentNeighborIsForgotten(t *testing.T) {
	g := newRig(t, wired)
	g.stranger(1, "a").say(hello(0, 1, 400))
	g.stranger(1, "b").say(hello(0, 1, 6000))
	g.stranger(1, "c").say(offer(net6, 7, 5, 100))
	g.run(minute)
	Equal(t, len(g.Neighbors()), 3)
	g.run(10 * second)
	Equal(t, len(g.Neighbors()), 1)
	Must(t, g.CheckTable())
}

// A.1
func TestAHelloMoreThan16FromTheExpectedOneShowsARestart(t *testing.T) {
	for jump, offers := range map[int]int{-17: 0, -16: 1, 16: 1, 17: 0} {
		g := newRig(t, wireless)
		a := g.join(1, "a")
		a.say(offer(net6, 7, 5, 100))
		a.seqno, a.deaf = a.seqno+uint16(jump), true
		a.say(a.hello())
		Equal(t, a.seen().Offers, offers)
		Equal(t, a.seen().TxCost == infinity, offers == 0)
		Equal(t, len(g.events), 1-offers)
	}
}

func TestTheOffersOfANeighborThatWasDownMustBeHeardAgain(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(ihu(infinity, 1200))
	a.say(ihu(96, 1200))
	g.run(100 * ms)
	g.routes(net6, "held")
	g.sent("request", "a: request fd00:1::/32", "eth1: request *")
}

func TestThereAreAtMost256NeighborsOnALinkAnd1024InAll(t *testing.T) {
	g := newRig(t, wired, wired, wired, wired, wired)
	a := g.join(5, "a")
	g.crowd(1, 257, group, hello(0, 1, 400))
	for link := range node.Link(3) {
		g.crowd(link+2, 256, group, hello(0, 1, 400))
	}
	Equal(t, len(g.Neighbors()), 1024)
	Equal(t, g.events, []string{"ignoring what would exceed 256 neighbors on eth1", "ignoring what would exceed 1024 neighbors"})
	g.counts("over_limit", 2)
	a.say(offer(net6, 7, 5, 100))
	g.routes(net6, "a 196")
}

func TestAtMost64UnnamedNeighborsGetTheirOwnCopyOfEachPacket(t *testing.T) {
	g := newRig(t, wired)
	g.crowd(1, 65, ourAddr, hello(0, 1, 400))
	g.counts("over_limit", 1)
	g.stranger(1, "a").say(hello(0, 1, 400))
	Equal(t, len(g.Neighbors()), 65)
}

func TestTurningToUnicastIsNoWayAroundThatLimit(t *testing.T) {
	g := newRig(t, wired)
	a := g.join(1, "a")
	g.crowd(1, 64, ourAddr, hello(0, 1, 400))
	a.to = ourAddr
	g.run(12 * second)
	g.sent("a: hello")
}
