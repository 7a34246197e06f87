package babel_test

import (
	"slices"
	"testing"
	"time"

	"udprip/internal/babel"
	. "udprip/internal/testkit"
)

// A script is a row of TLVs. The type is an action and the peer that it concerns, and the value is its argument.
const (
	doSay = iota << 2
	doWhisper
	doSendRaw
	doWait
	doSetLink
	doSetHello
	doOriginate
	doToggle
)

var fuzzedSettings = []babel.Settings{wired, wireless, tunnel, passive, keyed("k"), keyed("l", "k"), naming("a", "e"), accepting(net4), sending(net4)}

func (p *peer) act(action byte, data []byte) {
	g, n := p.rig, len(data)
	switch action {
	case doSay:
		p.say(data)
	case doWhisper:
		p.whisper(data)
	case doSendRaw:
		p.send(group, data)
	case doWait:
		g.run(time.Duration(n*n) * ms / 4)
	case doSetLink:
		settings := fuzzedSettings[n%len(fuzzedSettings)]
		g.SetLink(g.now, p.link, settings) // A farewell is signed with the old keys.
		g.settings[p.link] = settings
	case doSetHello:
		g.SetHello(g.now, max(4*second>>(n%8), 100*ms))
	case doOriginate:
		g.originate([]string{net6, net4}[:n%3]...)
	case doToggle:
		p.mute, p.deaf, p.helloAt = n&1 != 0, n&2 != 0, g.now
	}
}

// The rig fails if the Router spins, or sends anything that is not well formed and signed.
func FuzzRouter(f *testing.F) {
	wait := tlv(doWait, make([]byte, 150))
	f.Add(slices.Concat(tlv(doSay, offer(net6, 7, 5, 100)), tlv(doSay+1, offer(net6, 7, 5, 300)), tlv(doSay, retraction(net6)), wait))
	f.Add(slices.Concat(tlv(doSay+3, offer(net4, 7, 5, 1)), tlv(doWhisper, seqnoRequest(net4, 7, 6, 9), routeRequest(net6)), tlv(doToggle+3, u16(0), []byte{0}), wait))
	f.Add(slices.Concat(tlv(doOriginate, u16(0)), tlv(doSay+2, seqnoRequest(net6, us, 2000, 9), wildcardRequest, ackRequest(1)), tlv(doSetHello, u16(0)), wait))
	f.Add(slices.Concat(tlv(doWhisper+3, tlv(18, u16(1)), tlv(19), tlv(17, u16(9, 9))), tlv(doSendRaw, packet(hello(0x8000, 9, 1), wildcardRetraction)), wait))
	f.Add(slices.Concat(tlv(doSay+2, with(hello(0, 2, 400), stamps(0)), with(ihu(9, 9), stamps(0, 0))), tlv(doSetLink+2, u16(0, 0, 0)), wait))
	f.Add(tlv(doSay, nextHop(1, "0a000009"), rawUpdate(1, 0xc0, 32, 0, 1, "0a010203"), with(rawUpdate(1, 0, 24, 2, 1, "09"), sourcePrefix)))
	f.Fuzz(func(t *testing.T, script []byte) {
		g := newRig(t, wired, tunnel, keyed("k"))
		peers := []*peer{g.join(1, "a"), g.join(1, "b"), g.join(2, "c"), g.join(3, "d")}
		for steps := 0; len(script) >= 2 && steps < 40; steps++ {
			end := min(2+int(script[1]), len(script))
			g.clear()
			peers[script[0]&3].act(script[0]&(7<<2), script[2:end])
			script = script[end:]
			Must(t, g.CheckTable())
			// A second has room for a greeting's twenty Hellos on each link, and for their answers.
			Equal(t, len(g.packets) < 100+int(g.now.Sub(g.since)/(5*ms)), true)
		}
		g.SetHello(g.now, 4*second)
		g.SetSubnets(g.now, nil)
		g.Originate(g.now, nil)
		g.peers = nil
		g.run(184 * second)
		prefixes, _ := g.Kept()
		Equal(t, prefixes+len(g.kernel)+len(g.Neighbors()), 0)
	})
}
