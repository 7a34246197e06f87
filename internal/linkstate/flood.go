package linkstate

import (
	"slices"
	"time"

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
	serial uint32        // Of its arrival.
	at     time.Duration // As an uptime.
}

func (r *Router) offer(now time.Time, n *neighbor, origin id, how debt) {
	if n != nil && n.Up {
		r.owe(now, n, origin, how)
	}
}

func (r *Router) owe(now time.Time, n *neighbor, origin id, how debt) {
	n.debts = extended(n.debts, len(r.db.lsas))
	if old := n.debts[origin]; old != forward && old != share {
		n.queue = append(n.queue, origin)
	}
	n.debts[origin] = how
	r.alarms.flood.NoLaterThan(now)
}

// has notes that a neighbor, if known, has the LSA that we have.
func (n *neighbor) has(origin id) {
	if n != nil && int(origin) < len(n.debts) {
		n.debts[origin] = settled
	}
}

func (r *Router) shareDatabase(now time.Time, n *neighbor) {
	n.flooding = flooding{patience: retryShortest, acks: n.acks}
	for origin := range r.db.inOrder {
		if r.db.lsas[origin] != nil {
			r.owe(now, n, origin, share)
		}
	}
}

// flood sends what is owed, paced so as not to overrun a small socket buffer.
func (r *Router) flood(now time.Time) {
	for _, n := range r.neighbors {
		if len(n.queue) > 0 && now.Sub(n.burstBegan) >= floodPause {
			n.burst, n.burstBegan = 0, now
		}
		done := 0
		for ; done < len(n.queue) && n.burst < floodBurst; done++ {
			r.sendLSA(now, n, n.queue[done])
		}
		n.queue = slices.Delete(n.queue, 0, done)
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
	n.debts[origin] = settled
	came, uptime := &r.db.arrivals[origin], r.uptime(now)
	age := uptime - came.born
	if l == nil || spent(l.seq, age) {
		return
	}
	ttl, via := came.ttl, came.via[:]
	if how == share {
		ttl, via = int32(r.fullTTL()), nil
	}
	n.burst++
	r.stats.lsasSent++
	r.transmit(n, l.appendPacket(r.scratch[:0], ttl, via, r.name, age))
	if n.Acks {
		n.debts[origin], n.sent = unacknowledged, append(n.sent, sentLSA{origin, came.serial, uptime})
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
		done := 0
		for ; done < len(n.sent); done++ {
			s := n.sent[done]
			if n.debts[s.origin] != unacknowledged || r.db.arrivals[s.origin].serial != s.serial {
				continue
			}
			if due := r.started.Add(s.at + n.patience); now.Before(due) {
				r.alarms.retry.NoLaterThan(node.Later(due, now.Add(gatherTime)))
				break
			}
			r.stats.resent++
			r.offer(now, n, s.origin, share)
		}
		n.sent = slices.Delete(n.sent, 0, done)
		if len(n.sent) == 0 {
			n.sent = nil
		}
		if r.stats.resent > resent {
			n.patience = min(2*n.patience, retryLongest)
		}
	}
}
