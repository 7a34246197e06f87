package linkstate

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"udprip/internal/jsonwire"
)

var errFull = fmt.Errorf("the database is full at %d LSAs or %d names", maxLSAs, maxNames)

func (r *Router) receiveLSA(now time.Time, from netip.AddrPort, p *packet) error {
	n, isNeighbor := r.sender(from, p) // n is nil if we cannot tell which.
	if !isNeighbor {
		r.stats.ignored++
		r.warnOfStrangeLSA(from, p)
		return nil
	}
	r.stats.lsasReceived++
	origin, stored := r.db.find(p.from)
	// Most copies are repeats, and their headers suffice to tell.
	got := instance{p.seq, p.checksum}
	var a advert
	if stored == nil || !p.hasSeq || !p.hasCheck || got != stored.instance {
		var skipped int
		var err error
		if a, skipped, err = r.parser.parseLSA(p); err != nil {
			return r.rejectLSA(now, p, a, err)
		}
		got = instance{a.seq, a.checksum()}
		r.stats.badEntries += uint64(skipped)
	}
	r.acknowledge(now, n, p.from, got)

	ours := string(p.from) == r.config.Name
	switch rank := compare(now, got, p.hasCheck || ours, stored); {
	case stored != nil && got == stored.instance:
		r.stats.repeated++
		n.has(origin)
	case p.age >= r.config.MaxAge || spent(got.seq, p.age):
		r.stats.dropped++
	case ours && (rank > 0 || got.seq == stored.seq):
		r.takeOver(now, got.seq)
	case rank < 0:
		r.stats.repeated++
		r.offer(now, n, origin, share)
	case rank == 0 || p.passed(r.config.Name):
		r.stats.repeated++
	case (stored == nil && r.db.count >= maxLSAs) || len(r.db.ids)+len(a.links) >= maxNames:
		return errFull
	default:
		r.accept(now, n, p, a)
	}
	return nil
}

// rejectLSA takes over from a corrupt copy of our own LSA, for routers that do
// not check may have stored it.
func (r *Router) rejectLSA(now time.Time, p *packet, a advert, err error) error {
	if errors.Is(err, errChecksum) && string(p.from) == r.config.Name && a.seq >= r.own.seq {
		r.takeOver(now, a.seq)
	}
	return err
}

// compare ranks an instance against the stored one. Of two with one number, the
// checksum decides, if their origin gave one: it will then take over.
func compare(now time.Time, got instance, summed bool, stored *lsa) int {
	switch {
	case stored == nil || spent(stored.seq, now.Sub(stored.born)):
		return 1
	case got.seq == stored.seq && summed && stored.summed:
		return cmp.Compare(got.checksum, stored.checksum)
	}
	return cmp.Compare(got.seq, stored.seq)
}

func (r *Router) accept(now time.Time, from *neighbor, p *packet, a advert) {
	origin, l := r.db.intern(p.from), r.db.newLSA(a, now.Add(-p.age))
	if l.payload = bytes.Clone(p.payload); p.payload[0] != '"' {
		l.payload = jsonwire.AppendString(nil, p.payload)
	}
	if l.id, l.summed, l.ttl = bytes.Clone(p.id), p.hasCheck, p.ttl-1; l.id == nil {
		l.id = r.newID()
	}
	l.path = make([][]byte, 0, pathSize)
	for _, hop := range p.path[max(0, len(p.path)+1-pathSize):] {
		if i, known := r.db.ids[string(hop)]; known {
			l.path = append(l.path, r.db.names[i])
		} else {
			l.path = append(l.path, bytes.Clone(hop))
		}
	}
	l.path = append(l.path, r.db.names[self])
	r.install(now, origin, l, "LSA from")
	for _, n := range r.neighbors {
		if n.id == origin {
			r.priceAdopted(now, n)
		}
		switch {
		case n != from && n.id == origin && n.Acks: // It takes over if this is not its own.
			r.offer(now, n, origin, share)
		case n == from || p.passed(n.Name) || n.id == origin:
			n.has(origin)
		case l.ttl > 0:
			r.offer(now, n, origin, forward)
		case n.Acks: // Numbers end a flood among our own routers, however far it goes.
			r.offer(now, n, origin, share)
		default:
			n.has(origin)
		}
	}
}
