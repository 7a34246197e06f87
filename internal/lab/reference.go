package lab

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"udprip/internal/console"
)

const noPath = -1

type arc struct {
	to     int32
	weight console.Cost
}

// reference is what the tables should be, by gonum's Dijkstra. It shares no
// code with the routers.
type reference struct {
	arcs  [][]arc          // By router, sorted.
	costs [][]console.Cost // By router, then destination.
}

// newReference takes a cost above limit for unreachable.
func newReference(arcs [][]arc, limit console.Cost) *reference {
	g := arcGraph{arcs: arcs, next: make([][]graph.Node, len(arcs))}
	for from := range arcs {
		for _, a := range arcs[from] {
			g.next[from] = append(g.next[from], simple.Node(a.to))
		}
	}
	r := &reference{arcs: arcs}
	for from := range arcs {
		shortest := path.DijkstraFrom(simple.Node(from), g)
		costs := make([]console.Cost, len(arcs))
		for to := range costs {
			if cost := shortest.WeightTo(int64(to)); cost > float64(limit) {
				costs[to] = noPath
			} else {
				costs[to] = console.Cost(cost)
			}
		}
		costs[from] = 0
		r.costs = append(r.costs, costs)
	}
	return r
}

// appendVia appends the next hops of least cost.
func (r *reference) appendVia(via []int32, router, dest int) []int32 {
	for _, a := range r.arcs[router] {
		if rest := r.costs[a.to][dest]; rest != noPath && a.weight+rest == r.costs[router][dest] {
			via = append(via, a.to)
		}
	}
	return via
}

func (r *reference) agrees(router, dest int, cost console.Cost, via []int32) bool {
	want := r.costs[router][dest]
	if want == noPath || router == dest {
		return len(via) == 0
	}
	var buffer [8]int32
	return cost == want && slices.Equal(via, r.appendVia(buffer[:0], router, dest))
}

// arcGraph shows arcs to gonum, several times faster than its graphs of maps.
type arcGraph struct {
	arcs [][]arc
	next [][]graph.Node
}

func (g arcGraph) From(id int64) graph.Nodes { return iterator.NewOrderedNodes(g.next[id]) }

func (g arcGraph) Edge(from, to int64) graph.Edge {
	if _, linked := g.Weight(from, to); !linked {
		return nil
	}
	return simple.Edge{F: simple.Node(from), T: simple.Node(to)}
}

func (g arcGraph) Weight(from, to int64) (float64, bool) {
	i, found := slices.BinarySearchFunc(g.arcs[from], int32(to), func(a arc, to int32) int { return int(a.to - to) })
	if !found {
		return math.Inf(1), false
	}
	return float64(g.arcs[from][i].weight), true
}
