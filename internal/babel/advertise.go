package babel

import (
	"cmp"
	"slices"
	"time"
)

// Tables that neighbors ask for keep a gap, which is long enough to send one several times over.
const (
	tableGap         = 300 * time.Millisecond
	tableGapPerRoute = 100 * time.Microsecond
)

// advertiser is the updates that a link has yet to carry. They are written when their
// turn comes, and so say what is true then: a route, or its retraction.
type advertiser struct {
	// urgent is in order, and copies says how often each of its destinations was sent before.
	urgent []*dest
	copies map[*dest]uint8
	// rest is what is left of a whole table, which yields to the urgent ones. If a neighbor
	// asked for it, it is acknowledged as they are.
	rest        []*dest
	restIsAsked bool
	// tableWanted is whether a neighbor waits for all routes. They were last sent at lastTable.
	tableWanted          bool
	lastTable, nextTable moment
	pacer
	acknowledger
}

func (r *Router) updateInterval() time.Duration { return hellosPerUpdate * r.hello }

// offers reports whether a choice is advertised on the link.
func (l *link) offers(d *dest, c choice) bool {
	isBelowHorizon := c.from != nil && c.from.link == l && l.splitsHorizon()
	return c.exists() && !isBelowHorizon && l.Send.Allows(d.prefix)
}

// advertiseChange triggers an update for what matters at once (RFC 8966, 3.7.2). A small change
// of the metric waits for the next sweep. A new seqno waits for the periodic update, and so does
// a small change over a link whose cost is measured, for that never stands still.
func (r *Router) advertiseChange(d *dest, before choice) {
	after := d.chosen
	drift := int(max(after.metric, before.metric) - min(after.metric, before.metric))
	switch {
	case after.exists() != before.exists(), after.origin != before.origin, 16*drift > int(before.metric):
		r.trigger(d, before)
	case after.from != before.from:
		r.triggerAtHorizon(d, before)
		fallthrough
	default:
		isMeasured := after.from != nil && after.from.link.Type != Wired
		d.drifted = d.drifted || (drift > 0 && !isMeasured)
	}
}

// trigger tells each link that has the route now, or had it before.
func (r *Router) trigger(d *dest, before choice) {
	d.drifted = false
	for _, l := range r.links {
		if l.offers(d, d.chosen) || l.offers(d, before) {
			r.enqueue(l, d)
		}
	}
}

// triggerAtHorizon tells only the links on which split horizon has begun or ceased to hide the route.
func (r *Router) triggerAtHorizon(d *dest, before choice) {
	for _, l := range r.links {
		if l.offers(d, d.chosen) != l.offers(d, before) {
			r.enqueue(l, d)
		}
	}
}

func (r *Router) enqueue(l *link, d *dest) {
	l.enqueueCopy(d, 0)
	r.wakeAt(r.now)
}

func (a *advertiser) enqueueCopy(d *dest, copies uint8) {
	earlier, queued := a.copies[d]
	if queued {
		a.copies[d] = min(earlier, copies)
		return
	}
	if a.copies == nil {
		a.copies = map[*dest]uint8{}
	}
	a.urgent, a.copies[d] = append(a.urgent, d), copies
}

// tableFor returns what a link is told periodically, in the order that compresses best.
func (r *Router) tableFor(l *link) (dests []*dest) {
	for _, d := range r.table.all {
		if l.offers(d, d.chosen) || (d.isHeld() && l.Send.Allows(d.prefix)) {
			dests = append(dests, d)
		}
	}
	slices.SortFunc(dests, func(a, b *dest) int {
		return cmp.Or(cmp.Compare(a.chosen.origin.number(), b.chosen.origin.number()), a.prefix.Compare(b.prefix))
	})
	return dests
}

func (r *Router) enqueueTable(l *link) {
	for _, d := range r.tableFor(l) {
		r.enqueue(l, d)
	}
}

// refreshTable begins the periodic update, unless the last is still under way.
func (r *Router) refreshTable(l *link) {
	if len(l.rest) == 0 {
		r.beginTable(l, false)
	}
}

func (r *Router) beginTable(l *link, isAsked bool) {
	isUrgent := func(d *dest) bool {
		_, queued := l.copies[d]
		return queued
	}
	l.rest, l.restIsAsked = slices.DeleteFunc(r.tableFor(l), isUrgent), isAsked
	l.lastTable, l.nextTable = r.now, r.now+max(tableGap, time.Duration(len(l.rest))*tableGapPerRoute)
}

// sendTableSoon serves all who ask within a short time with one copy.
func (r *Router) sendTableSoon(l *link) {
	l.tableWanted = true
	r.wakeAt(r.now)
}

func (r *Router) sendUpdates(l *link, p *packer) {
	if l.tableWanted && r.due(l.nextTable) {
		l.tableWanted = false
		r.beginTable(l, true)
	}
	r.resendUnacknowledged(l)
	for l.hasUpdates() && r.due(l.readyAt()) {
		p.makeRoom(longestUpdate + ackRequestSize)
		if len(l.urgent) > 0 || l.restIsAsked {
			l.spend(r.now, urgentGap)
			r.packReliably(l, p)
		} else {
			l.spend(r.now, periodicGap)
			r.packPeriodic(l, p)
		}
	}
	if !l.hasUpdates() {
		l.urgent, l.copies, l.rest = nil, nil, nil
	}
}

func (a *advertiser) hasUpdates() bool { return len(a.urgent)+len(a.rest) > 0 }

// nextReliable takes the next update that is to be acknowledged, if there is one.
func (a *advertiser) nextReliable() (u sentUpdate, found bool) {
	switch {
	case len(a.urgent) > 0:
		u, a.urgent = sentUpdate{a.urgent[0], a.copies[a.urgent[0]] + 1}, a.urgent[1:]
		delete(a.copies, u.dest)
	case len(a.rest) > 0 && a.restIsAsked:
		u, a.rest = sentUpdate{a.rest[0], 1}, a.rest[1:]
	}
	return u, u.dest != nil
}

// packReliably fills the packet, and asks for its acknowledgment.
func (r *Router) packReliably(l *link, p *packer) {
	var carried []sentUpdate
	for p.fits(longestUpdate + ackRequestSize) {
		u, found := l.nextReliable()
		if !found {
			break
		}
		carried = append(carried, u)
		r.packUpdate(l, p, u.dest)
	}
	r.stats.triggered++
	r.awaitAcks(l, p, carried)
	if !l.restIsAsked {
		r.packPeriodic(l, p) // Or else a stream of small urgent packets would leave it no turn.
	}
	if l.hasUpdates() {
		p.flush()
	}
}

func (r *Router) packPeriodic(l *link, p *packer) {
	for len(l.rest) > 0 && p.fits(longestUpdate) {
		r.packUpdate(l, p, l.rest[0])
		l.rest = l.rest[1:]
	}
}

func (r *Router) packUpdate(l *link, p *packer, d *dest) {
	if d.forgotten && r.table.byPrefix[d.prefix] != nil {
		return
	}
	m := message{kind: kindUpdate, prefix: d.prefix, addr: l.ipv4, interval: r.updateInterval()}
	m.origin, m.seqno, m.metric = cmp.Or(d.chosen.origin, r.id), d.chosen.seqno, d.chosen.metric
	if m.origin == r.id {
		m.seqno = r.seqno
	}
	if !l.offers(d, d.chosen) {
		m.metric = Infinity
	} else if !d.isOwn() {
		r.noteAdvertised(d)
	}
	p.add(m)
}
