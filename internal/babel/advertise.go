package babel

import (
	"cmp"
	"slices"
	"time"
)

// A neighbor's socket holds about a hundred packets, and babeld tells its kernel of one route at a time.
const (
	burstPackets = 32
	urgentGap    = time.Millisecond
	periodicGap  = 4 * urgentGap
	tableGap     = 300 * time.Millisecond
)

// advertiser is the updates that a link has yet to carry. They are written when their
// turn comes, and so say what is true then: a route, or its retraction.
type advertiser struct {
	// urgent is in order, and copies says how often each of its destinations was sent before.
	urgent   []*dest
	copies   map[*dest]uint8
	periodic []*dest
	// tableWanted is whether a neighbor waits for all routes, which were last sent at lastTable.
	tableWanted bool
	lastTable   moment
	// paceAt is when the packets so far would all have left, had they kept their gaps.
	paceAt moment
	acknowledger
}

func (r *Router) updateInterval() time.Duration { return hellosPerUpdate * r.hello }

// offers reports whether a choice is advertised on the link.
func (l *link) offers(d *dest, c choice) bool {
	cameFromHere := c.from != nil && c.from.link == l
	return c.exists() && !(cameFromHere && l.splitsHorizon()) && l.Send.Allows(d.prefix)
}

// advertiseChange triggers an update for what matters at once (RFC 8966, 3.7.2). A small
// change of the metric waits for the next sweep, and a new seqno for the periodic update.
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
		d.drifted = d.drifted || drift > 0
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
	if len(l.periodic) == 0 {
		l.lastTable, l.periodic = r.now, r.tableFor(l)
	}
}

// sendTableSoon serves all who ask within a short time with one copy.
func (r *Router) sendTableSoon(l *link) {
	l.tableWanted = true
	r.wakeAt(r.now)
}

func (r *Router) sendUpdates(l *link, p *packer) {
	if l.tableWanted && r.due(l.lastTable+tableGap) {
		l.tableWanted, l.lastTable = false, r.now
		r.enqueueTable(l)
	}
	r.resendUnacknowledged(l)
	for len(l.urgent)+len(l.periodic) > 0 && r.due(l.paceAt-burstPackets*urgentGap) {
		p.makeRoom(longestUpdate + ackRequestSize)
		if len(l.urgent) > 0 {
			l.paceAt = max(l.paceAt, r.now) + urgentGap
			r.packUrgent(l, p)
		} else {
			l.paceAt = max(l.paceAt, r.now) + periodicGap
			r.packPeriodic(l, p)
		}
	}
}

// packUrgent fills the packet, and asks for its acknowledgment.
func (r *Router) packUrgent(l *link, p *packer) {
	var carried []sentUpdate
	for len(l.urgent) > 0 && p.fits(longestUpdate+ackRequestSize) {
		d := l.urgent[0]
		carried, l.urgent = append(carried, sentUpdate{d, l.copies[d] + 1}), l.urgent[1:]
		delete(l.copies, d)
		r.packUpdate(l, p, d)
	}
	if len(l.urgent) == 0 {
		l.urgent, l.copies = nil, nil
	}
	r.stats.triggered++
	r.awaitAcks(l, p, carried)
	r.packPeriodic(l, p) // Or else a stream of small urgent packets would leave it no turn.
	if len(l.urgent)+len(l.periodic) > 0 {
		p.flush()
	}
}

func (r *Router) packPeriodic(l *link, p *packer) {
	for len(l.periodic) > 0 && p.fits(longestUpdate) {
		r.packUpdate(l, p, l.periodic[0])
		l.periodic = l.periodic[1:]
	}
	if len(l.periodic) == 0 {
		l.periodic = nil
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
