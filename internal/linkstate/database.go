package linkstate

import (
	"hash/crc32"
	"slices"
	"strings"
	"time"

	"udprip/internal/node"
)

// database holds the newest LSA of each origin.
type database struct {
	roster
	self     id
	lsas     []*lsa    // By origin.
	arrivals []arrival // By origin.
	count    int       // Of LSAs.
	serial   uint32    // Of the last arrival.
}

func newDatabase(owner string, c *Catalog) database {
	d := database{roster: newRoster(c)}
	d.self = d.intern([]byte(owner))
	return d
}

// intern makes a name known, with room for its LSA.
func (d *database) intern(text []byte) id {
	i := d.meetName(text)
	d.lsas, d.arrivals = extended(d.lsas, len(d.names)), extended(d.arrivals, len(d.names))
	return i
}

// find returns an origin's id or nobody, and its LSA or nil.
func (d *database) find(origin []byte) (id, *lsa) {
	if i := d.idOf(origin); i != nobody {
		return i, d.lsas[i]
	}
	return nobody, nil
}

// uptime is a time in a form that is small to store, and free of pointers.
func (r *Router) uptime(now time.Time) time.Duration { return now.Sub(r.started) }

func (r *Router) born(origin id) time.Time { return r.started.Add(r.db.arrivals[origin].born) }

func (r *Router) age(now time.Time, origin id) time.Duration {
	return r.uptime(now) - r.db.arrivals[origin].born
}

// install stores an LSA, or with nil removes one.
func (r *Router) install(now time.Time, origin id, l *lsa, came arrival, why node.Cause) {
	d := &r.db
	var before, after []link
	if old := d.lsas[origin]; old != nil {
		before, d.count = old.links, d.count-1
	}
	d.serial++
	came.serial = d.serial
	d.lsas[origin], d.arrivals[origin] = l, came
	if l != nil {
		after, d.count = l.links, d.count+1
		r.alarms.age.NoLaterThan(r.started.Add(came.born + r.config.MaxAge))
	}
	if origin != d.self && !slices.Equal(before, after) {
		r.rerouteSoon(now, cause{why, d.names[origin].node})
		if l != nil && slices.ContainsFunc(before, func(k link) bool { return !l.reports(k.to) }) {
			r.noteFailure(now)
		}
	}
}

func (r *Router) ageOut(now time.Time) {
	for i := range r.db.inOrder {
		if r.db.lsas[i] == nil || i == r.db.self {
			continue
		}
		if left := r.config.MaxAge - r.age(now, i); left > 0 {
			r.alarms.age.NoLaterThan(now.Add(max(left, r.config.MaxAge/64)))
		} else {
			r.install(now, i, nil, arrival{}, "age of")
		}
	}
}

// verify drops the LSAs that no longer match their checksums, and has the
// neighbors send theirs.
func (r *Router) verify(now time.Time) {
	d := &r.db
	var a advert
	for i := range d.inOrder {
		l := d.lsas[i]
		if l == nil {
			continue
		}
		a = advert{d.names[i].text, l.seq, l.stamp, a.links[:0]}
		for _, k := range l.links {
			a.links = append(a.links, namedLink{d.names[k.to].text, k.cost})
		}
		r.scratch = a.appendMeaning(r.scratch[:0])
		if crc32.ChecksumIEEE(r.scratch) != l.checksum {
			r.warn("the stored LSA of %s no longer matches its checksum", a.origin)
			d.catalog.drop(i, l)
			r.install(now, i, nil, arrival{}, "corrupt LSA of")
			for _, n := range r.neighbors {
				r.renewEpoch(now, n)
			}
		}
	}
}

// forgetNames forgets the names that nothing refers to.
func (r *Router) forgetNames() {
	d := &r.db
	inUse := make([]bool, len(d.names))
	inUse[d.self] = true
	for _, n := range r.neighbors {
		inUse[n.id] = true
	}
	for i, l := range d.lsas {
		if l != nil || r.table.reaches(id(i)) {
			inUse[i] = true
		}
		if l != nil {
			for _, end := range l.ends {
				inUse[end] = true
			}
		}
	}
	d.keepOnly(inUse)
}

// LSA is an advertisement as Database reports it.
type LSA struct {
	Origin        string
	Seq, Checksum uint32
	Born          time.Time
	// Links have their costs in the Config's Unit.
	Links []Link
}

// Link is one direction of a link.
type Link struct {
	To   string
	Cost Cost
}

// Database returns the stored LSAs, sorted by origin.
func (r *Router) Database() []LSA {
	var list []LSA
	for i, l := range r.db.lsas {
		if l != nil {
			shown := LSA{Origin: string(r.db.names[i].text), Seq: l.seq, Checksum: l.checksum, Born: r.born(id(i))}
			for _, k := range l.links {
				shown.Links = append(shown.Links, Link{string(r.db.names[k.to].text), k.cost / r.config.Unit})
			}
			list = append(list, shown)
		}
	}
	slices.SortFunc(list, func(a, b LSA) int { return strings.Compare(a.Origin, b.Origin) })
	return list
}
