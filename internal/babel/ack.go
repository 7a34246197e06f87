package babel

import (
	"cmp"
	"slices"
	"time"
)

const (
	ackRequestSize = 8
	// ackPatience is what we ask of the neighbor. We wait for ackTimeout, and twice as long after each copy.
	ackPatience = 50 * time.Millisecond
	ackTimeout  = 300 * time.Millisecond
	mostCopies  = 4
	// longestRoundTrip is the most that we allow for, since a neighbor can claim any.
	longestRoundTrip = 2 * time.Second
	// On a link with more neighbors than this, their acknowledgments would cost more than a second copy does.
	mostAckers    = 8
	copiesToCrowd = 2
)

// acknowledger repeats a link's urgent updates until every neighbor has them (RFC 8966, 3.3 and 3.7.2).
type acknowledger struct {
	opaque  uint16
	unacked []*sentPacket
}

type sentPacket struct {
	opaque     uint16
	updates    []sentUpdate
	waitingFor []*neighbor
	// asksAcks is false for a crowd.
	asksAcks bool
	due      moment
}

type sentUpdate struct {
	dest   *dest
	copies uint8
}

func (a *acknowledger) ackRequest() message {
	a.opaque++
	return message{kind: kindAckRequest, seqno: a.opaque, interval: ackPatience}
}

func isUnheard(n *neighbor) bool { return n.rxcost == Infinity }

func (r *Router) awaitAcks(l *link, p *packer, updates []sentUpdate) {
	sent := &sentPacket{updates: updates, waitingFor: slices.DeleteFunc(slices.Clone(l.neighbors), isUnheard)}
	if len(sent.waitingFor) == 0 {
		return
	}
	sent.asksAcks = len(sent.waitingFor) <= mostAckers
	if sent.asksAcks {
		request := l.ackRequest()
		sent.opaque = request.seqno
		p.add(request)
	}
	copies := slices.MinFunc(updates, func(a, b sentUpdate) int { return int(a.copies) - int(b.copies) }).copies
	slowest := slices.MaxFunc(sent.waitingFor, func(a, b *neighbor) int { return cmp.Compare(a.rtt, b.rtt) })
	sent.due = r.now + ackTimeout<<(copies-1) + min(slowest.rtt, longestRoundTrip)
	l.unacked = append(l.unacked, sent)
	r.wakeAt(sent.due)
}

func (a *acknowledger) receiveAck(from *neighbor, opaque uint16) {
	a.unacked = slices.DeleteFunc(a.unacked, func(sent *sentPacket) bool {
		if sent.asksAcks && sent.opaque == opaque {
			sent.waitingFor = slices.DeleteFunc(sent.waitingFor, func(n *neighbor) bool { return n == from })
		}
		return len(sent.waitingFor) == 0
	})
}

func (r *Router) resendUnacknowledged(l *link) {
	l.unacked = slices.DeleteFunc(l.unacked, func(sent *sentPacket) bool {
		if !r.due(sent.due) {
			return false
		}
		if len(slices.DeleteFunc(sent.waitingFor, isUnheard)) > 0 {
			r.resend(l, sent)
		}
		return true
	})
}

func (r *Router) resend(l *link, sent *sentPacket) {
	most := uint8(copiesToCrowd)
	if sent.asksAcks {
		most = mostCopies
	}
	for _, u := range sent.updates {
		if u.copies < most {
			r.stats.resent++
			l.enqueueCopy(u.dest, u.copies)
		} else if u.dest.isHeld() {
			u.dest.unacknowledged = true
		}
	}
}

// unconfirmed returns the held destinations of which an update is on its way.
func (r *Router) unconfirmed() map[*dest]bool {
	dests := map[*dest]bool{}
	note := func(d *dest) {
		if d.isHeld() {
			dests[d] = true
		}
	}
	for _, l := range r.links {
		for _, d := range l.urgent {
			note(d)
		}
		for _, sent := range l.unacked {
			for _, u := range sent.updates {
				note(u.dest)
			}
		}
	}
	return dests
}
