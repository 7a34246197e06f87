package babel

// relay is a neighbor's seqno request that we have passed on, and whose answer we owe.
type relay struct {
	retry
	origin   RouterID
	seqno    uint16
	hops     uint8
	from, to *neighbor
}

func (c choice) satisfies(origin RouterID, seqno uint16) bool {
	return c.origin != origin || !newer(seqno, c.seqno)
}

// receiveSeqnoRequest answers it, or passes it on toward the origin (RFC 8966, 3.8.1.2).
func (r *Router) receiveSeqnoRequest(n *neighbor, m *message) {
	r.stats.seqnoRequestsReceived++
	d := r.table.byPrefix[m.prefix]
	switch {
	case d == nil || !d.chosen.exists() || !n.link.Send.Allows(d.prefix):
	case d.isOwn():
		if m.origin == r.id && newer(m.seqno, r.seqno) {
			r.raiseSeqno(m.seqno)
		}
		r.enqueue(n.link, d)
	case d.chosen.satisfies(m.origin, m.seqno):
		r.enqueue(n.link, d)
	case m.hops > 1 && !d.relay.covers(m):
		d.relay = &relay{retry: r.startRetry(), origin: m.origin, seqno: m.seqno, hops: m.hops - 1, from: n}
		r.tendRelay(d)
	}
}

// covers reports whether the answer to a pending request, if there is one, will serve this one too.
func (pending *relay) covers(m *message) bool {
	return pending != nil && pending.to != nil && pending.origin == m.origin && !newer(m.seqno, pending.seqno)
}

// tendRelay passes on the answer when it has come. Until then it repeats the request. If our route
// moves meanwhile, the first copy may be lost with the old way, so we make the same request along the new one.
func (r *Router) tendRelay(d *dest) {
	pending := d.relay
	if pending == nil {
		return
	}
	if !d.chosen.exists() || d.chosen.satisfies(pending.origin, pending.seqno) {
		d.relay = nil
		r.trigger(d, d.chosen)
		return
	}
	isResend := r.now >= pending.due
	if isResend && !r.advance(&pending.retry) {
		d.relay = nil
		return
	}
	to := r.relayTarget(d, pending.from)
	if to != nil && (isResend || to != pending.to) {
		r.request(&to.requests, message{kind: kindSeqnoRequest, prefix: d.prefix, origin: pending.origin, seqno: pending.seqno, hops: pending.hops})
	}
	pending.to = to
	r.revisitAt(d, pending.due)
}

// relayTarget prefers the chosen route, then a feasible one, then any. It is never the neighbor that asked, and may be nil.
func (r *Router) relayTarget(d *dest, asker *neighbor) (to *neighbor) {
	if d.chosen.from != asker {
		return d.chosen.from
	}
	for i := range d.routes {
		switch rt := &d.routes[i]; {
		case rt.from == asker || !r.isCandidate(d, rt):
		case d.mayUse(rt):
			return rt.from
		default:
			to = rt.from
		}
	}
	return to
}
