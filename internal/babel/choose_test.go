package babel_test

import "testing"

// 3.6
func TestTheLeastMetricWinsWhateverItsSeqno(t *testing.T) {
	g, a, b, c := newStar(t)
	c.say(offer(net6, 7, 5, 120))
	b.say(offer(net6, 7, 9, 150))
	g.routes(net6, "a 196")
	a.say(retraction(net6))
	g.routes(net6, "c 216")
}

func TestAnEqualRouteDoesNotReplaceTheChosenOne(t *testing.T) {
	g, a, b, _ := newStar(t)
	b.say(offer(net6, 7, 5, 50))
	a.say(offer(net6, 7, 5, 50))
	g.run(minute)
	g.routes(net6, "b 146")
}

// 3.5.3
func TestARouteThatTurnsInfeasibleUnderAnotherOriginIsDroppedAtOnce(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(offer(net6, 8, 5, 100))
	a.say(offer(net6, 7, 5, 900))
	g.routes(net6, "held")
	g.sent("retract", "eth2: retract fd00:1::/32", "eth3: retract fd00:1::/32")
}

func TestOurOwnPrefixBeatsEveryOffer(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.originate(net6)
	g.routes(net6, "own")
	g.originate()
	g.routes(net6, "a 196")
}

func TestTheSameNextHopOnAnotherLinkIsAChange(t *testing.T) {
	g, a, _, _ := newStar(t)
	g.join(2, "a").say(offer(net6, 7, 5, 100))
	a.say(retraction(net6))
	g.counts("route_changes", 2)
}
