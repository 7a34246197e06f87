package linkstate

import (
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
		r.verdict = Ignored
		r.stats.ignored++
		r.warnOfStrangeLSA(from, p)
		return nil
	}
	r.stats.lsasReceived++
	origin, stored := r.db.find(p.from)
	news, err := r.readLSA(p, origin, stored)
	if err != nil {
		return r.rejectLSA(now, p, news.advert, err)
	}
	got := news.instance
	r.acknowledge(now, n, r.db.nameFor(origin, p.from), got)

	ours := string(p.from) == r.config.Name
	switch rank := r.compare(now, got, p.hasCheck || ours, origin); {
	case stored != nil && got == stored.instance:
		r.verdict = Duplicate
		r.stats.repeated++
		n.has(origin)
	case p.age >= r.config.MaxAge || spent(got.seq, p.age):
		r.verdict = Expired
		r.stats.dropped++
	case ours && (rank > 0 || got.seq == stored.seq):
		r.verdict = Superseded
		r.takeOver(now, got.seq)
	case rank < 0:
		r.verdict = Outdated
		r.stats.repeated++
		r.offer(now, n, origin, share)
	case rank == 0 || p.passed(r.config.Name):
		r.verdict = Duplicate
		r.stats.repeated++
	case (stored == nil && r.db.count >= maxLSAs) || r.db.nameCount()+news.linkCount >= maxNames:
		return errFull
	default:
		r.accept(now, n, p, origin, news)
		r.verdict = Fresh
	}
	return nil
}

// reading is what a packet's LSA was found to be.
type reading struct {
	instance
	linkCount int
	// One of these is set, unless the LSA is the stored one.
	shared *lsa
	advert *advert
}

// readLSA parses only an LSA that is neither stored nor in the catalog. Most copies are
// repeats, and their headers suffice to tell.
func (r *Router) readLSA(p *packet, origin id, stored *lsa) (reading, error) {
	if stored != nil && p.hasSeq && p.hasCheck && stored.instance == (instance{p.seq, p.checksum}) {
		return reading{instance: stored.instance}, nil
	}
	if l := r.db.catalog.find(origin, p); l != nil {
		return reading{instance: l.instance, linkCount: len(l.links), shared: l}, nil
	}
	a, skipped, err := r.parser.parseLSA(p)
	if err != nil {
		return reading{advert: &a}, err
	}
	r.stats.badEntries += uint64(skipped)
	return reading{instance: instance{a.seq, a.checksum()}, linkCount: len(a.links), advert: &a}, nil
}

// rejectLSA takes over from a corrupt copy of our own LSA, for routers that do
// not check may have stored it.
func (r *Router) rejectLSA(now time.Time, p *packet, a *advert, err error) error {
	if errors.Is(err, errChecksum) && string(p.from) == r.config.Name && a.seq >= r.own.seq {
		r.takeOver(now, a.seq)
	}
	return err
}

// compare ranks an instance against the stored one. Of two with one number, the
// checksum decides, if their origin gave one: it will then take over.
func (r *Router) compare(now time.Time, got instance, summed bool, origin id) int {
	if origin == nobody {
		return 1
	}
	stored := r.db.lsas[origin]
	switch {
	case stored == nil || (stored.seq == lastSeq && spent(stored.seq, r.age(now, origin))):
		return 1
	case got.seq == stored.seq && summed && stored.summed:
		return cmp.Compare(got.checksum, stored.checksum)
	}
	return cmp.Compare(got.seq, stored.seq)
}

// lsaToStore makes the LSA's names known.
func (r *Router) lsaToStore(p *packet, origin id, news reading) *lsa {
	if news.shared != nil {
		for _, k := range news.shared.links {
			r.db.meet(k.to)
		}
		return news.shared
	}
	msgID, payload := p.id, p.payload
	if msgID == nil {
		msgID = r.newID()
	}
	if payload[0] != '"' {
		payload = jsonwire.AppendString(nil, payload)
	}
	l := r.db.newLSA(news.advert, msgID, payload, p.hasCheck)
	r.db.catalog.add(origin, l, news.advert)
	return l
}

func (r *Router) accept(now time.Time, from *neighbor, p *packet, origin id, news reading) {
	if origin == nobody {
		origin = r.db.intern(p.from)
	}
	r.db.meet(origin)
	came := arrival{born: r.uptime(now) - p.age, ttl: int32(p.ttl - 1)}
	for back := 1; back <= min(len(p.path), len(came.via)); back++ {
		came.via[len(came.via)-back] = r.db.nameOf(p.path[len(p.path)-back])
	}
	r.install(now, origin, r.lsaToStore(p, origin, news), came, "LSA from")
	for _, n := range r.neighbors {
		if n.id == origin {
			r.priceAdopted(now, n)
		}
		switch {
		case n != from && n.id == origin && n.Acks: // It takes over if this is not its own.
			r.offer(now, n, origin, share)
		case n == from || p.passed(n.Name) || n.id == origin:
			n.has(origin)
		case came.ttl > 0:
			r.offer(now, n, origin, forward)
		case n.Acks: // Numbers end a flood among our own routers, however far it goes.
			r.offer(now, n, origin, share)
		default:
			n.has(origin)
		}
	}
}
