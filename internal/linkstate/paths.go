package linkstate

import (
	"bytes"
	"math"
	"math/bits"
	"slices"
	"time"

	"udprip/internal/node"
	"udprip/internal/queue"
)

const unreachable Cost = math.MaxInt64

// cause is why routes are computed again.
type cause struct{ what, peer string }

type table struct {
	tree
	spare      tree
	why        cause
	quietUntil time.Time
}

// tree is a result of Dijkstra's algorithm, by id.
type tree struct {
	costs   []Cost
	parents []id // Of equal ones, the first by name.
	// hops holds each router's next hops, as a set of bits that index neighbors.
	hops      []uint64
	words     int
	neighbors []*neighbor
}

func (t *tree) reaches(i id) bool {
	return i != self && int(i) < len(t.costs) && t.costs[i] != unreachable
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

func (r *Router) reroute(now time.Time) {
	t := &r.table
	t.tree, t.spare, t.quietUntil = t.spare, t.tree, now.Add(gatherTime)
	t.compute(&r.db, r.neighbors)
	var before, after []*neighbor
	for i := range id(len(t.costs)) {
		before, after = t.spare.appendHops(before[:0], i), t.appendHops(after[:0], i)
		if !slices.Equal(before, after) || (len(after) > 0 && t.costs[i] != t.spare.costs[i]) {
			r.stats.routeChanges++
			r.out.Changed(&node.Change{Route: r.route(i), Cause: node.Cause(t.why.what), Peer: node.Named(t.why.peer)})
		}
	}
	r.held.Recheck(now)
}

// compute uses the links that both ends report. For our own end that is the
// live neighbors, so routing never waits for a hold-down.
func (t *tree) compute(d *database, neighbors []*neighbor) {
	size := len(d.names)
	t.neighbors, t.words = append(t.neighbors[:0], neighbors...), (len(neighbors)+63)/64
	t.costs, t.parents = filled(t.costs, size, unreachable), filled(t.parents, size, self)
	t.hops, t.costs[self] = filled(t.hops, size*t.words, 0), 0
	var frontier queue.Heap[id]
	for bit, n := range neighbors {
		if n.Up && d.lsas[n.id].reports(self) {
			t.costs[n.id], t.hopsOf(n.id)[bit/64] = n.Weight, 1<<(bit%64)
			frontier.Push(int64(n.Weight), n.id)
		}
	}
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
			case t.parents[k.to] != self && bytes.Compare(d.names[from], d.names[t.parents[k.to]]) < 0:
				t.parents[k.to] = from
			}
			for at, word := range t.hopsOf(from) {
				t.hopsOf(k.to)[at] |= word
			}
		}
	}
}

func filled[T Cost | id | uint64](s []T, size int, value T) []T {
	s = slices.Grow(s[:0], size)[:size]
	for i := range s {
		s[i] = value
	}
	return s
}
