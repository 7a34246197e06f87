package babel

import "net/netip"

const (
	// requestHops must exceed the diameter of the network.
	requestHops = 255
	mostResends = 3
)

// retry is the timer of a seqno request. It starts at a quarter of a Hello interval, and doubles.
type retry struct {
	due     moment
	resends int
}

func (r *Router) startRetry() retry { return retry{due: r.now + r.hello/4} }

// advance reports whether the request may be sent once more.
func (r *Router) advance(t *retry) bool {
	t.resends++
	t.due = r.now + r.hello/4<<t.resends
	return t.resends <= mostResends
}

// needsSeqno reports whether only feasibility keeps us from a route that we want (RFC 8966, 3.8.2).
func (r *Router) needsSeqno(d *dest, rt *route) bool {
	isWanted := rt.total() < d.chosen.metric && !d.mayUse(rt)
	isStale := rt.outdated && rt.from == d.chosen.from
	return (isWanted || isStale) && d.source(rt.origin) != nil && r.isCandidate(d, rt)
}

// requestSeqno asks each neighbor that offers such a route, and asks again for a while.
func (r *Router) requestSeqno(d *dest, before choice) {
	isResend := d.asking != nil && r.now >= d.asking.due
	if isResend && !r.advance(d.asking) {
		d.asking = nil // The next periodic update will start over.
		return
	}
	needed, sent := false, false
	for i := range d.routes {
		rt := &d.routes[i]
		if !r.needsSeqno(d, rt) {
			rt.asked = false
			continue
		}
		needed = true
		if isResend || !rt.asked {
			rt.asked, sent = true, true
			r.postSeqnoRequest(&rt.from.requests, d, rt.origin)
		}
	}
	switch {
	case !needed:
		d.asking = nil
		r.askAround(d, before)
	case sent && d.asking == nil:
		d.asking = new(r.startRetry())
	}
	if d.asking != nil {
		r.revisitAt(d, d.asking.due)
	}
}

// askAround follows a loss that leaves no offer. A neighbor that went through us may have
// another way, which split horizon has kept from us, and babeld is in no hurry to tell of it.
func (r *Router) askAround(d *dest, before choice) {
	if d.chosen.exists() || before.from == nil || d.source(before.origin) == nil {
		return
	}
	for _, l := range r.links {
		if l.offers(d, before) && len(l.neighbors) > 0 {
			r.postSeqnoRequest(&l.requests, d, before.origin)
		}
	}
}

func (r *Router) postSeqnoRequest(b *backlog, d *dest, origin RouterID) {
	r.request(b, message{kind: kindSeqnoRequest, prefix: d.prefix, origin: origin, seqno: d.source(origin).seqno + 1, hops: requestHops})
}

// askForHeld names each lost prefix to a neighbor that has come up, since babeld and FRR mostly ignore a request for all.
func (r *Router) askForHeld(n *neighbor) {
	for _, d := range r.table.all {
		if d.isHeld() && d.routeFrom(n) == nil {
			r.request(&n.requests, message{kind: kindRouteRequest, prefix: d.prefix})
		}
	}
}

// retractUnknown answers the neighbor's requests for prefixes of which we know nothing.
func (r *Router) retractUnknown(n *neighbor, p *packer) {
	for _, prefix := range n.unknown {
		if r.table.byPrefix[prefix] == nil { // One that has come meanwhile has its own update.
			p.add(message{kind: kindUpdate, prefix: prefix, addr: n.link.ipv4, origin: r.id, interval: r.updateInterval(), metric: Infinity})
		}
	}
	n.unknown = nil
}

// receiveRouteRequest answers with a retraction if there is no route (RFC 8966, 3.8.1.1).
func (r *Router) receiveRouteRequest(n *neighbor, prefix netip.Prefix) {
	switch d := r.table.byPrefix[prefix]; {
	case !prefix.IsValid():
		r.sendTableSoon(n.link)
	case d != nil:
		r.enqueue(n.link, d)
	default: // It gets no place in the table, which requests could otherwise fill.
		n.unknown = append(n.unknown, prefix)
		r.wakeAt(r.now)
	}
}
