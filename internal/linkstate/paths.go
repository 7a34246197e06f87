package linkstate

import (
	"bytes"
	"math"
	"math/bits"
	"slices"
	"sync"
	"time"

	"udprip/internal/node"
	"udprip/internal/queue"
)

const unreachable Cost = math.MaxInt64

// cause is why routes are computed again.
type cause struct {
	what node.Cause
	peer node.ID
}

type table struct {
	tree
	why        cause
	quietUntil time.Time
	change     node.Change // Reused for each report.
}

// workspace is what a router needs only while it computes, so the routers of a lab share a few.
type workspace struct {
	spare    tree
	frontier queue.Heap[id]
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// tree is a result of Dijkstra's algorithm, by id.
type tree struct {
	root    id
	costs   []Cost
	parents []id // Of equal ones, the first by name.
	// hops holds each router's next hops, as a set of bits that index neighbors.
	hops      []uint64
	words     int
	neighbors []*neighbor
}

func (t *tree) reaches(i id) bool {
	return i != nobody && i != t.root && int(i) < len(t.costs) && t.costs[i] != unreachable
}

func (t *tree) hopsOf(i id) []uint64 { return t.hops[int(i)*t.words:][:t.words] }

func (t *tree) appendHops(hops []*neighbor, i id) []*neighbor {
	if t.reaches(i) {
		for at, word := range t.hopsOf(i) {
			for ; word != 0; word &= word - 1 {
				hops = append(hops, t.neighbors[at*64+bits.TrailingZeros64(word)])
			}
		}
	}
	return hops
}

func (r *Router) rerouteSoon(now time.Time, why cause) {
	r.table.why = why
	r.alarms.route.NoLaterThan(node.Later(now, r.table.quietUntil))
}

// Recompute computes the routes at once, if that is pending.
func (r *Router) Recompute(now time.Time) {
	if r.alarms.route.Due(node.Later(now, r.table.quietUntil)) {
		r.reroute(now)
	}
}

func (r *Router) reroute(now time.Time) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	t, old := &r.table, &w.spare
	t.tree, *old, t.quietUntil = *old, t.tree, now.Add(gatherTime)
	t.compute(&r.db, r.db.self, r.neighbors, &w.frontier, func(id) {})
	sameNeighbors := slices.Equal(t.neighbors, old.neighbors)
	t.change.Cause, t.change.Peer = t.why.what, t.why.peer
	for i := range r.db.inOrder {
		if !t.sameRoute(old, i, sameNeighbors) {
			r.stats.routeChanges++
			t.change.Route = r.route(i, t.change.Via[:0])
			r.out.Changed(&t.change)
		}
	}
	r.held.Recheck(now)
}

func (t *tree) sameRoute(old *tree, i id, sameNeighbors bool) bool {
	switch is, was := t.reaches(i), old.reaches(i); {
	case !is || !was:
		return is == was
	case t.costs[i] != old.costs[i]:
		return false
	case sameNeighbors:
		return slices.Equal(t.hopsOf(i), old.hopsOf(i))
	}
	var before, after [8]*neighbor
	return slices.Equal(old.appendHops(before[:0], i), t.appendHops(after[:0], i))
}

// compute uses the links that both ends report. For our own end that is the
// live neighbors, so routing never waits for a hold-down. It tells settled of each
// router whose links it has taken in.
func (t *tree) compute(d *database, self id, neighbors []*neighbor, frontier *queue.Heap[id], settled func(id)) {
	size := len(d.names)
	t.root = self
	t.neighbors, t.words = append(t.neighbors[:0], neighbors...), (len(neighbors)+63)/64
	t.costs, t.parents = filled(t.costs, size, unreachable), filled(t.parents, size, self)
	t.hops, t.costs[self] = filled(t.hops, size*t.words, 0), 0
	for bit, n := range neighbors {
		if n.Up && d.lsas[n.id].reports(self) {
			t.costs[n.id], t.hopsOf(n.id)[bit/64] = n.Weight, 1<<(bit%64)
			frontier.Push(int64(n.Weight), n.id)
		}
	}
	settled(self)
	for frontier.Len() > 0 {
		key, from := frontier.Pop()
		cost := t.costs[from]
		if Cost(key) > cost {
			continue
		}
		for _, k := range d.lsas[from].links {
			switch total := cost + k.cost; {
			case total > t.costs[k.to] || !d.lsas[k.to].reports(from):
				continue
			case total < t.costs[k.to]:
				t.costs[k.to], t.parents[k.to] = total, from
				clear(t.hopsOf(k.to))
				frontier.Push(int64(total), k.to)
			case t.parents[k.to] != self && bytes.Compare(d.names[from].text, d.names[t.parents[k.to]].text) < 0:
				t.parents[k.to] = from
			}
			for at, word := range t.hopsOf(from) {
				t.hopsOf(k.to)[at] |= word
			}
		}
		settled(from)
	}
}

func filled[T Cost | id | uint64](s []T, size int, value T) []T {
	s = slices.Grow(s[:0], size)[:size]
	for i := range s {
		s[i] = value
	}
	return s
}
