package page

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/layout"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"udprip/internal/topology"
)

const (
	// spacing is the pixels that a router has to itself, on average and at least.
	spacing      = 190
	leastSpacing = 56
	// Isomap is cubic, so it places only this many.
	landmarks = 200
	// effort bounds the pairs that a refinement looks at.
	effort = 100_000_000
)

// Place puts routers at their coordinates if most have them, and else by their links.
func Place(routers []topology.Router) []Router {
	hops, wiring := hopsBetween(routers), sketchOf(routers)
	at := byCoordinates(routers, hops)
	if at == nil {
		at = byLinks(hops, wiring.Links)
	}
	low, high := bounds(at)
	width, height := high.X-low.X, high.Y-low.Y
	area := max(width, height) * (width + height) / 2 // Above zero for a line too.
	scale := spacing * math.Sqrt(float64(len(at))/max(area, 1e-18))
	placed := make([]Router, len(at))
	for i := range at {
		p := r2.Add(r2.Scale(scale, r2.Sub(at[i], low)), r2.Scale(0.01, jitter(i)))
		placed[i] = Router{Name: routers[i].Name, X: p.X, Y: p.Y}
	}
	return makeRoom(placed, wiring)
}

func bounds(at []r2.Vec) (low, high r2.Vec) {
	low, high = at[0], at[0]
	for _, p := range at {
		low, high = r2.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, r2.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	return low, high
}

// jitter is a unit step by the golden angle, which parts routers that coincide.
func jitter(i int) r2.Vec {
	sin, cos := math.Sincos(float64(i) * math.Pi * (3 - math.Sqrt(5)))
	return r2.Vec{X: cos, Y: sin}
}

// hopsBetween counts routers without a path as a little farther than the farthest.
func hopsBetween(routers []topology.Router) [][]int16 {
	next := make([][]int, len(routers))
	for i, router := range routers {
		for _, link := range router.Links {
			next[i], next[link.To] = append(next[i], link.To), append(next[link.To], i)
		}
	}
	hops, farthest := make([][]int16, len(routers)), int16(0)
	for from := range hops {
		row := slices.Repeat([]int16{-1}, len(routers))
		row[from], hops[from] = 0, row
		for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
			for _, to := range next[queue[0]] {
				if row[to] < 0 {
					row[to], queue = row[queue[0]]+1, append(queue, to)
					farthest = max(farthest, row[to])
				}
			}
		}
	}
	for _, row := range hops {
		for i := range row {
			if row[i] < 0 {
				row[i] = farthest + 1
			}
		}
	}
	return hops
}

// nearest returns the mean place of those known routers that are the fewest hops away.
func nearest(hops []int16, known []int, at []r2.Vec) (mean r2.Vec) {
	least, count := int16(math.MaxInt16), 0.0
	for _, i := range known {
		if hops[i] < least {
			least, mean, count = hops[i], r2.Vec{}, 0
		}
		if hops[i] == least {
			mean, count = r2.Add(mean, at[i]), count+1
		}
	}
	return r2.Scale(1/count, mean)
}

func byCoordinates(routers []topology.Router, hops [][]int16) []r2.Vec {
	at, geographic := make([]r2.Vec, len(routers)), true
	var known []int
	var latitudes float64
	for i, router := range routers {
		if p := router.Place; p != nil {
			at[i], known = r2.Vec{X: p.X, Y: -p.Y}, append(known, i)
			latitudes, geographic = latitudes+p.Y, geographic && p.Geographic
		}
	}
	if 2*len(known) <= len(routers) || !slices.ContainsFunc(known, func(i int) bool { return at[i] != at[known[0]] }) {
		return nil
	}
	placed := make([]r2.Vec, len(routers))
	for i := range placed {
		if placed[i] = nearest(hops[i], known, at); geographic {
			placed[i].X *= math.Cos(latitudes / float64(len(known)) * math.Pi / 180)
		}
	}
	return placed
}

// ordered lists its nodes in one order, so that a picture comes out the same every time.
type ordered struct {
	*simple.WeightedUndirectedGraph
	nodes []graph.Node
}

func (g ordered) Nodes() graph.Nodes { return iterator.NewOrderedNodes(g.nodes) }

func byIsomap(hops [][]int16) []r2.Vec {
	g := ordered{WeightedUndirectedGraph: simple.NewWeightedUndirectedGraph(0, math.Inf(1))}
	var known []int
	for k := range min(landmarks, len(hops)) {
		i := k * len(hops) / min(landmarks, len(hops))
		g.AddNode(simple.Node(i))
		for _, j := range known {
			g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(i), simple.Node(j), float64(hops[i][j])))
		}
		known, g.nodes = append(known, i), append(g.nodes, simple.Node(i))
	}
	optimizer := layout.NewOptimizerR2(g, layout.IsomapR2{}.Update)
	optimizer.Update()
	at, placed := make([]r2.Vec, len(hops)), make([]r2.Vec, len(hops))
	for _, i := range known {
		at[i] = optimizer.Coord2(int64(i))
	}
	if low, high := bounds(at); low == high { // Isomap gives up on a line.
		end := slices.Index(hops[0], slices.Max(hops[0]))
		for i := range at {
			at[i].X = -float64(hops[end][i])
		}
	}
	for i := range placed {
		placed[i] = r2.Add(nearest(hops[i], known, at), r2.Scale(0.01, jitter(i)))
	}
	return placed
}

// relax is stress majorization. Isomap gets the far pairs right, and this the near.
func relax(at []r2.Vec, hops [][]int16) {
	for range min(300, effort/len(at)/len(at)) {
		for i := range at {
			var sum r2.Vec
			var weights float64
			for j, count := range hops[i] {
				if away := r2.Sub(at[i], at[j]); away != (r2.Vec{}) {
					want := float64(count)
					weight := 1 / (want * want)
					sum, weights = r2.Add(sum, r2.Scale(weight, r2.Add(at[j], r2.Scale(want/math.Sqrt(r2.Norm2(away)), away)))), weights+weight
				}
			}
			if weights > 0 {
				at[i] = r2.Scale(1/weights, sum)
			}
		}
	}
}

// level lays the picture flat, with the first router on the left and its broad side down.
func level(at []r2.Vec) {
	best, least := slices.Clone(at), math.Inf(1)
	for degrees := range 180 {
		turned, rotation := make([]r2.Vec, len(at)), r2.NewRotation(float64(degrees)*math.Pi/180, r2.Vec{})
		ys := make([]float64, len(at))
		for i, p := range at {
			turned[i] = rotation.Rotate(p)
			ys[i] = turned[i].Y
		}
		// The height decides for a ring, whose spread is the same in all directions.
		if spread := 20*stat.PopStdDev(ys, nil) + slices.Max(ys) - slices.Min(ys); spread < least {
			best, least = turned, spread
		}
	}
	low, high := bounds(best)
	middle, sinking := between(low, high, 0.5), 0.0
	for _, p := range best {
		sinking += p.Y - middle.Y
	}
	for i, p := range best {
		at[i] = r2.Vec{X: p.X * math.Copysign(1, middle.X-best[0].X), Y: p.Y * math.Copysign(1, sinking)}
	}
}

// fitScreen makes a picture that is nearly a line a straight one, and widens one that is
// nearly square, since the height of a window is what would make it small.
func fitScreen(at []r2.Vec) {
	low, high := bounds(at)
	flatness := (high.Y - low.Y) / max(high.X-low.X, 1e-9)
	for i := range at {
		if high.Y-low.Y < 0.2 { // In hops.
			at[i].Y = 0
		}
		at[i].X *= min(1.3, max(1, 1.5*flatness))
	}
}
