package babel_test

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	. "udprip/internal/testkit"
)

// The sections here are those of RFC 8967.

// challenged has the peer speak, and returns the nonce that it is sent.
func (p *peer) challenged() []byte {
	p.rig.t.Helper()
	p.say(ackRequest(1))
	p.rig.sent("", short(p.addr)+": challenge", short(p.addr)+": counter")
	return p.rig.log[0].body
}

func (p *peer) proves(nonce []byte) bool {
	return p.accepted(ourAddr, p.pack(ourAddr, ackRequest(1), tlv(19, nonce)))
}

// 4.2
func TestEachPacketHasAHigherCounterOrAFreshIndex(t *testing.T) {
	g := newRig(t, keyed("k"))
	g.SetPacketCounter(math.MaxUint32 - 1)
	g.run(16 * second)
	sent := g.find("counter")
	for i, want := range []uint32{math.MaxUint32 - 1, math.MaxUint32, 0, 1} {
		Equal(t, binary.BigEndian.Uint32(sent[i].body), want)
		Equal(t, slices.Equal(sent[i].body[4:], sent[0].body[4:]), i < 2)
	}
}

// 4.3
func TestAnUnknownSenderIsBelievedOnlyWithTheAnswerToAChallenge(t *testing.T) {
	g := newRig(t, keyed("k"))
	a := g.stranger(1, "a")
	a.index = nil
	Equal(t, a.proves(nil), false)
	g.run(second)
	nonce := a.challenged()
	Equal(t, a.proves(nonce[1:]), false)
	Equal(t, g.stranger(1, "b").proves(nonce), false)
	Equal(t, len(g.Neighbors()), 0)
	Equal(t, a.proves(nonce), true)
	Equal(t, a.accepted(group, a.ping(group)), true)
	g.counts("challenged", 4)
}

// 4.3 and 4.3.1.3
func TestANewIndexIsChallengedWithANewNonceThatServesOnce(t *testing.T) {
	g, a := newSigned(t)
	a.deaf, a.index = true, []byte("run 2")
	nonce := a.challenged()
	Equal(t, a.proves(nonce), true)
	g.run(second)
	a.index = []byte("run 3")
	Equal(t, a.proves(nonce), false)
	Equal(t, slices.Equal(g.find("challenge")[0].body, nonce), false)
}

// 4.3.1.1 and 4.3.1.2
func TestChallengesAndRepliesComeEvery300MillisecondsAfterABurstOfFive(t *testing.T) {
	g := newRig(t, keyed("k"))
	a := g.stranger(1, "a")
	for range 70 {
		a.deliver(ourAddr, a.pack(ourAddr, tlv(18, []byte("nonce"))))
		g.run(10 * ms)
	}
	for _, text := range []string{"challenge", "reply"} {
		g.sentAt(text, 0, 10*ms, 20*ms, 30*ms, 40*ms, 300*ms, 600*ms)
	}
}

// 4.3.1.1
func TestAChallengeKeepsItsNonceFor30Seconds(t *testing.T) {
	g := newRig(t, keyed("k"))
	a := g.stranger(1, "a")
	nonce := a.challenged()
	g.run(second)
	Equal(t, a.challenged(), nonce)
	g.run(29 * second)
	Equal(t, a.proves(nonce), false)
	nonce = g.find("challenge")[0].body
	g.run(29999 * ms)
	Equal(t, a.proves(nonce), true)
}

func TestAProvenNewIndexShowsARestart(t *testing.T) {
	g, a := newSigned(t)
	a.say(offer(net6, 7, 5, 100))
	a.deaf, a.index = true, []byte("run 2")
	nonce := a.challenged()
	g.routes(net6, "a 196")
	a.proves(nonce)
	g.routes(net6, "held")
}

// 4.3
func TestACounterThatIsNotHigherIsDroppedWithoutAChallenge(t *testing.T) {
	g, a := newSigned(t)
	older, newer := a.ping(group), a.ping(group)
	Equal(t, a.accepted(group, newer), true)
	for _, data := range [][]byte{newer, older} {
		a.send(group, data)
		g.sent("")
	}
	g.counts("replayed", 2)
}

// RFC 9467, 3.1
func TestMulticastAndUnicastAreCountedApart(t *testing.T) {
	_, a := newSigned(t)
	multicast, unicast := a.ping(group), a.ping(ourAddr)
	Equal(t, a.accepted(ourAddr, unicast), true)
	Equal(t, a.accepted(group, multicast), true)
	Equal(t, a.accepted(ourAddr, unicast), false)
}

// RFC 9467, 3.1
func TestTheAnswerToAChallengeSetsBothCounters(t *testing.T) {
	a := newRig(t, keyed("k")).stranger(1, "a")
	nonce := a.challenged()
	multicast, unicast := a.ping(group), a.ping(ourAddr)
	Equal(t, a.proves(nonce), true)
	Equal(t, a.accepted(group, multicast), false)
	Equal(t, a.accepted(ourAddr, unicast), false)
}

// 4.3
func TestOnlyThePacketsFirstCounterCountsAndItMustHaveOne(t *testing.T) {
	_, a := newSigned(t)
	Equal(t, a.accepted(group, a.sign(group, packet(ackRequest(1)))), false)
	Equal(t, a.accepted(group, a.pack(group, ackRequest(1), tlv(17, u16(0, 0), a.index))), false)
	Equal(t, a.accepted(group, a.pack(group, ackRequest(1), tlv(17, u16(1, 0), a.index))), true)
}

// 4.3.1.2 and 6.3
func TestAChallengeIsAnsweredFirstOfAllButOnlyIfItCameByUnicast(t *testing.T) {
	g := newRig(t, keyed("k"))
	a := g.stranger(1, "a")
	a.say(tlv(18, []byte("to all")))
	g.sent("reply")
	a.whisper(tlv(18, make([]byte, 193)), tlv(18, []byte("nonce")), tlv(18))
	g.sent("reply", "a: reply nonce", "a: reply ")
	Equal(t, g.find("reply")[0].packet, 0)
}

func TestAChallengerThatDoesNotHearUsIsGreetedAgainButNotForEveryChallenge(t *testing.T) {
	g, a := newSigned(t)
	challenge := func(hellos, requests int) {
		t.Helper()
		a.whisper(tlv(18, []byte("nonce")))
		g.run(400 * ms)
		Equal(t, [2]int{len(g.find("hello")), len(g.find("a: request *"))}, [2]int{hellos, requests})
	}
	challenge(0, 0)
	a.say(ihu(infinity, 1200))
	challenge(3, 1)
	challenge(0, 0)
}

// 4.4
func TestAnIndexIsForgottenFiveMinutesAfterItsLastGoodPacket(t *testing.T) {
	g, a := newSigned(t)
	a.mute, a.deaf = true, true
	var data []byte
	for range 2 {
		g.run(298 * second)
		data = a.ping(group)
		Equal(t, a.accepted(group, data), true)
	}
	g.run(299 * second)
	a.send(group, data)
	g.run(second)
	a.challenged()
}

func TestALinkKeepsAtMost256SendersAndDropsThoseThatNeverAnswer(t *testing.T) {
	g, a := newSigned(t)
	g.run(minute)
	g.clear()
	g.crowd(1, 256, group)
	Equal(t, len(g.find("challenge")), 255)
	g.counts("over_limit", 1)
	Equal(t, a.accepted(group, a.ping(group)), true)
	g.run(30 * second)
	g.stranger(1, "b").challenged()
}

func TestARecordingOfAnEarlierRunCostsNoRoute(t *testing.T) {
	g, a := newSigned(t)
	a.say(offer(net6, 7, 5, 100))
	a.send(group, a.sign(group, packet(wildcardRetraction, tlv(17, u16(9, 9), []byte("run 0")))))
	g.sent("challenge", "a: challenge")
	g.routes(net6, "a 196")
}

// 6.2
func TestAnIndexHasAtMost32Bytes(t *testing.T) {
	g := newRig(t, keyed("k"))
	a := g.stranger(1, "a")
	a.index = make([]byte, 33)
	a.say()
	g.sent("")
	a.index = a.index[:32]
	Equal(t, a.proves(a.challenged()), true)
}
