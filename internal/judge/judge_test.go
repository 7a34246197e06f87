package judge

import (
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"pgregory.net/rapid"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestMain(m *testing.M) {
	SeedRapid()
	m.Run()
}

func always(int, int) bool { return true }

func TestTheReferenceEqualsGonums(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size, limit := rapid.IntRange(1, 25).Draw(t, "routers"), rapid.SampledFrom([]node.Cost{0, 6}).Draw(t, "limit")
		arcs, graph := make([][]Arc, size), simple.NewWeightedDirectedGraph(0, 0)
		for from := range size {
			for to := range size {
				if weight := rapid.IntRange(1, 30).Draw(t, "weight"); from != to && weight < 6 {
					arcs[from] = append(arcs[from], Arc{int32(to), node.Cost(weight)})
					graph.SetWeightedEdge(graph.NewWeightedEdge(simple.Node(from), simple.Node(to), float64(weight)))
				}
			}
		}
		reference, shortest := NewReference(arcs, Rules{Limit: limit}), path.DijkstraAllPaths(graph)
		for from := range size {
			for to := range size {
				paths, cost := shortest.AllBetween(int64(from), int64(to))
				want := map[int32]bool{}
				for _, p := range paths {
					if from != to && (limit == 0 || cost <= float64(limit)) {
						want[int32(p[1].ID())] = true
					}
				}
				got, via := reference.Route(from, to)
				Equal(t, len(via), len(want))
				for _, hop := range via {
					Equal(t, want[hop] && float64(got) == cost, true)
				}
			}
		}
	})
}

func TestARouteNeedsItsCostAndAsManyNextHopsAsTheProtocolKeeps(t *testing.T) {
	diamond := [][]Arc{{{1, 1}, {2, 1}, {3, 5}}, {{3, 1}}, {{3, 1}}, nil}
	for _, c := range []struct {
		mostHops int
		cost     node.Cost
		via      []int32
		right    bool
	}{
		{0, 2, []int32{1, 2}, true}, {0, 3, []int32{1, 2}, false}, {0, 2, []int32{2}, false}, {0, 2, []int32{1, 2, 3}, false}, {0, 2, nil, false},
		{1, 2, []int32{2}, true}, {1, 2, []int32{3}, false}, {1, 2, []int32{0}, false}, {16, 2, []int32{1}, false},
	} {
		j := New(4, always)
		j.SetReference(NewReference(diamond, Rules{MostHops: c.mostHops}), []bool{true, false, false, false})
		j.SetRoute(0, 1, 1, []int32{1})
		j.SetRoute(0, 2, 1, []int32{2})
		j.SetRoute(0, 3, c.cost, c.via)
		Equal(t, []any{c, j.Wrong() == 0}, []any{c, c.right})
	}
}

func TestALoopIsFoundOnAnyBranch(t *testing.T) {
	const dest = 4
	j := New(5, always)
	Equal(t, j.SetRoute(0, dest, 1, []int32{1, 4}), nil)
	Equal(t, j.SetRoute(1, dest, 1, []int32{2, 4}), nil)
	Equal(t, j.SetRoute(2, 3, 1, []int32{0}), nil)
	Equal(t, j.SetRoute(2, dest, 1, []int32{3}), nil)
	Equal(t, j.SetRoute(2, dest, 1, []int32{0, 3}), []int32{2, 0, 1, 2})
}
