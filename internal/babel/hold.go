package babel

// hold keeps a lost prefix unreachable (RFC 8966, 3.5.4). A neighbor may still send us its
// traffic, and a wider route, such as the default, could lead straight back to that neighbor.
type hold struct {
	// heldSince is zero unless the prefix is held.
	heldSince moment
	// unacknowledged is whether we gave up on some neighbor's acknowledgment.
	unacknowledged bool
}

func (h *hold) isHeld() bool { return h.heldSince != 0 }

func (r *Router) holdIfLost(d *dest, before choice) {
	switch {
	case d.chosen.exists():
		d.hold = hold{}
	case before.exists():
		d.heldSince = r.now
	}
}

// endHold waits until every neighbor has acknowledged the retraction, or else until the route
// has expired at all of them. It waits at least a Hello interval, in which most losses are repaired.
func (r *Router) endHold(d *dest, awaitsAcks bool) {
	age := r.now - d.heldSince
	acknowledged := !awaitsAcks && !d.unacknowledged
	if d.isHeld() && age >= r.hello && (acknowledged || age >= lifetime(r.updateInterval())) {
		d.hold = hold{}
		r.report(d, byTime, nil)
	}
}
