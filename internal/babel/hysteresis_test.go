package babel_test

import "testing"

// newRace has b's route become better than a's just now.
func newRace(t *testing.T) (g *rig, a, b *peer) {
	g, a, b, _ = newStar(t)
	b.say(offer(net6, 7, 5, 150))
	b.say(offer(net6, 7, 5, 50))
	return g, a, b
}

// 3.6 and A.3
func TestABetterRouteIsTakenOnceItHasBeenBetterForAWhile(t *testing.T) {
	g, _, _ := newRace(t)
	g.run(5 * second)
	g.routes(net6, "a 196")
	g.run(second)
	g.routes(net6, "b 146")
}

// A.3
func TestARouteThatIsOnlyBrieflyBetterIsNeverTaken(t *testing.T) {
	g, _, b := newRace(t)
	for range 20 {
		b.say(offer(net6, 7, 5, 50))
		g.run(second)
		b.say(offer(net6, 7, 5, 150))
		g.run(3 * second)
	}
	g.counts("route_changes", 1)
}

// A.3
func TestALostRouteIsReplacedWithoutWaiting(t *testing.T) {
	g, a, _ := newRace(t)
	a.say(retraction(net6))
	g.routes(net6, "b 146")
}

func TestANewSettingTakesEffectWithoutWaiting(t *testing.T) {
	g, _, _ := newRace(t)
	g.set(3, tunnel)
	g.routes(net6, "b 146")
}

func TestEvenTheSlightestAdvantageTellsInTheEnd(t *testing.T) {
	g, _, b := newRace(t)
	b.say(offer(net6, 7, 5, 99))
	g.run(24 * second)
	g.routes(net6, "b 195")
}
