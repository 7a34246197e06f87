package babel_test

import "testing"

// 3.8.1.2
func TestASeqnoRequestIsAnsweredIfOurRouteIsNewEnoughOrOfAnotherOrigin(t *testing.T) {
	g, _, b, _ := newStar(t)
	for _, request := range [][]byte{seqnoRequest(net6, 7, 5, 1), seqnoRequest(net6, 7, 65535, 9), seqnoRequest(net6, 8, 6, 9)} {
		b.say(request)
		g.sent(net6, "eth2: update fd00:1::/32 origin 7 seqno 5 metric 196")
	}
}

// 3.8.1.2
func TestASeqnoRequestIsForwardedByUnicastToOneNeighborWithAHopLess(t *testing.T) {
	g, _, b, c := newStar(t)
	c.say(offer(net6, 7, 5, 150))
	b.say(seqnoRequest(net6, 7, 6, 2))
	g.sent("", "a: "+askFor6+"1")
}

// 3.8.1.2 and 4.6.11
func TestASeqnoRequestEndsAtItsLastHopOrWithoutARoute(t *testing.T) {
	g, a, b, _ := newStar(t)
	b.say(seqnoRequest(net6, 7, 6, 1), seqnoRequest(net4, 7, 6, 9))
	g.sent("")
	a.say(retraction(net6))
	b.say(seqnoRequest(net6, 7, 5, 9))
	g.sent("")
}

// 3.8.1.2
func TestASeqnoRequestNeverGoesBackAndPrefersAFeasibleRoute(t *testing.T) {
	g, a, b, c := newStar(t)
	a.say(seqnoRequest(net6, 7, 6, 9))
	g.sent("")
	b.say(offer(net6, 7, 5, 900))
	g.sent("", "b: "+askFor6+"8")
	c.say(offer(net6, 7, 5, 900))
	b.say(offer(net6, 7, 5, 150))
	a.say(seqnoRequest(net6, 7, 7, 9))
	g.sent("", "b: seqno-request fd00:1::/32 origin 7 seqno 7 hops 8")
}

// 3.8.1.2
func TestARedundantSeqnoRequestIsNotForwarded(t *testing.T) {
	g, _, b, c := newStar(t)
	b.say(seqnoRequest(net6, 7, 7, 9))
	c.say(seqnoRequest(net6, 7, 7, 9), seqnoRequest(net6, 7, 6, 9))
	g.sent("")
	c.say(seqnoRequest(net6, 7, 8, 9))
	g.sent("", "a: seqno-request fd00:1::/32 origin 7 seqno 8 hops 8")
}

// 3.8.1.2
func TestTheAnswerToAForwardedRequestIsPassedOnAtOnce(t *testing.T) {
	g, a, b, _ := newStar(t)
	b.say(seqnoRequest(net6, 7, 7, 9))
	a.say(offer(net6, 7, 6, 100))
	g.sent("")
	a.say(offer(net6, 7, 7, 100))
	g.sent("eth2: update", "eth2: update fd00:1::/32 origin 7 seqno 7 metric 196")
	g.run(minute)
	g.sent("seqno-request")
}

// 3.2.7
func TestAForwardedRequestIsResentThreeTimesAndThenForgotten(t *testing.T) {
	g, _, b, _ := newStar(t)
	for range 2 {
		b.say(seqnoRequest(net6, 7, 6, 9))
		g.run(minute)
		g.sentAt("a: seqno-request", 0, second, 3*second, 7*second)
	}
}

// 3.8.1.2
func TestARequestThatHadNowhereToGoMakesNoneRedundant(t *testing.T) {
	g, a, b, c := newStar(t)
	b.say(ihu(infinity, 1200), offer(net6, 7, 5, 150))
	a.say(seqnoRequest(net6, 7, 6, 9))
	g.sent("seqno-request")
	c.say(seqnoRequest(net6, 7, 6, 9))
	g.sent("", "a: "+askFor6+"8")
}

func TestANewerRequestStartsItsTimerAfreshAndEndsWithTheRoute(t *testing.T) {
	g, a, b, _ := newStar(t)
	b.say(seqnoRequest(net6, 7, 6, 9))
	g.run(8 * second)
	b.say(seqnoRequest(net6, 7, 7, 9))
	g.run(second)
	g.sentAt("a: seqno-request", 0, second)
	a.say(retraction(net6), offer(net6, 7, 5, 100))
	g.run(minute)
	g.sent("a: seqno-request")
}
