package transport

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"udprip/internal/node"
)

const (
	challengeGap = 50 * time.Millisecond
	nonceLife    = 30 * time.Second
	// The latest datagrams to a peer are kept for its first challenge.
	backlogSize = 16
	backlogLife = time.Second
	maxPeers    = 8192
)

// Addressed is a transport that knows what others call it.
type Addressed interface {
	node.Transport
	// Local is our address as the remote one sees it on that link.
	Local(link node.Link, remote netip.AddrPort) netip.AddrPort
	// Accepts reports whether a datagram sent to this address is meant for us.
	Accepts(to netip.AddrPort) bool
}

type refusal int

const (
	unsigned refusal = iota
	wrongKey
	misaddressed
	replayed
	unproven
	accepted
)

var refusals = [accepted]struct{ counter, why string }{
	unsigned:     {"unsigned", "they are not signed; give that router the same --key-file"},
	wrongKey:     {"wrong_key", "they are signed with a key that is not in our key file"},
	misaddressed: {"misaddressed", "they were signed for another router"},
	replayed:     {counter: "replayed"},
	unproven:     {counter: "challenged"},
}

// Signed signs what a transport sends, and passes on only what is signed, meant
// for us and fresh. As in RFC 8967, a sender proves by answering a challenge that
// its index is the current one, and its counter then rules out replays.
type Signed struct {
	Addressed
	warn func(error)
	// byLink is whether one address on two links stands for two peers.
	byLink bool

	mu             sync.Mutex
	signer         *signer // For the links that are not in linkSigners.
	linkSigners    map[node.Link]*signer
	index, counter uint64
	peers          map[place]*peer
	buffer         []byte
	refused        [accepted]uint64
	warned         map[complaint]bool
}

type complaint struct {
	about netip.Addr
	why   refusal
}

type place struct {
	link node.Link
	addr netip.AddrPort
}

type peer struct {
	link   node.Link // Where it was last heard.
	index  uint64
	window *window // Nil until it has answered a challenge.

	nonce             []byte
	drawn, challenged time.Time

	// Until we first answer its challenge, it can have accepted nothing from
	// us, so sending the backlog again duplicates nothing.
	answered bool
	backlog  []sentDatagram
}

type sentDatagram struct {
	at    time.Time
	bytes []byte
}

// SignIfKeyed wraps a transport, unless there are no keys. The first key signs,
// and any key is accepted.
func SignIfKeyed(inner Addressed, keys []Key, warn func(error)) Addressed {
	if len(keys) == 0 {
		return inner
	}
	return sign(inner, keys, warn)
}

func sign(inner Addressed, keys []Key, warn func(error)) *Signed {
	return &Signed{
		Addressed: inner, warn: warn, signer: newSigner(keys), index: binary.BigEndian.Uint64(random(8)),
		peers: map[place]*peer{}, warned: map[complaint]bool{},
	}
}

func random(size int) []byte {
	b := make([]byte, size)
	_, _ = rand.Read(b) // It never fails.
	return b
}

func (s *Signed) peer(link node.Link, addr netip.AddrPort) *peer {
	at := place{addr: addr}
	if s.byLink {
		at.link = link
	}
	p := s.peers[at]
	if p == nil {
		p = new(peer)
		if len(s.peers) < maxPeers {
			s.peers[at] = p
		}
	}
	return p
}

// Send implements node.Transport.
func (s *Signed) Send(p node.Packet) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.signerOf(p.Link).isKeyless() {
		s.Addressed.Send(p)
		return
	}
	if to := s.peer(p.Link, p.Addr); !to.answered {
		to.backlog = append(to.backlog[max(0, len(to.backlog)+1-backlogSize):], sentDatagram{time.Now(), bytes.Clone(p.Data)})
	}
	s.send(sealData, p)
}

func (s *Signed) send(kind sealKind, p node.Packet) {
	s.counter++
	s.buffer = s.signerOf(p.Link).sign(append(s.buffer[:0], p.Data...), seal{s.Local(p.Link, p.Addr), p.Addr, kind, s.index, s.counter})
	p.Data = s.buffer
	s.Addressed.Send(p)
}

// Flush implements node.Transport.
func (s *Signed) Flush() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.Addressed.Flush()
}

// Serve implements node.Transport.
func (s *Signed) Serve(receive func([]node.Packet)) error {
	return s.Addressed.Serve(func(batch []node.Packet) { receive(s.filter(batch)) })
}

func (s *Signed) filter(batch []node.Packet) []node.Packet {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.Addressed.Flush()
	passed := batch[:0]
	for _, datagram := range batch {
		signer := s.signerOf(datagram.Link)
		if signer.isKeyless() && !hasSeal(datagram.Data) {
			passed = append(passed, datagram)
			continue
		}
		body, l, why := signer.open(datagram.Data)
		if why == accepted {
			why = s.judge(datagram.Link, body, l)
		}
		if why != accepted {
			s.refuse(datagram, why)
		} else if l.kind == sealData {
			passed = append(passed, node.Packet{Link: datagram.Link, Addr: l.from, Data: body})
		}
	}
	return passed
}

func (s *Signed) judge(link node.Link, body []byte, l seal) refusal {
	if !s.Accepts(l.to) || l.index == s.index {
		return misaddressed
	}
	p := s.peer(link, l.from)
	p.link = link
	if l.kind == sealResponse && p.nonce != nil && bytes.Equal(body, p.nonce) && time.Since(p.drawn) < nonceLife {
		if p.nonce = nil; p.window == nil || p.index != l.index {
			p.index, p.window = l.index, &window{floor: l.counter, highest: l.counter}
		}
		return accepted
	}
	proven := p.window != nil && p.index == l.index
	switch {
	case proven && !p.window.admit(l.counter):
		return replayed
	case !proven:
		s.challenge(p, l.from)
	}
	if l.kind == sealChallenge {
		s.respond(p, l.from, body)
	} else if !proven {
		return unproven
	}
	return accepted
}

// challenge keeps its nonce until that is answered, however long the way.
func (s *Signed) challenge(p *peer, to netip.AddrPort) {
	now := time.Now()
	if p.nonce == nil || now.Sub(p.drawn) >= nonceLife {
		p.nonce, p.drawn = random(16), now
	} else if now.Sub(p.challenged) < challengeGap {
		return
	}
	p.challenged = now
	s.send(sealChallenge, node.Packet{Link: p.link, Addr: to, Data: p.nonce})
}

func (s *Signed) respond(p *peer, to netip.AddrPort, nonce []byte) {
	s.send(sealResponse, node.Packet{Link: p.link, Addr: to, Data: nonce})
	if p.answered {
		return
	}
	for at, other := range s.peers {
		isItsBroadcast := (!s.byLink || at.link == p.link) && s.Accepts(at.addr) && s.Local(p.link, at.addr) == s.Local(p.link, to)
		for _, sent := range other.backlog {
			if (other == p || isItsBroadcast) && time.Since(sent.at) < backlogLife {
				s.send(sealData, node.Packet{Link: p.link, Addr: to, Data: sent.bytes})
			}
		}
	}
	p.answered, p.backlog = true, nil
}

func (s *Signed) refuse(datagram node.Packet, why refusal) {
	s.refused[why]++
	from := datagram.Addr.Addr()
	c := complaint{from, why}
	if refusals[why].why == "" || s.warned[c] || len(s.warned) >= maxPeers {
		return
	}
	s.warned[c] = true
	switch {
	case s.signerOf(datagram.Link).isKeyless():
		s.warn(fmt.Errorf("dropped a packet from %s: it is signed, and we have no key file for that interface", from))
	case from.IsValid():
		s.warn(fmt.Errorf("dropping datagrams from %s: %s", from, refusals[why].why))
	default:
		s.warn(fmt.Errorf("dropping datagrams: %s", refusals[why].why))
	}
}

// Counters implements node.Transport.
func (s *Signed) Counters() []node.Counter {
	s.mu.Lock()
	defer s.mu.Unlock()
	counters := s.Addressed.Counters()
	for why, count := range s.refused {
		counters = append(counters, node.Counter{Name: refusals[why].counter, Value: count})
	}
	return counters
}
