package babel_test

import (
	"encoding/binary"
	"testing"
	"time"

	"udprip/internal/babel"
	. "udprip/internal/testkit"
)

// The sections here are those of RFC 9616.

func stamps(times ...time.Duration) []byte {
	var body []byte
	for _, t := range times {
		body = binary.BigEndian.AppendUint32(body, uint32(t.Microseconds()))
	}
	return tlv(3, body)
}

// timedPeer knows the Router's clock from its Hellos.
type timedPeer struct {
	*peer
	epoch time.Time
}

func newTunnel(t *testing.T) (*rig, timedPeer) {
	g := newRig(t, tunnel)
	a := g.join(1, "a")
	g.run(4 * second)
	v := g.find("hello")[0]
	return g, timedPeer{a, g.since.Add(v.at.Truncate(time.Microsecond) - time.Duration(binary.BigEndian.Uint32(v.body[8:]))*time.Microsecond)}
}

func (p timedPeer) ourClock() time.Duration { return p.rig.now.Sub(p.epoch) }

// echo returns a Hello that we sent so long ago, and that the peer kept for a while. Its clock wraps meanwhile.
func (p timedPeer) echo(ago, kept time.Duration) {
	p.say(with(p.hello(), stamps(kept-ms)), with(ihu(96, 1200), stamps(p.ourClock()-ago, -ms)))
}

// 3.2
func TestARoundTripLeavesOutHowLongTheNeighborKeptOurHello(t *testing.T) {
	_, a := newTunnel(t)
	a.echo(2030*ms, 2*second)
	Equal(t, a.seen().RTT, 30*ms)
}

// 3.2 and 6
func TestAnIHUReturnsTheTimestampOfTheLastHelloAndItsArrival(t *testing.T) {
	g, a := newTunnel(t)
	a.say(with(a.hello(), stamps(77*ms)))
	want := stamps(77*ms, a.ourClock())
	g.run(12 * second)
	Equal(t, g.find("ihu")[0].body[14:], want)
}

// 3.2
func TestOnlyATunnelSendsTimestampsAndAnIHUOnlyIfItHasSome(t *testing.T) {
	g := newRig(t, wired, tunnel)
	g.stranger(1, "a").say(with(hello(0, 1, 400), stamps(0)))
	g.wrote(0, "2a02 0018  0406 0000 .... 0190  050e 0300 0060 04b0 000000000000000a")
	g.stranger(2, "a").say(hello(0, 1, 400))
	g.wrote(0, "2a02 001e  040c 0000 .... 0190 0304 ........  050e 0300 0060 04b0 000000000000000a")
}

// 3.2
func TestEachPacketOfTimedIHUsHasAHello(t *testing.T) {
	g := newRig(t, tunnel)
	g.crowd(1, 100, group, with(hello(0, 1, 400), stamps(0)))
	g.run(0)
	Equal(t, len(g.find("ihu")), 100)
	Equal(t, len(g.find("hello")), 3)
}

// 3.2
func TestASampleNeedsAHelloAndAnIHUInOnePacket(t *testing.T) {
	_, a := newTunnel(t)
	echo := with(ihu(96, 1200), stamps(a.ourClock()-30*ms, 0))
	a.say(with(a.hello(), stamps(0)))
	a.say(echo)
	a.say(a.hello(), echo)
	Equal(t, a.seen().RTT, 0)
}

// 3.3
func TestTimestampsFromTheFutureOrOlderThanThreeMinutesGiveNoSample(t *testing.T) {
	_, a := newTunnel(t)
	for _, times := range [][2]time.Duration{{-ms, 0}, {181 * second, 179 * second}, {second, -ms}, {179 * second, 181 * second}} {
		a.echo(times[0], times[1])
		Equal(t, a.seen().RTT, 0)
	}
	a.echo(180*second, 179*second)
	Equal(t, a.seen().RTT, second)
}

// 4.1
func TestRoundTripsAreSmoothed(t *testing.T) {
	_, a := newTunnel(t)
	a.echo(100*ms, 0)
	a.echo(1100*ms, 0)
	Equal(t, a.seen().RTT.Round(ms), 264*ms)
}

func TestASlowHandshakeIsSoonForgotten(t *testing.T) {
	_, a := newTunnel(t)
	a.echo(5*second, 0)
	for range 5 {
		a.echo(100*ms, 0)
	}
	Equal(t, a.seen().RTT, 100*ms)
	a.echo(50*ms, 0)
	Equal(t, a.seen().RTT.Round(ms), 92*ms)
}

// 4.2
func TestATunnelCostsUpTo150MoreBetween10And120Milliseconds(t *testing.T) {
	for rtt, cost := range map[time.Duration]uint16{ms: 96, 10 * ms: 96, 65 * ms: 171, 120 * ms: 246, second: 246} {
		g, a := newTunnel(t)
		a.echo(rtt, 0)
		a.costs(cost)
		g.set(1, babel.Settings{})
		a.costs(96)
	}
}

// 6.1 and 6.2
func TestALongTimestampIsReadAndAShortOneIgnored(t *testing.T) {
	_, a := newTunnel(t)
	sent := a.ourClock() - 30*ms
	a.say(with(a.hello(), tlv(3, u16(0))), with(ihu(50, 1200), stamps(sent, 0)))
	a.say(with(a.hello(), stamps(0)), with(ihu(40, 1200), stamps(sent)))
	a.costs(40)
	Equal(t, a.seen().RTT, 0)
	a.say(with(a.hello(), stamps(0, second)), with(ihu(96, 1200), stamps(sent, 0, second)))
	Equal(t, a.seen().RTT, 30*ms)
}

// 3.2
func TestEveryHelloOnATunnelHasATimestamp(t *testing.T) {
	g := newRig(t, tunnel)
	g.stranger(1, "a").whisper(hello(0x8000, 1, 400))
	Equal(t, len(g.find("unicast-hello")[0].body), 12)
}

// 3.2
func TestATimedIHUHasItsHelloBehindUntimedOnesToo(t *testing.T) {
	g := newRig(t, tunnel)
	g.crowd(1, 100, group, hello(0, 1, 400))
	g.stranger(1, "2:0").say(with(hello(0, 1, 400), stamps(0)))
	Equal(t, g.find("ihu 2:0")[0].packet, g.find("hello")[1].packet)
}

// 3.2
func TestClocksThatDriftNeverGiveANegativeRoundTrip(t *testing.T) {
	_, a := newTunnel(t)
	a.echo(4*second, 4001*ms)
	Equal(t, a.seen().RTT, time.Microsecond)
}
