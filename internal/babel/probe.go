package babel

import "time"

// By 2-out-of-3 alone, a dead link is used for two and a half Hello intervals. So when a Hello
// is overdue, we ask for an acknowledgment, which every Babel router must give. A link that
// answers none of a few such probes is down until it is heard again. An idle link pays nothing.

const (
	mostProbes = 4
	// leastProbeGap gives a neighbor a second in all, since FRR answers only when its next timer runs.
	leastProbeGap = 250 * time.Millisecond
)

type prober struct {
	probeAt, answered moment
	probeGap          time.Duration
	probes            int
	ignoresProbes     bool
}

func (p *prober) expectHello(now moment, interval time.Duration) {
	if interval > 0 {
		p.probeAt, p.probeGap = now+interval*5/4, max(interval/10, leastProbeGap)
	}
}

// endProbing takes any packet for an answer.
func (n *neighbor) endProbing() {
	if n.probes > 0 {
		n.probes, n.ignoresProbes, n.answered = 0, false, n.heard
		n.probeAt = n.heard + max(n.multicast.interval, n.unicast.interval) // In case the next Hello is lost too.
	}
}

// isExcused keeps a link up that has lost two Hellos of three, if it answered our probes then and is
// mostly sound. At 5% loss that happens once in 200 Hellos, so a large network would never be at rest.
func (n *neighbor) isExcused(now moment) bool {
	const mostLost = 6
	h := &n.multicast
	return n.rxcost < Infinity && now-n.answered < 3*h.interval && h.lost(historyLength) <= mostLost
}

func (r *Router) probe(n *neighbor) {
	switch {
	case r.now < n.probeAt:
	case !n.isUp() || n.link.Type == Wireless: // A radio loses packets without being dead.
		n.probeAt = never
	case n.probes == mostProbes:
		n.probeAt, n.ignoresProbes = never, true
	default:
		n.probes++
		n.probeAt = r.now + n.probeGap + n.rtt
		r.post(n, n.link.ackRequest())
	}
}
