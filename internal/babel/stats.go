package babel

import (
	"errors"
	"net/netip"
	"slices"

	"udprip/internal/node"
)

type stats struct {
	received, sent, updatesReceived, triggered, resent, routeChanges        uint64
	seqnoRequestsSent, seqnoRequestsReceived                                uint64
	malformed, otherVersion, ignored, badEntries, sourceSpecific, overLimit uint64
	unsigned, wrongKey, replayed, challenged                                uint64
}

// refuse counts a dropped packet, and warns unless such packets are part of normal life.
func (r *Router) refuse(l *link, from netip.Addr, err error) {
	switch s := &r.stats; {
	case errors.Is(err, errChallenged):
		s.challenged++
		return
	case errors.Is(err, errReplayed):
		s.replayed++
		return
	case errors.Is(err, errUnsigned):
		s.unsigned++
	case errors.Is(err, errWrongKey):
		s.wrongKey++
	case errors.Is(err, errVersion):
		s.otherVersion++
	case errors.Is(err, errOwnAddress):
		s.ignored++
	default:
		s.malformed++
	}
	isAboutKeys := errors.Is(err, errUnsigned) || errors.Is(err, errWrongKey)
	if !isAboutKeys || l.noteMismatch(from, err) {
		r.warn("dropped a packet from %s on %s: %v", from, l.name, err)
	}
}

// noteMismatch reports whether it is news. A router without our key would otherwise get a line for each packet.
func (l *link) noteMismatch(from netip.Addr, err error) (isNews bool) {
	if errors.Is(err, l.mismatches[from]) {
		return false
	}
	if l.mismatches == nil || len(l.mismatches) >= maxNeighborsOnLink {
		l.mismatches = map[netip.Addr]error{}
	}
	l.mismatches[from] = err
	return true
}

func (r *Router) countMessages() {
	r.stats.badEntries += r.parser.verdicts[bad]
	r.stats.sourceSpecific += r.parser.verdicts[sourceSpecific]
	if slices.ContainsFunc(r.parser.messages, func(m message) bool { return m.kind == kindUpdate }) {
		r.stats.updatesReceived++
	}
}

func (r *Router) overLimit(count int, what string) {
	r.stats.overLimit++
	r.warn("ignoring what would exceed %d %s", count, what)
}

// Stats returns the counters.
func (r *Router) Stats() []node.Counter {
	s := &r.stats
	return []node.Counter{
		{Name: "received", Value: s.received}, {Name: "sent", Value: s.sent},
		{Name: "updates_received", Value: s.updatesReceived}, {Name: "triggered_updates", Value: s.triggered},
		{Name: "resent_updates", Value: s.resent}, {Name: "route_changes", Value: s.routeChanges},
		{Name: "seqno_requests_sent", Value: s.seqnoRequestsSent}, {Name: "seqno_requests_received", Value: s.seqnoRequestsReceived},
		{Name: "malformed", Value: s.malformed}, {Name: "other_version", Value: s.otherVersion},
		{Name: "bad_entries", Value: s.badEntries}, {Name: "source_specific", Value: s.sourceSpecific},
		{Name: "ignored", Value: s.ignored}, {Name: "over_limit", Value: s.overLimit},
		{Name: "unsigned", Value: s.unsigned}, {Name: "wrong_key", Value: s.wrongKey},
		{Name: "replayed", Value: s.replayed}, {Name: "challenged", Value: s.challenged},
	}
}
