package page

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// tangle judges places that are measured in hops. Distances alone, as relax has them,
// let links cross and graze routers even where a reader would draw them apart.
type tangle struct {
	at    []r2.Vec
	hops  [][]int16
	links [][2]int
}

const (
	// The costs of a crossing and of a link through a router, beside that of a wrong distance.
	crossingCost = 1
	grazingCost  = 4
	// A router grazes a link that is nearer than this many hops.
	grazing = 0.45
)

// untangle moves one router at a time by simulated annealing. It leaves alone a picture
// without a fault, which keeps its symmetry, and one with too many links to lie flat.
func untangle(at []r2.Vec, hops [][]int16, links [][2]int) {
	given := tangle{at, hops, links}
	if len(at) > mostInside || len(links) > 3*len(at)-6 || given.sum(tangle.faults) == 0 {
		return
	}
	random := rand.New(rand.NewPCG(1, 1))
	start := slices.Clone(at)
	for range 1 + mostInside/len(at) {
		tried := tangle{slices.Clone(start), hops, links}
		tried.anneal(random)
		if tried.sum(tangle.cost) < given.sum(tangle.cost) {
			copy(at, tried.at)
		}
	}
}

func (t tangle) anneal(random *rand.Rand) {
	const sweeps = 400
	for sweep := range sweeps {
		left := 1 - float64(sweep)/sweeps
		heat, reach := 0.6*left*left*left, 0.01+0.7*left*left
		for i, old := range t.at {
			before := t.cost(i)
			t.at[i] = r2.Add(old, r2.Vec{X: reach * random.NormFloat64(), Y: reach * random.NormFloat64()})
			if t.cost(i)-before > heat*random.ExpFloat64() {
				t.at[i] = old
			}
		}
	}
}

func (t tangle) sum(of func(tangle, int) float64) (sum float64) {
	for i := range t.at {
		sum += of(t, i)
	}
	return sum
}

// cost has all that changes when this router moves.
func (t tangle) cost(router int) float64 {
	cost := t.faults(router)
	for other, count := range t.hops[router] {
		if other != router {
			off := length(r2.Sub(t.at[router], t.at[other]))/float64(count) - 1
			cost += off * off
		}
	}
	return cost
}

func (t tangle) faults(router int) (cost float64) {
	for _, link := range t.links {
		if link[0] != router && link[1] != router {
			cost += t.graze(link, router)
			continue
		}
		for third := range t.at {
			if third != link[0] && third != link[1] {
				cost += t.graze(link, third)
			}
		}
		for _, other := range t.links {
			if t.parts(link, other) && t.parts(other, link) {
				cost += crossingCost
			}
		}
	}
	return cost
}

func (t tangle) graze(link [2]int, router int) float64 {
	depth := 1 - segment{t.at[link[0]], t.at[link[1]]}.distanceTo(t.at[router])/grazing
	if depth <= 0 {
		return 0
	}
	return grazingCost * depth * depth
}

// parts reports whether the other link has an end on each side of a link's line.
func (t tangle) parts(link, other [2]int) bool {
	if link[0] == other[0] || link[0] == other[1] || link[1] == other[0] || link[1] == other[1] {
		return false
	}
	from := t.at[link[0]]
	along := r2.Sub(t.at[link[1]], from)
	return r2.Cross(along, r2.Sub(t.at[other[0]], from))*r2.Cross(along, r2.Sub(t.at[other[1]], from)) < 0
}
