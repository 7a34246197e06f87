package babel

import "slices"

// source is the feasibility distance: the best that we have ever advertised for a prefix of one
// origin. An offer that is better still cannot be our own, come back to us (RFC 8966, 3.5.1).
type source struct {
	origin        RouterID
	seqno, metric uint16
	expires       moment
}

func (s *source) isBeatenBy(seqno, metric uint16) bool {
	return newer(seqno, s.seqno) || (seqno == s.seqno && metric < s.metric)
}

func (d *dest) source(origin RouterID) *source {
	for i := range d.sources {
		if d.sources[i].origin == origin {
			return &d.sources[i]
		}
	}
	return nil
}

// isFeasible refuses a new origin for which there is no room, since we could not remember its distance.
func (d *dest) isFeasible(origin RouterID, seqno, metric uint16) bool {
	s := d.source(origin)
	if s == nil {
		return len(d.sources) < maxSources
	}
	return s.isBeatenBy(seqno, metric)
}

func (d *dest) mayUse(rt *route) bool { return d.isFeasible(rt.origin, rt.seqno, rt.offered) }

// noteAdvertised comes before we send the chosen route (RFC 8966, 3.7.3).
func (r *Router) noteAdvertised(d *dest) {
	c := d.chosen
	s := d.source(c.origin)
	if s == nil {
		d.sources = append(d.sources, source{origin: c.origin, seqno: c.seqno, metric: c.metric})
		s = &d.sources[len(d.sources)-1]
	}
	if s.isBeatenBy(c.seqno, c.metric) {
		s.seqno, s.metric = c.seqno, c.metric
	}
	s.expires = max(s.expires, r.now+hellosPerSource*r.hello)
}

func (r *Router) expireSources(d *dest) {
	count := len(d.sources)
	d.sources = slices.DeleteFunc(d.sources, func(s source) bool { return s.expires <= r.now })
	if len(d.sources) < count {
		r.choose(d, byTime)
	}
}
