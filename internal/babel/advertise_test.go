package babel_test

import (
	"testing"

	"udprip/internal/babel"
	. "udprip/internal/testkit"
)

// 3.7 and 3.7.4
func TestALearnedRouteIsPassedOnWithItsOriginAndSeqno(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(offer(net6, 7, 5, 100))
	g.sent("update", "eth2: update fd00:1::/32 origin 7 seqno 5 metric 196")
}

// 3.7.4
func TestTheHorizonIsSplitOnlyWhereAllHearEachOther(t *testing.T) {
	for updates, links := range [][]babel.Settings{{wired}, {wireless, tunnel, naming("a")}} {
		for _, settings := range links {
			g := newRig(t, settings)
			g.join(1, "a").say(offer(net6, 7, 5, 100))
			Equal(t, len(g.find("update")), updates)
		}
	}
}

// 3.7.1 and B
func TestEveryRouteIsRepeatedWithinFourHelloIntervals(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.run(3 * minute)
	g.sentEvery("eth2: update fd00:1::/32", 12*second, 16*second)
	Equal(t, g.find("eth2: update")[0].u16(4), 1600)
	g.sent("eth1: update")
	g.sent("ack-request")
}

// 3.7.2
func TestANewOriginOrAClearlyDifferentMetricIsAdvertisedAtOnce(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(offer(net6, 7, 5, 100))
	a.say(offer(net6, 8, 5, 100))
	g.sent("update", "eth2: update fd00:1::/32 origin 8 seqno 5 metric 196")
	a.say(offer(net6, 8, 5, 113))
	g.sent("update", "eth2: update fd00:1::/32 origin 8 seqno 5 metric 209")
}

// 3.7.2
func TestALossIsRetractedAtOnceEvenAtTheHighestMetric(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(offer(net6, 7, 5, 65400))
	a.say(retraction(net6))
	g.sent("retract", "eth2: retract fd00:1::/32")
}

// 3.7.2
func TestANewSeqnoTriggersNoUpdate(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(offer(net6, 7, 6, 100))
	g.run(8 * second)
	g.sent("update")
}

// 3.7.2
func TestASmallChangeOfTheMetricWaitsUpToAHelloInterval(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(offer(net6, 7, 5, 112))
	g.sent("update")
	g.run(9 * second)
	g.sentAt("eth2: update fd00:1::/32 origin 7 seqno 5 metric 208", 4*second)
}

// 3.7.2 and 3.7.4
func TestANewNextHopIsToldOnlyWhereTheHorizonMoves(t *testing.T) {
	g, a, b, _ := newStar(t)
	b.say(offer(net6, 7, 5, 100))
	a.say(retraction(net6))
	g.sent(net6, "eth1: update fd00:1::/32 origin 7 seqno 5 metric 196", "eth2: retract fd00:1::/32")
}

// 3.1
func TestALargeUpdateIsPacedAfterItsFirstBurst(t *testing.T) {
	g, a, _ := newLine(t)
	a.offerMany(5000)
	g.run(0)
	Equal(t, len(g.packets), 33)
	g.run(10 * ms)
	Equal(t, len(g.packets), 43)
	g.run(second)
	Equal(t, len(g.find("update")), 5000)
}

// 3.1
func TestAnUrgentUpdateOvertakesThePeriodicOne(t *testing.T) {
	g, a, _ := newLine(t)
	a.offerMany(5000)
	g.settle()
	g.await("update")
	Equal(t, len(g.find("update")) < 1200, true)
	a.say(offer(net6, 7, 5, 100))
	g.run(4 * ms)
	Equal(t, g.find("update")[0].text, "update fd00:1::/32 origin 7 seqno 5 metric 196")
}

func TestATableIsSentByOriginSoThatEachIsNamedOnce(t *testing.T) {
	g, a, b := newLine(t)
	a.say(offer(numbered(1), 7, 5, 1), offer(numbered(2), 8, 5, 1), offer(numbered(3), 7, 5, 1))
	b.say(wildcardRequest)
	Equal(t, len(g.find("router-id")), 2)
}

// 3.7.1
func TestAFlappingNeighborDoesNotHoldUpThePeriodicUpdate(t *testing.T) {
	g, _, _, _ := newStar(t)
	flapping := g.stranger(2, "f")
	for i := range uint16(1200) {
		flapping.deliver(group, packet(hello(0, 100*i, 400)))
		g.run(50 * ms)
	}
	g.sentEvery("eth2: update", 12*second, 16*second)
}

// 3.7.1
func TestAStreamOfRequestsDoesNotHoldUpThePeriodicUpdate(t *testing.T) {
	g, a, b := newLine(t)
	a.offerMany(1000)
	g.settle()
	g.await("update")
	for range 200 {
		b.deliver(group, packet(routeRequest(numbered(0))))
		g.run(ms / 2)
	}
	Equal(t, len(g.find("update "+numbered(999))), 1)
}

// 3.7.1
func TestAPeriodicUpdateThatOutlastsItsIntervalStillReachesItsEnd(t *testing.T) {
	g, a, _ := newLine(t)
	a.offerMany(3000)
	g.SetHello(g.now, 10*ms)
	g.run(500 * ms)
	g.clear()
	g.run(300 * ms)
	Equal(t, len(g.find(numbered(2999))) > 0, true)
}

func TestAnUrgentUpdateOvertakesATableThatWasAskedFor(t *testing.T) {
	g, a, b := newLine(t)
	a.offerMany(20_000)
	g.run(3 * second)
	b.say(tlv(9, u16(0)))
	a.say(retraction(numbered(19_999)))
	g.run(2 * ms)
	g.sent("eth2: retract", "eth2: retract "+numbered(19_999))
}

func TestALargeTableIsSentLessOftenOnRequest(t *testing.T) {
	g, a, b := newLine(t)
	a.offerMany(10_000)
	g.run(3 * second)
	g.clear()
	for range 20 {
		b.deliver(group, packet(tlv(9, u16(0))))
		g.run(99 * ms)
	}
	g.sentAt("eth2: update "+numbered(0), 0, second)
}

func TestASmallChangeOverAMeasuredLinkWaitsForThePeriodicUpdate(t *testing.T) {
	g := newRig(t, tunnel, wired)
	a, _ := g.join(1, "a"), g.join(2, "b")
	a.say(offer(net6, 7, 5, 100))
	a.say(offer(net6, 7, 5, 101))
	g.run(8 * second)
	g.sent("update")
}

// 3.1
func TestRequestsArePacedAfterTheirFirstBurst(t *testing.T) {
	g, a, _ := newLine(t)
	a.offerMany(10_000)
	g.run(3 * second)
	a.say(ihu(infinity, 1200))
	Equal(t, len(g.packets) < 70, true)
	g.run(500 * ms)
	Equal(t, len(g.find("eth2: seqno")), 10_000)
}
