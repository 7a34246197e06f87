package judge

import (
	"math"
	"runtime"
	"sync"

	"udprip/internal/node"
)

const noPath node.Cost = math.MaxInt64

// Arc is one direction of a link that routes may use.
type Arc struct {
	To     int32
	Weight node.Cost
}

// Rules say what a protocol can be expected to find.
type Rules struct {
	// Limit is the highest cost that is reachable, or zero for any.
	Limit node.Cost
	// MostHops is how many equal next hops it keeps, or zero for all.
	MostHops int
}

// Reference is what the tables should be. It shares no code with the routers, not
// even a heap, and a test holds it to gonum's Dijkstra.
type Reference struct {
	rules Rules
	arcs  [][]Arc     // By router, sorted.
	costs []node.Cost // By router, then destination.
}

// NewReference finds all shortest paths, on every core.
func NewReference(arcs [][]Arc, rules Rules) *Reference {
	size, cores := len(arcs), runtime.GOMAXPROCS(0)
	r := &Reference{rules: rules, arcs: arcs, costs: make([]node.Cost, size*size)}
	var searches sync.WaitGroup
	for core := range cores {
		searches.Go(func() {
			var f frontier
			for from := core; from < size; from += cores {
				r.search(from, &f)
			}
		})
	}
	searches.Wait()
	return r
}

func (r *Reference) from(router int) []node.Cost { return r.costs[router*len(r.arcs):][:len(r.arcs)] }

// search is Dijkstra's algorithm.
func (r *Reference) search(from int, f *frontier) {
	costs := r.from(from)
	for i := range costs {
		costs[i] = noPath
	}
	costs[from] = 0
	for f.push(Arc{int32(from), 0}); len(*f) > 0; {
		nearest := f.pop()
		if nearest.Weight > costs[nearest.To] {
			continue
		}
		for _, a := range r.arcs[nearest.To] {
			if cost := nearest.Weight + a.Weight; cost < costs[a.To] && (r.rules.Limit == 0 || cost <= r.rules.Limit) {
				costs[a.To] = cost
				f.push(Arc{a.To, cost})
			}
		}
	}
}

// frontier is a binary heap of routers, each with the cost of a way there.
type frontier []Arc

func (f *frontier) push(a Arc) {
	*f = append(*f, a)
	heap, i := *f, len(*f)-1
	for ; i > 0 && a.Weight < heap[(i-1)/2].Weight; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = a
}

func (f *frontier) pop() Arc {
	heap, end := *f, len(*f)-1
	nearest, last, i := heap[0], heap[end], 0
	for child := 1; child < end; i, child = child, 2*child+1 {
		if child+1 < end && heap[child+1].Weight < heap[child].Weight {
			child++
		}
		if last.Weight <= heap[child].Weight {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], *f = last, heap[:end]
	return nearest
}

// Route returns the cost of the shortest paths and all their next hops, if there are any.
func (r *Reference) Route(router, dest int) (cost node.Cost, via []int32) {
	for _, a := range r.arcs[router] {
		if r.leads(router, a, dest) {
			via = append(via, a.To)
		}
	}
	return r.from(router)[dest], via
}

// leads reports whether an arc of the router begins a shortest path.
func (r *Reference) leads(router int, a Arc, dest int) bool {
	size := len(r.arcs)
	whole, rest := r.costs[router*size+dest], r.costs[int(a.To)*size+dest]
	return whole != noPath && whole-a.Weight == rest
}

// agrees takes next hops that are sorted.
func (r *Reference) agrees(router, dest int, cost node.Cost, via []int32) bool {
	want := r.costs[router*len(r.arcs)+dest]
	switch {
	case want == noPath || router == dest:
		return len(via) == 0
	case cost != want || len(via) == 0:
		return false
	}
	mayOmit := len(via) == r.rules.MostHops
	for _, a := range r.arcs[router] {
		switch used, leads := len(via) > 0 && via[0] == a.To, r.leads(router, a, dest); {
		case used && leads:
			via = via[1:]
		case used || (leads && !mayOmit):
			return false
		}
	}
	return len(via) == 0
}
