// Package judge mirrors every router's table. It knows at each moment which entries
// differ from the shortest paths, and finds forwarding loops. Routers are numbered from 0.
package judge

import (
	"encoding/binary"
	"slices"

	"udprip/internal/node"
)

// Judge is not safe for concurrent use.
type Judge struct {
	size    int
	entries []entry // By router, then destination.
	// sets holds each set of next hops once. It begins with none, and then each single router.
	sets    [][]int32
	setsOf  map[string]int32
	setsKey []byte

	// reference is nil when the network has changed since it was computed.
	reference *Reference
	judged    []bool
	wrong     int
	wrongAt   []int
	// fetched is never read, but keeps the compiler from dropping the work of Expect.
	fetched node.Cost

	loops
}

type entry struct {
	cost node.Cost
	set  int32
	// upstream counts the routers that forward to this one. Without any, it
	// cannot be in a loop. It is kept only toward a destination that is disordered.
	upstream uint16
	wrong    bool
}

// New returns a Judge of empty tables. A link that does not carry closes no loop.
func New(size int, carries func(from, to int) bool) *Judge {
	j := &Judge{size: size, entries: make([]entry, size*size), sets: [][]int32{nil}, setsOf: map[string]int32{}, wrongAt: make([]int, size)}
	j.loops = loops{carries: carries, disordered: make([]bool, size), visited: make([]uint64, size)}
	for router := range int32(size) {
		j.sets = append(j.sets, []int32{router})
	}
	return j
}

func (j *Judge) entry(router, dest int) *entry { return &j.entries[router*j.size+dest] }

func (j *Judge) setOf(via []int32) int32 {
	switch len(via) {
	case 0:
		return 0
	case 1:
		return 1 + via[0]
	}
	j.setsKey = j.setsKey[:0]
	for _, hop := range via {
		j.setsKey = binary.LittleEndian.AppendUint32(j.setsKey, uint32(hop))
	}
	set, known := j.setsOf[string(j.setsKey)]
	if !known {
		set, j.sets = int32(len(j.sets)), append(j.sets, slices.Clone(via))
		j.setsOf[string(j.setsKey)] = set
	}
	return set
}

// Route returns what a router has. Its next hops must not be changed.
func (j *Judge) Route(router, dest int) (cost node.Cost, via []int32) {
	e := j.entry(router, dest)
	return e.cost, j.sets[e.set]
}

// Expect fetches into the processor's cache what SetRoute will read. Called for many
// routes in a row, it waits for all their memory at once.
func (j *Judge) Expect(router, dest int, via []int32) {
	j.fetched += j.entry(router, dest).cost
	if len(via) > 0 {
		j.fetched += j.entry(int(via[0]), dest).cost
	}
	if j.reference != nil {
		j.fetched += j.reference.costs[router*j.size+dest]
	}
}

// SetRoute records a route, whose next hops are sorted. It returns the loop
// that the change has closed, or nil.
func (j *Judge) SetRoute(router, dest int, cost node.Cost, via []int32) (loop []int32) {
	e, set := j.entry(router, dest), j.setOf(via)
	if !j.disordered[dest] && !j.keepsOrder(e, dest, cost, via) {
		j.disorder(dest)
	}
	e.cost = cost
	if set != e.set {
		old := j.sets[e.set]
		e.set = set
		if j.disordered[dest] {
			loop = j.moveUpstream(router, dest, old, via)
		}
	}
	if j.reference != nil {
		j.judge(router, dest)
	}
	return loop
}

// Clear empties the table of a router that has stopped.
func (j *Judge) Clear(router int) {
	for dest := range j.size {
		j.SetRoute(router, dest, 0, nil)
	}
}

// Reference returns the one in force, or nil.
func (j *Judge) Reference() *Reference { return j.reference }

// Outdate drops the reference. The verdicts stand until the next one.
func (j *Judge) Outdate() { j.reference = nil }

// SetReference judges the tables of some routers anew.
func (j *Judge) SetReference(r *Reference, judged []bool) {
	j.reference, j.judged = r, judged
	for router := range j.size {
		for dest := range j.size {
			j.judge(router, dest)
		}
	}
}

func (j *Judge) judge(router, dest int) {
	e := j.entry(router, dest)
	wrong := j.judged[router] && !j.reference.agrees(router, dest, e.cost, j.sets[e.set])
	if wrong == e.wrong {
		return
	}
	change := -1
	if wrong {
		change = 1
	}
	e.wrong = wrong
	j.wrong += change
	j.wrongAt[router] += change
}

// Wrong counts the wrong entries.
func (j *Judge) Wrong() int { return j.wrong }

// WrongAt counts them by router.
func (j *Judge) WrongAt() []int { return slices.Clone(j.wrongAt) }

// IsWrong reports whether an entry differs from the reference.
func (j *Judge) IsWrong(router, dest int) bool { return j.entry(router, dest).wrong }

// Grown returns a Judge of the same tables, and an empty one of a further router.
func (j *Judge) Grown() *Judge {
	grown := New(j.size+1, j.carries)
	for router := range j.size {
		for dest := range j.size {
			cost, via := j.Route(router, dest)
			grown.SetRoute(router, dest, cost, via)
		}
	}
	return grown
}
