package linkstate

import (
	"slices"
	"strings"
	"time"

	"udprip/internal/node"
)

// id numbers a router's name, so that tables are flat arrays.
type id int32

const self id = 0

type database struct {
	ids   map[string]id
	names [][]byte // Nil for a free id.
	lsas  []*lsa
	free  []id
	count int // Of LSAs.
}

type link struct {
	to   id
	cost Cost
}

// lsa is a stored advertisement.
type lsa struct {
	instance
	links []link // Sorted by name.
	stamp float64
	born  time.Time

	// What its packet is made of.
	payload, id []byte
	summed      bool // Its origin gave the checksum.
	ttl         int
	path        [][]byte
}

// instance tells the LSAs of one origin apart.
type instance struct{ seq, checksum uint32 }

// spent reports whether an LSA with the last number has ceased to outrank others.
// It still routes, so its origin can start again from 1 without an outage.
func spent(seq uint32, age time.Duration) bool { return seq == lastSeq && age >= lastSeqLife }

func (d *database) intern(name []byte) id {
	i, known := d.ids[string(name)]
	if known {
		return i
	}
	if last := len(d.free) - 1; last >= 0 {
		i, d.free = d.free[last], d.free[:last]
	} else {
		i, d.names, d.lsas = id(len(d.names)), append(d.names, nil), append(d.lsas, nil)
	}
	d.ids[string(name)], d.names[i] = i, slices.Clone(name)
	return i
}

func (d *database) name(i id) string { return string(d.names[i]) }

// find returns an origin's LSA, or nil.
func (d *database) find(origin []byte) (id, *lsa) {
	if i, known := d.ids[string(origin)]; known {
		return i, d.lsas[i]
	}
	return 0, nil
}

func (d *database) newLSA(a advert, born time.Time) *lsa {
	l := &lsa{instance: instance{a.seq, a.checksum()}, stamp: a.stamp, born: born, links: make([]link, len(a.links))}
	for i, named := range a.links {
		l.links[i] = link{d.intern(named.name), named.cost}
	}
	return l
}

func (l *lsa) reports(to id) bool {
	return l != nil && slices.ContainsFunc(l.links, func(k link) bool { return k.to == to })
}

// install stores an LSA, or with nil removes one.
func (r *Router) install(now time.Time, origin id, l *lsa, why string) {
	var before, after []link
	if old := r.db.lsas[origin]; old != nil {
		before, r.db.count = old.links, r.db.count-1
	}
	if r.db.lsas[origin] = l; l != nil {
		after, r.db.count = l.links, r.db.count+1
		r.alarms.age.NoLaterThan(l.born.Add(r.config.MaxAge))
	}
	if origin != self && !slices.Equal(before, after) {
		r.rerouteSoon(now, cause{why, r.db.name(origin)})
		if l != nil && slices.ContainsFunc(before, func(k link) bool { return !l.reports(k.to) }) {
			r.noteFailure(now)
		}
	}
}

func (r *Router) ageOut(now time.Time) {
	for i, l := range r.db.lsas {
		if l == nil || id(i) == self {
			continue
		}
		if expires := l.born.Add(r.config.MaxAge); now.Before(expires) {
			r.alarms.age.NoLaterThan(node.Later(expires, now.Add(r.config.MaxAge/64)))
		} else {
			r.install(now, id(i), nil, "age of")
		}
	}
}

// verify drops the LSAs that no longer match their checksums, and has the
// neighbors send theirs.
func (r *Router) verify(now time.Time) {
	var a advert
	for i, l := range r.db.lsas {
		if l == nil {
			continue
		}
		a = advert{r.db.names[i], l.seq, l.stamp, a.links[:0]}
		for _, k := range l.links {
			a.links = append(a.links, namedLink{r.db.names[k.to], k.cost})
		}
		if a.checksum() != l.checksum {
			r.warn("the stored LSA of %s no longer matches its checksum", a.origin)
			r.install(now, id(i), nil, "corrupt LSA of")
			for _, n := range r.neighbors {
				r.renewEpoch(now, n)
			}
		}
	}
}

// forgetNames frees the ids that nothing refers to.
func (r *Router) forgetNames() {
	d := &r.db
	used := make([]bool, len(d.names))
	for _, n := range r.neighbors {
		used[n.id] = true
	}
	for i, l := range d.lsas {
		if used[i] = used[i] || l != nil || r.table.reaches(id(i)); l != nil {
			for _, k := range l.links {
				used[k.to] = true
			}
		}
	}
	for i, name := range d.names {
		if !used[i] && name != nil && id(i) != self {
			delete(d.ids, string(name))
			d.names[i], d.free = nil, append(d.free, id(i))
		}
	}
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
			shown := LSA{Origin: r.db.name(id(i)), Seq: l.seq, Checksum: l.checksum, Born: l.born}
			for _, k := range l.links {
				shown.Links = append(shown.Links, Link{r.db.name(k.to), k.cost / r.config.Unit})
			}
			list = append(list, shown)
		}
	}
	slices.SortFunc(list, func(a, b LSA) int { return strings.Compare(a.Origin, b.Origin) })
	return list
}
