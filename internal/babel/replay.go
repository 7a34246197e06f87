package babel

import (
	"bytes"
	"errors"
	"maps"
	"net/netip"
	"time"
)

// A MAC shows who made a packet, but not when. So each packet has a counter, and an index that is
// new whenever the counter starts over. A new index is believed only beside the answer to a
// challenge, which no recording can have (RFC 8967, 4.3).

var (
	errChallenged = errors.New("its sender has yet to answer our challenge")
	errReplayed   = errors.New("it was seen before")
	errUncounted  = errors.New("it is signed, but has no packet counter")
)

const (
	indexSize, longestIndex = 8, 32
	nonceSize, longestNonce = 16, 192

	// Challenges, and answers to them, keep this gap on average. A few may come closer, so
	// that one lost packet does not hide a restart for longer than the quietStart.
	challengeGap      = 300 * time.Millisecond
	challengeBurst    = 5
	challengeLifetime = 30 * time.Second
	// indexLifetime bounds how long a packet that was held up can still be played to us.
	indexLifetime = 5 * time.Minute
)

// signer is a link's own counter, and what it knows of those of others.
type signer struct {
	counter  uint32
	runIndex []byte
	senders  map[netip.Addr]*sender
}

// sender is a router whose packet had a good MAC.
type sender struct {
	index []byte
	// A radio may hold multicast back behind later unicast, so each has its own highest counter (RFC 9467).
	multicastCounter, unicastCounter uint32
	nonce                            []byte
	nonceExpires                     moment

	accepted, greeted   moment
	challenges, answers allowance
}

// allowance is when all that was sent would have left, had it kept the challengeGap.
type allowance struct{ spentUntil moment }

func (a *allowance) take(now moment) bool {
	if a.spentUntil-now > (challengeBurst-1)*challengeGap {
		return false
	}
	a.spentUntil = max(a.spentUntil, now) + challengeGap
	return true
}

func (r *Router) randomBytes(count int) (b []byte) {
	for len(b) < count {
		b = order.AppendUint64(b, r.random.Uint64())
	}
	return b[:count]
}

func (r *Router) appendCounter(l *link, packet []byte) []byte {
	if len(l.Keys) == 0 {
		return packet
	}
	if l.counter == 0 {
		l.runIndex = r.randomBytes(indexSize)
	}
	data := append(order.AppendUint32(make([]byte, 0, counterSize), l.counter), l.runIndex...)
	l.counter++
	return appendMessage(packet, message{kind: kindCounter, data: data})
}

// checkFresh refuses a packet that may be a recording, and handles the challenges that tell.
func (r *Router) checkFresh(l *link, from netip.Addr, byMulticast bool, messages []message) error {
	if len(l.Keys) == 0 {
		return nil
	}
	s := r.senderAt(l, from)
	if s == nil {
		return errChallenged
	}
	p := r.packFor(l, from)
	defer p.flush()
	var counted []byte
	proven := false
	for _, m := range messages {
		switch {
		case m.kind == kindCounter && counted == nil && len(m.data) <= 4+longestIndex:
			counted = m.data
		case m.kind == kindChallenge && !byMulticast && len(m.data) <= longestNonce:
			r.answerChallenge(s, p, m.data)
		case m.kind == kindChallengeReply:
			proven = proven || s.takeReply(r.now, m.data)
		}
	}
	if counted == nil {
		return errUncounted
	}
	counter, index := order.Uint32(counted), counted[4:]
	switch {
	case proven:
		if s.index != nil && !bytes.Equal(index, s.index) { // It has restarted.
			r.dropNeighbors(l, byLink, func(n *neighbor) bool { return n.addr == from })
		}
		s.index, s.multicastCounter, s.unicastCounter, s.accepted = bytes.Clone(index), counter, counter, r.now
		return nil
	case r.now-s.accepted >= indexLifetime || !bytes.Equal(index, s.index):
		r.challenge(s, p)
		return errChallenged
	}
	return s.count(r.now, counter, byMulticast)
}

// senderAt returns nil if there is no room for another.
func (r *Router) senderAt(l *link, addr netip.Addr) *sender {
	if s := l.senders[addr]; s != nil {
		return s
	}
	maps.DeleteFunc(l.senders, func(_ netip.Addr, s *sender) bool {
		return r.now-s.accepted >= indexLifetime && r.now >= s.nonceExpires
	})
	if len(l.senders) >= maxNeighborsOnLink {
		r.overLimit(maxNeighborsOnLink, "neighbors on "+l.name)
		return nil
	}
	if l.senders == nil {
		l.senders = map[netip.Addr]*sender{}
	}
	l.senders[addr] = &sender{}
	return l.senders[addr]
}

func (s *sender) count(now moment, counter uint32, byMulticast bool) error {
	highest := &s.unicastCounter
	if byMulticast {
		highest = &s.multicastCounter
	}
	if counter <= *highest {
		return errReplayed
	}
	*highest, s.accepted = counter, now
	return nil
}

// challenge repeats a nonce that is still open. With a new one each time, a reply
// over a slow link would always come too late.
func (r *Router) challenge(s *sender, p *packer) {
	if !s.challenges.take(r.now) {
		return
	}
	if s.nonce == nil || r.now >= s.nonceExpires {
		s.nonce, s.nonceExpires = r.randomBytes(nonceSize), r.now+challengeLifetime
	}
	p.add(message{kind: kindChallenge, data: s.nonce})
}

func (s *sender) takeReply(now moment, nonce []byte) bool {
	if s.nonce == nil || now >= s.nonceExpires || !bytes.Equal(nonce, s.nonce) {
		return false
	}
	s.nonce = nil
	return true
}

// answerChallenge also repeats our introduction, unless the link is up, since the challenger has dropped all that we sent so far.
func (r *Router) answerChallenge(s *sender, p *packer, nonce []byte) {
	if !s.answers.take(r.now) {
		return
	}
	p.add(message{kind: kindChallengeReply, data: nonce})
	i, known := p.link.findNeighbor(p.to)
	if r.now-s.greeted < time.Second || (known && p.link.neighbors[i].isUp()) {
		return
	}
	s.greeted = r.now
	p.add(message{kind: kindRouteRequest})
	if known {
		r.greet(p.link)
	}
}
