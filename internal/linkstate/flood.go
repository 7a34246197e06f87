package linkstate

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"udprip/internal/jsonwire"
	"udprip/internal/node"
)

// debt is what we owe a neighbor of one origin's LSA.
type debt uint8

const (
	settled debt = iota
	// forward passes it on as it came, with its ttl and path.
	forward
	// share sends it from the database, with a fresh ttl and path.
	share
	unacknowledged
)

// flooding is the state of our LSAs on their way to one neighbor.
type flooding struct {
	debts []debt // By origin.
	queue []id
	// sent lists, oldest first, those that may need to be sent again.
	sent     []sentLSA
	patience time.Duration

	burst      int
	burstBegan time.Time
	acks       []byte // JSON members that each begin with a comma.
}

type sentLSA struct {
	origin id
	lsa    *lsa
	at     time.Time
}

func (r *Router) offer(now time.Time, n *neighbor, origin id, how debt) {
	if n != nil && n.Up {
		n.owe(origin, how)
		r.alarms.flood.NoLaterThan(now)
	}
}

func (f *flooding) owe(origin id, how debt) {
	if missing := int(origin) + 1 - len(f.debts); missing > 0 {
		f.debts = append(f.debts, make([]debt, missing)...)
	}
	if old := f.debts[origin]; old != forward && old != share {
		f.queue = append(f.queue, origin)
	}
	f.debts[origin] = how
}

// has notes that a neighbor, if known, has the LSA that we have.
func (n *neighbor) has(origin id) {
	if n != nil && int(origin) < len(n.debts) {
		n.debts[origin] = settled
	}
}

func (r *Router) shareDatabase(now time.Time, n *neighbor) {
	n.flooding = flooding{patience: retryShortest, acks: n.acks}
	for origin, l := range r.db.lsas {
		if l != nil {
			n.owe(id(origin), share)
			r.alarms.flood.NoLaterThan(now)
		}
	}
}

// flood sends what is owed, paced so as not to overrun a small socket buffer.
func (r *Router) flood(now time.Time) {
	for _, n := range r.neighbors {
		if len(n.queue) > 0 && now.Sub(n.burstBegan) >= floodPause {
			n.burst, n.burstBegan = 0, now
		}
		for ; len(n.queue) > 0 && n.burst < floodBurst; n.queue = n.queue[1:] {
			r.sendLSA(now, n, n.queue[0])
		}
		if len(n.queue) > 0 {
			r.alarms.flood.NoLaterThan(n.burstBegan.Add(floodPause))
		}
	}
}

func (r *Router) sendLSA(now time.Time, n *neighbor, origin id) {
	l, how := r.db.lsas[origin], n.debts[origin]
	if how != forward && how != share {
		return
	}
	if n.debts[origin] = settled; l == nil || spent(l.seq, now.Sub(l.born)) {
		return
	}
	p := packet{
		kind: kindInfo, from: r.db.names[origin], to: broadcast, ttl: l.ttl, id: l.id, path: l.path, payload: l.payload,
		seq: l.seq, hasSeq: true, checksum: l.checksum, hasCheck: l.summed, age: now.Sub(l.born),
	}
	if how == share {
		p.ttl, p.path = r.fullTTL(), l.path[len(l.path)-1:]
	}
	n.burst++
	r.stats.lsasSent++
	if r.transmit(n, p.append(r.scratch[:0])); n.Acks {
		n.debts[origin], n.sent = unacknowledged, append(n.sent, sentLSA{origin, l, now})
		r.alarms.retry.NoLaterThan(now.Add(n.patience))
	}
}

func (r *Router) retry(now time.Time) {
	for _, n := range r.neighbors {
		if now.Before(n.reshareAt) {
			r.alarms.retry.NoLaterThan(n.reshareAt)
		} else if !n.reshareAt.IsZero() && n.Up {
			n.reshareAt = time.Time{}
			r.shareDatabase(now, n)
		}
		resent := r.stats.resent
		for ; len(n.sent) > 0; n.sent = n.sent[1:] {
			s := n.sent[0]
			if n.debts[s.origin] != unacknowledged || r.db.lsas[s.origin] != s.lsa {
				continue
			}
			if due := s.at.Add(n.patience); now.Before(due) {
				r.alarms.retry.NoLaterThan(node.Later(due, now.Add(gatherTime)))
				break
			}
			r.stats.resent++
			r.offer(now, n, s.origin, share)
		}
		if len(n.sent) == 0 {
			n.sent = nil
		}
		if r.stats.resent > resent {
			n.patience = min(2*n.patience, retryLongest)
		}
	}
}

func (r *Router) acknowledge(now time.Time, n *neighbor, origin []byte, got instance) {
	if n == nil || !n.Acks {
		return
	}
	n.acks = fmt.Appendf(jsonwire.AppendString(append(n.acks, ','), origin), ":[%d,%d]", got.seq, got.checksum)
	if r.alarms.ack.NoLaterThan(now.Add(ackDelay)); len(n.acks) > ackSize {
		r.sendAck(n)
	}
}

func (r *Router) sendAcks() {
	for _, n := range r.neighbors {
		if len(n.acks) > 0 {
			r.sendAck(n)
		}
	}
}

func (r *Router) sendAck(n *neighbor) {
	n.acks[0] = '{'
	p := packet{kind: kindAck, from: r.db.names[self], to: r.db.names[n.id], ttl: ackTTL, id: r.newID(), payload: append(n.acks, '}')}
	r.transmit(n, p.append(r.scratch[:0]))
	n.acks = n.acks[:0]
}

var errAck = errors.New("an ack needs {origin: [seq, checksum]}")

func (r *Router) receiveAck(from netip.AddrPort, p *packet) error {
	n := r.neighbor(p.from)
	forAnother := p.to != nil && string(p.to) != r.config.Name
	if n == nil || !n.Up || !mayBeAt(n.Addr, from) || forAnother {
		r.stats.ignored++
		return nil
	}
	n.patience = retryShortest
	var buffer [2]uint32
	return r.parser.Object(p.payloadJSON(), func(name []byte) error {
		value, err := r.parser.Value()
		pair := jsonwire.Numbers(buffer[:0], value)
		if err != nil || len(pair) != 2 {
			return errAck
		}
		if origin, l := r.db.find(name); l != nil && l.instance == (instance{pair[0], pair[1]}) {
			n.has(origin)
		}
		return nil
	})
}
