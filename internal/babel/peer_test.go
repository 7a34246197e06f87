package babel_test

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/babel"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// peer is a scripted neighbor. The one named "a" is fe80::a.
type peer struct {
	rig           *rig
	link          node.Link
	addr, to      netip.Addr
	seqno, rxcost uint16
	helloAt       time.Time
	// A mute peer sends no Hellos by itself, and a deaf one no answers.
	mute, deaf bool
	key, index []byte
	counter    uint32
}

// stranger returns a peer that says only what the test has it say.
func (g *rig) stranger(link node.Link, name string) *peer {
	p := &peer{rig: g, link: link, addr: netip.MustParseAddr("fe80::" + name), to: group, rxcost: 96, mute: true, deaf: true}
	if keys := g.settings[link].Keys; len(keys) > 0 {
		p.key, p.index = keys[0], []byte("run 1")
	}
	return p
}

// join returns a peer that is up, and stays so. Its last Hello was a second ago.
func (g *rig) join(link node.Link, name string) *peer {
	p := g.stranger(link, name)
	p.mute, p.deaf, g.peers = false, false, append(g.peers, p)
	if p.key != nil {
		p.say()
	}
	p.beat()
	g.settle()
	return p
}

// crowd has many strangers say the same.
func (g *rig) crowd(link node.Link, count int, to netip.Addr, tlvs ...[]byte) {
	for i := range count {
		p := g.stranger(link, fmt.Sprintf("1:%x", i))
		p.deliver(to, p.pack(to, tlvs...))
	}
}

func (p *peer) hello() []byte {
	p.seqno++
	return hello(0, p.seqno, 400)
}

func (p *peer) beat() {
	p.helloAt = p.rig.now.Add(4 * second)
	p.deliver(p.to, p.pack(p.to, p.hello(), ihu(p.rxcost, 1200)))
}

func (p *peer) answer(v sentTLV) {
	switch {
	case p.deaf || v.link != p.link || (v.to != group && v.to != p.addr):
	case v.text == "ack-request":
		p.deliver(ourAddr, p.pack(ourAddr, tlv(3, v.body[2:4])))
	case v.text == "challenge":
		p.deliver(ourAddr, p.pack(ourAddr, tlv(19, v.body)))
	}
}

// pack signs the packet if the peer has a key.
func (p *peer) pack(to netip.Addr, tlvs ...[]byte) []byte {
	if p.key == nil {
		return packet(tlvs...)
	}
	p.counter++
	return p.sign(to, packet(slices.Concat(tlvs...), tlv(17, binary.BigEndian.AppendUint32(nil, p.counter), p.index)))
}

func (p *peer) sign(to netip.Addr, data []byte) []byte {
	return slices.Concat(data, tlv(16, mac(p.key, p.addr, to, data)))
}

// deliver wipes the datagram afterwards, as a transport may.
func (p *peer) deliver(to netip.Addr, data []byte) {
	data = slices.Clone(data)
	defer clear(data)
	p.rig.Receive(p.rig.now, node.Packet{Link: p.link, Multicast: to == group, Addr: netip.AddrPortFrom(p.addr, 6696), Data: data})
}

// send leaves in the rig's log only what comes of this datagram at once.
func (p *peer) send(to netip.Addr, data []byte) {
	p.rig.clear()
	p.deliver(to, data)
	p.rig.run(0)
}

func (p *peer) say(tlvs ...[]byte) { p.send(p.to, p.pack(p.to, tlvs...)) }

func (p *peer) whisper(tlvs ...[]byte) { p.send(ourAddr, p.pack(ourAddr, tlvs...)) }

// seen returns what the Router knows of the peer, or zero.
func (p *peer) seen() babel.Neighbor {
	for _, n := range p.rig.Neighbors() {
		if n.Addr == p.addr && n.Link == p.link {
			return n
		}
	}
	return babel.Neighbor{}
}

func (p *peer) costs(want uint16) {
	p.rig.t.Helper()
	Equal(p.rig.t, p.seen().Cost, want)
}

// offerMany delivers routes to the first so many numbered prefixes, in full packets.
func (p *peer) offerMany(count int) {
	for _, data := range manyOffers(count) {
		p.deliver(group, data)
	}
}
