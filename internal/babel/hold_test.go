package babel_test

import "testing"

// 3.5.4
func TestALostPrefixIsHeldForAHelloIntervalIfAllAcknowledge(t *testing.T) {
	g, a, _, _ := newStar(t)
	g.run(second)
	a.say(retraction(net6))
	g.run(4*second - 1)
	g.routes(net6, "held")
	g.run(4 * second)
	g.routes(net6, "")
}

// 3.5.4
func TestWithoutAnAcknowledgmentAPrefixIsHeldAndRetractedUntilItsRouteHasExpired(t *testing.T) {
	g, a, b, _ := newStar(t)
	b.deaf = true
	a.say(retraction(net6))
	g.run(56*second - 1)
	g.routes(net6, "held")
	g.sentEvery("eth2: retract", 0, 16*second)
	g.run(4 * second)
	g.routes(net6, "")
}

// 3.5.4
func TestAHoldEndsWithTheNextRouteAndLeavesNoMark(t *testing.T) {
	g, a, b, _ := newStar(t)
	b.deaf = true
	a.say(retraction(net6))
	g.run(10 * second)
	b.deaf = false
	a.say(offer(net6, 7, 5, 100))
	g.routes(net6, "a 196")
	a.say(retraction(net6))
	g.run(8 * second)
	g.routes(net6, "")
}

// 3.5.4
func TestAPrefixIsHeldWhileItsRetractionWaitsForItsTurn(t *testing.T) {
	g, a, _ := newLine(t)
	g.SetHello(g.now, 10*ms)
	a.offerMany(10_000)
	a.say(wildcardRetraction)
	g.run(30 * ms)
	g.sent("retract " + numbered(9999))
	g.routes(numbered(9999), "held")
}
