package babel_test

import "testing"

func TestALinkIsDownWhenAHelloIsOverdueAndFourProbesGoUnanswered(t *testing.T) {
	g := newRig(t, wired)
	a := heardBy(g, 1, 2, 3)
	g.run(6599 * ms)
	g.sentAt("a: ack-request", 5000*ms, 5400*ms, 5800*ms, 6200*ms)
	a.costs(96)
	g.run(ms)
	a.costs(infinity)
	a.say(hello(0, 5, 400))
	a.costs(96)
}

func TestAnsweredProbesExcuseSixLostHellosOfSixteen(t *testing.T) {
	g := newRig(t, wired)
	a := g.join(1, "a")
	a.mute = true
	g.run(29*second - 1)
	g.sentEvery("ack-request", 4*second, 4*second)
	a.costs(96)
	g.run(1)
	a.costs(infinity)
}

func TestANeighborThatIsNotUpIsNotProbed(t *testing.T) {
	g := newRig(t, wired)
	g.stranger(1, "a").say(hello(0, 1, 400))
	g.run(10 * second)
	g.sent("ack-request")
}

func TestProbesAreAtLeast250MillisecondsApart(t *testing.T) {
	g, a, _ := newLine(t)
	a.deaf = true
	a.say(hello(0, 2, 100))
	g.run(3 * second)
	g.sentAt("a: ack-request", 1250*ms, 1500*ms, 1750*ms, 2000*ms)
}
