package babel_test

import (
	"testing"

	. "udprip/internal/testkit"
)

const askFor6 = "seqno-request fd00:1::/32 origin 7 seqno 6 hops "

// 3.8.1.1
func TestARouteRequestGetsTheRouteToExactlyThatPrefixOrARetraction(t *testing.T) {
	g, _, b, _ := newStar(t)
	b.say(routeRequest(net6))
	g.sent("update", "eth2: update fd00:1::/32 origin 7 seqno 5 metric 196")
	b.say(routeRequest("fd00:1::/33"))
	g.sent("retract", "b: retract fd00:1::/33")
}

// RFC 9229, 2.3
func TestARequestViaIPv6IsOneForIPv4(t *testing.T) {
	g, a, _ := newLine(t)
	g.originate(net4)
	for _, request := range [][]byte{routeRequest(net4), seqnoRequest(net4, us, ourSeqno, 9)} {
		request[2] = 4
		a.say(request)
		g.sent("update", "eth1: update 10.1.0.0/16 origin 1 seqno 1000 metric 0")
	}
}

// 3.8.1.1
func TestAWildcardRequestGetsTheTableButOnlyEvery300Milliseconds(t *testing.T) {
	g, _, b, _ := newStar(t)
	for range 50 {
		b.deliver(group, packet(wildcardRequest))
		g.run(10 * ms)
	}
	g.run(second)
	g.sentAt("update", 0, 300*ms, 600*ms)
}

// 3.8.2.1
func TestAStarvingRouterAsksAllThatOfferAnInfeasibleRoute(t *testing.T) {
	g, a, b, c := newStar(t)
	b.say(offer(net6, 7, 5, 200))
	c.say(offer(net6, 7, 4, 300))
	g.sent("seqno-request")
	a.say(retraction(net6))
	g.sent("seqno-request", "b: "+askFor6+"255", "c: "+askFor6+"255")
	b.say(offer(net6, 7, 6, 200))
	g.routes(net6, "b 296")
	g.run(minute)
	g.sent("seqno-request")
}

// 3.8.2.1 and B
func TestASeqnoRequestIsResentThreeTimesAtDoublingGapsAndAgainAfterTheNextUpdate(t *testing.T) {
	g, _, b, _ := newStar(t)
	for range 2 {
		b.feasible(7, 5, 200)
		g.run(minute)
		g.sentAt("b: seqno-request", 0, second, 3*second, 7*second)
	}
	b.say(offer(net6, 7, 5, 200))
	g.sentAt("b: seqno-request", 0)
	b.say(offer(net6, 7, 5, 200))
	g.sent("")
	b.say(offer(net6, 7, 5, 201))
	g.sentAt("b: seqno-request", 0)
}

// 3.8.2.1
func TestALossThatLeavesNoOfferIsAskedAboutOnceWhereTheRouteWasAdvertised(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(retraction(net6))
	g.run(minute)
	g.sent("seqno-request", "eth2: "+askFor6+"255", "eth3: "+askFor6+"255")
}

// 3.5.3 and 3.8.2.2
func TestAnInfeasibleUpdateOfTheChosenRouteIsIgnoredWhileASeqnoIsAskedFor(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(offer(net6, 7, 5, 900))
	g.sent("", "a: "+askFor6+"255")
	g.routes(net6, "a 196")
	a.say(offer(net6, 7, 5, 900))
	g.sent("")
	a.say(offer(net6, 7, 6, 900))
	g.routes(net6, "a 996")
}

// 3.8.2.2
func TestABetterButInfeasibleOfferIsAskedForASeqno(t *testing.T) {
	g, _, b, _ := newStar(t)
	b.say(offer(net6, 7, 4, 100))
	g.sent("")
	b.say(offer(net6, 7, 4, 99))
	g.sent("", "b: "+askFor6+"255")
	g.routes(net6, "a 196")
}

// 3.8.1.1
func TestARequestForAnUnknownPrefixIsAnsweredOnceAndTakesNoRoom(t *testing.T) {
	g, a, _ := newLine(t)
	a.deaf = true
	a.say(routeRequest(net4))
	prefixes, _ := g.Kept()
	Equal(t, prefixes, 0)
	g.run(minute)
	g.sent(net4, "a: retract 10.1.0.0/16")
}

// 3.8.1.1
func TestARequestIsAnsweredEvenIfThePrefixIsForgottenMeanwhile(t *testing.T) {
	g, a, b := newLine(t)
	a.deaf = true
	a.say(offer(net4, 7, 5, 65500), retraction(net4))
	g.now = start.Add(4 * second) // The table is looked over now.
	a.say(routeRequest(net4))
	g.sent(net4, "eth1: retract 10.1.0.0/16")
	b.say(offer(net4, 7, 5, 100))
	g.run(second)
	g.sent("retract")
}

func TestAnAnswerNeverRetractsARouteThatHasJustCome(t *testing.T) {
	g, a, b := newLine(t)
	b.deliver(group, packet(routeRequest(net6)))
	a.say(offer(net6, 7, 5, 100))
	g.sent(net6, "eth2: update fd00:1::/32 origin 7 seqno 5 metric 196")
}

// 3.8.2.1
func TestEachStarvationHasItsOwnRequest(t *testing.T) {
	g, a, b, _ := newStar(t)
	b.say(offer(net6, 7, 5, 200))
	for range 2 {
		a.say(retraction(net6))
		g.sent("seqno-request", "b: "+askFor6+"255")
		a.say(offer(net6, 7, 5, 100))
	}
}
