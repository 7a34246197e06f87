package babel

import "time"

// By 2-out-of-3 alone, a dead link is used for two and a half Hello intervals. So when a Hello
// is overdue, we ask for an acknowledgment, which every Babel router must give. A link that
// answers none of a few such probes is down until it is heard again. An idle link pays nothing.

const (
	mostProbes = 4
	// leastProbeGap leaves the neighbor its ackPatience.
	leastProbeGap = 100 * time.Millisecond
)

type prober struct {
	probeAt       moment
	probeGap      time.Duration
	probes        int
	ignoresProbes bool
}

func (p *prober) expectHello(now moment, interval time.Duration) {
	if interval > 0 {
		p.probeAt, p.probeGap = now+interval*5/4, max(interval/10, leastProbeGap)
	}
}

// endProbing takes any packet for an answer.
func (p *prober) endProbing() {
	if p.probes > 0 {
		*p = prober{probeAt: never}
	}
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
		r.post(&n.outbox, n.link.ackRequest())
	}
}
