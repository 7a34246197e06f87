package babel_test

import (
	"testing"
	"time"

	. "udprip/internal/testkit"
)

// heardBy returns a peer that has sent Hellos with these seqnos, and then nothing.
func heardBy(g *rig, seqnos ...uint16) *peer {
	a := g.stranger(1, "a")
	for _, seqno := range seqnos {
		a.say(hello(0, seqno, 400), ihu(96, 60000))
	}
	return a
}

// A.1
func TestSkippedHellosCountAsLost(t *testing.T) {
	Equal(t, heardBy(newRig(t, wired), 65534, 1).seen().Loss, 50)
}

// A.1
func TestTheHistoryHas16Hellos(t *testing.T) {
	a := heardBy(newRig(t, wired), 1, 16)
	Equal(t, a.seen().Loss, 100*14.0/16)
	a.say(hello(0, 17, 400))
	Equal(t, a.seen().Loss, 100*14.0/16)
}

// A.1
func TestAHelloIsMissedAfterOneAndAHalfIntervalsAndThenAfterEach(t *testing.T) {
	g := newRig(t, wireless)
	a := heardBy(g, 1, 2, 3)
	var losses []float64
	for _, pause := range []time.Duration{6*second - 1, 1, 4*second - 1, 1} {
		g.run(pause)
		losses = append(losses, a.seen().Loss)
	}
	Equal(t, losses, []float64{0, 25, 25, 40})
}

// A.1
func TestALateHelloUndoesHistory(t *testing.T) {
	g := newRig(t, wireless)
	a := heardBy(g, 1, 3)
	g.run(11 * second)
	a.say(hello(0, 4, 400))
	Equal(t, a.seen().Loss, 25)
}

// 3.4.1
func TestAnUnscheduledHelloLeavesTheLastPromiseInForce(t *testing.T) {
	g := newRig(t, wireless)
	a := heardBy(g, 1, 2)
	g.run(5 * second)
	a.say(hello(0, 3, 0))
	Equal(t, a.seen().Loss, 0)
	g.run(second)
	Equal(t, a.seen().Loss, 25)
}

// 3.4.3
func TestUnscheduledHellosAloneDoNotKeepALinkUpForever(t *testing.T) {
	g := newRig(t, wired)
	a := g.stranger(1, "a")
	a.say(hello(0, 1, 0), ihu(96, 60000))
	g.run(9 * second)
	a.costs(96)
	g.run(second)
	a.costs(infinity)
}

// A.1 and A.2.1
func TestUnicastHellosHaveAHistoryOfTheirOwnAndEitherWillDo(t *testing.T) {
	a := heardBy(newRig(t, wired), 1, 5)
	a.costs(infinity)
	a.whisper(hello(0x8000, 9000, 400))
	a.costs(96)
}

func TestLossIsThatOfUnicastHellosIfThereAreNoOthers(t *testing.T) {
	a := newRig(t, wired).stranger(1, "a")
	a.whisper(hello(0x8000, 1, 400))
	a.whisper(hello(0x8000, 4, 400))
	Equal(t, a.seen().Loss, 50)
}
