package babel

import "time"

// A neighbor's socket holds about a hundred packets, and babeld tells its kernel of one route at a time.
const (
	burstPackets = 32
	urgentGap    = time.Millisecond
	periodicGap  = 4 * urgentGap
)

// pacer lets a burst of packets leave at once, and spaces the rest (RFC 8966, 3.1).
type pacer struct {
	// spentUntil is when the packets so far would all have left, had they kept their gaps.
	spentUntil moment
}

func (p *pacer) readyAt() moment { return p.spentUntil - burstPackets*urgentGap }

func (p *pacer) spend(now moment, gap time.Duration) { p.spentUntil = max(p.spentUntil, now) + gap }

// backlog is requests that wait for their turn. The loss of a link may cause one for each route.
type backlog struct {
	tlvs []byte
	pacer
}

const longestRequest = 16 + 16

// request drops what a flood would add beyond one for each prefix. Those that matter are repeated.
func (r *Router) request(b *backlog, m message) {
	if len(b.tlvs) >= maxPrefixes*longestRequest {
		return
	}
	if m.kind == kindSeqnoRequest {
		r.stats.seqnoRequestsSent++
	}
	b.tlvs = appendMessage(b.tlvs, m)
	r.wakeAt(r.now)
}

func (r *Router) sendRequests(b *backlog, p *packer) {
	for len(b.tlvs) > 0 && r.due(b.readyAt()) {
		b.spend(r.now, urgentGap)
		p.makeRoom(longestRequest)
		for len(b.tlvs) > 0 && p.fits(longestRequest) {
			size := 2 + int(b.tlvs[1])
			p.addWritten(b.tlvs[:size])
			b.tlvs = b.tlvs[size:]
		}
	}
	if len(b.tlvs) == 0 {
		b.tlvs = nil
	}
}
