package babel_test

import (
	"testing"
	"time"
)

// 3.3
func TestAnAcknowledgmentRequestIsAnsweredAtOnceByUnicast(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(ackRequest(7), ackRequest(8))
	g.sent("", "a: ack 7", "a: ack 8")
}

// 3.7.2
func TestAnUrgentUpdateIsSentUntilAllAcknowledgeButAtMostFourTimes(t *testing.T) {
	g, _, b := newLine(t)
	g.join(1, "c")
	g.join(2, "d")
	b.deaf = true
	g.originate(net6)
	g.run(8 * second)
	g.sentAt("eth1: update", 0)
	g.sentAt("eth2: update", 0, 300*ms, 900*ms, 2100*ms)
}

// 4.6.4
func TestAnAcknowledgmentCountsOnlyForThePacketThatItNames(t *testing.T) {
	g, a, _ := newLine(t)
	a.deaf = true
	g.originate(net6)
	g.originate(net6, net4)
	a.whisper(tlv(3, g.find("eth1: ack-request")[0].body[2:4]))
	g.run(300 * ms)
	g.sent("update", "eth1: update fd00:1::/32 origin 1 seqno 1000 metric 0")
}

func TestACopySaysWhatIsTrueWhenItIsSent(t *testing.T) {
	g, a, b := newLine(t)
	b.deaf = true
	a.say(offer(net6, 7, 5, 100))
	a.say(offer(net6, 7, 6, 100))
	g.run(300 * ms)
	g.sent("update", "eth2: update fd00:1::/32 origin 7 seqno 6 metric 196")
}

func TestNoCopyIsSentForANeighborThatIsNoLongerHeard(t *testing.T) {
	g, a, _ := newLine(t)
	a.mute, a.deaf = true, true
	g.originate(net6)
	a.say(hello(0, 9, 400))
	g.run(2 * second)
	g.sent("update")
	g.originate()
	g.sent("eth1: ack-request")
}

// 3.7.2
func TestMoreThanEightNeighborsGetTwoCopiesAndAreNotAskedToAcknowledge(t *testing.T) {
	for count, asked := range map[int][]time.Duration{8: {0, 300 * ms, 900 * ms}, 9: nil} {
		g := newRig(t, wired)
		g.crowd(1, count, group, hello(0, 1, 6000), ihu(96, 6000))
		g.run(6 * second)
		g.originate(net6)
		g.crowd(1, count, group, tlv(3, u16(0)))
		g.run(2 * second)
		g.sentAt("ack-request", asked...)
		if asked == nil {
			g.sentAt("update", 0, 300*ms)
		}
	}
}

func TestCopiesAndProbesAllowForTheRoundTrip(t *testing.T) {
	g, a := newTunnel(t)
	a.echo(200*ms, 0)
	a.mute, a.deaf = true, true
	g.originate(net6)
	g.run(second)
	g.sentAt("update", 0, 500*ms)
	g.run(5 * second)
	g.sentAt("a: ack-request", 5*second, 5600*ms)
}

func TestAnAbsurdRoundTripDelaysACopyByTwoSecondsAtMost(t *testing.T) {
	g, a := newTunnel(t)
	a.echo(3*minute, 0)
	a.deaf = true
	g.originate(net6)
	g.run(3 * second)
	g.sentAt("update", 0, 2300*ms)
}

func TestAChangeGetsAllItsCopiesThoughAnOlderUpdateIsAtItsLast(t *testing.T) {
	g, a, _ := newLine(t)
	a.deaf = true
	g.originate(net6)
	g.run(2099 * ms)
	g.now = g.now.Add(ms)
	g.originate()
	g.run(3 * second)
	g.sentAt("eth1: retract", 0, 300*ms, 900*ms, 2100*ms)
}
