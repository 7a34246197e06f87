package babel

import (
	"cmp"
	"net/netip"

	"udprip/internal/node"
)

func (r *Router) admits(prefix netip.Prefix, n *neighbor) bool {
	return r.gate.Admits(r.subnets, n.link.Accept, prefix)
}

// isCandidate reports whether only feasibility and better routes can stand in a route's way.
func (r *Router) isCandidate(d *dest, rt *route) bool {
	return rt.total() < Infinity && r.admits(d.prefix, rt.from)
}

// selectRoute takes the feasible route with the least metric, whatever its seqno (RFC 8966, 3.6).
func (r *Router) selectRoute(d *dest) choice {
	if d.isOwn() {
		return choice{origin: r.id}
	}
	isUsable := func(rt *route) bool { return rt != nil && !r.quiet && r.isCandidate(d, rt) && d.mayUse(rt) }
	current := d.routeFrom(d.chosen.from)
	if !isUsable(current) {
		current = nil
	}
	best := current
	for i := range d.routes {
		switch rt := &d.routes[i]; {
		case rt == current || (best != nil && rt.metric >= best.metric) || !isUsable(rt):
		case current == nil || rt.hasOvertaken(&current.trend):
			best = rt
		default:
			r.revisitAt(d, r.now+r.hello/4)
		}
	}
	if best == nil {
		return choice{origin: d.chosen.origin, seqno: d.chosen.seqno, metric: Infinity}
	}
	return choice{best.from, best.nextHop, best.origin, best.seqno, best.metric}
}

func (r *Router) choose(d *dest, cause node.Cause) { r.chooseBecauseOf(d, cause, nil) }

// chooseBecauseOf follows every change to a destination. The peer is for the log, and may be nil.
func (r *Router) chooseBecauseOf(d *dest, cause node.Cause, peer *neighbor) {
	for i := range d.routes {
		d.routes[i].follow(r.now, d.routes[i].total(), r.hello)
	}
	before := d.chosen
	d.chosen = r.selectRoute(d)
	r.holdIfLost(d, before)
	if d.chosen.from != before.from || d.chosen.nextHop != before.nextHop || d.chosen.metric != before.metric {
		r.report(d, cause, cmp.Or(peer, d.chosen.from, before.from))
	}
	r.advertiseChange(d, before)
	r.requestSeqno(d, before)
	r.tendRelay(d)
}

func (r *Router) report(d *dest, cause node.Cause, peer *neighbor) {
	r.stats.routeChanges++
	r.change = node.Change{Route: node.Route{Dest: node.Subnet(d.prefix), Cost: node.Cost(d.chosen.metric), Via: r.change.Via[:0]}, Cause: cause, Held: d.isHeld()}
	if d.chosen.from != nil {
		r.change.Via = append(r.change.Via, d.chosen.hop())
	}
	if peer != nil {
		r.change.Peer = node.RouterAt(peer.addr)
	}
	r.outlet.Changed(&r.change)
}

func (c choice) hop() node.Hop {
	return node.Hop{ID: node.RouterAt(c.nextHop), Link: c.from.link.index}
}

func (r *Router) chooseAll(cause node.Cause) {
	for _, d := range r.table.all {
		r.choose(d, cause)
	}
}

// chooseAfresh does without hysteresis, since what the operator has set is no fluctuation.
func (r *Router) chooseAfresh() {
	for _, d := range r.table.all {
		for i := range d.routes {
			d.routes[i].trend = trend{metric: Infinity}
		}
		r.choose(d, byLink)
	}
}

func (r *Router) chooseAmongOffers(n *neighbor, cause node.Cause) {
	for _, d := range r.table.all {
		if d.routeFrom(n) != nil {
			r.chooseBecauseOf(d, cause, n)
		}
	}
}

// revisitAt has the destination chosen again, at that time or sooner.
func (r *Router) revisitAt(d *dest, t moment) {
	if d.revisitAt == 0 || t < d.revisitAt {
		d.revisitAt = t
		r.revisits.Push(int64(t), d)
		r.wakeAt(t)
	}
}

func (r *Router) revisit() {
	for r.revisits.Len() > 0 && moment(r.revisits.Least()) <= r.now {
		t, d := r.revisits.Pop()
		if moment(t) == d.revisitAt {
			d.revisitAt = 0
			r.choose(d, byTime)
		}
	}
}
