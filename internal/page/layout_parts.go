package page

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/spatial/r2"

	"udprip/internal/lab"
)

// byLinks lays out each connected part by itself, and sets the parts in rows, a hop apart.
func byLinks(hops [][]int16, links []lab.Link) []r2.Vec {
	parts := partsOf(len(hops), links)
	shapes, sizes := make([][]r2.Vec, len(parts)), make([]r2.Vec, len(parts))
	var area, widest float64
	for k, part := range parts {
		shapes[k] = layOutPart(part, hops, links)
		low, high := bounds(shapes[k])
		for i, p := range shapes[k] {
			shapes[k][i] = r2.Sub(p, low)
		}
		sizes[k] = r2.Add(r2.Sub(high, low), r2.Vec{X: 1, Y: 1})
		area, widest = area+sizes[k].X*sizes[k].Y, max(widest, sizes[k].X)
	}
	const wideness = 2.5 // Rows are seldom full, so this comes out about as wide as a screen.
	at, rowWidth := make([]r2.Vec, len(hops)), max(widest, math.Sqrt(wideness*area))
	var corner r2.Vec
	var bottom float64
	for k, part := range parts {
		if corner.X+sizes[k].X > rowWidth {
			corner = r2.Vec{Y: bottom}
		}
		for i, router := range part {
			at[router] = r2.Add(corner, shapes[k][i])
		}
		corner.X, bottom = corner.X+sizes[k].X, max(bottom, corner.Y+sizes[k].Y)
	}
	return at
}

// partsOf has the largest part first, and the routers of each in their order.
func partsOf(count int, links []lab.Link) (parts [][]int) {
	g := simple.NewUndirectedGraph()
	for i := range count {
		g.AddNode(simple.Node(i))
	}
	for _, link := range links {
		if link.A != link.B {
			g.SetEdge(simple.Edge{F: simple.Node(link.A), T: simple.Node(link.B)})
		}
	}
	for _, nodes := range topo.ConnectedComponents(g) {
		var part []int
		for _, n := range nodes {
			part = append(part, int(n.ID()))
		}
		slices.Sort(part)
		parts = append(parts, part)
	}
	slices.SortFunc(parts, func(a, b []int) int { return cmp.Or(len(b)-len(a), a[0]-b[0]) })
	return parts
}

func layOutPart(part []int, allHops [][]int16, links []lab.Link) []r2.Vec {
	if len(part) == 1 {
		return []r2.Vec{{}}
	}
	hops := make([][]int16, len(part))
	for i, from := range part {
		hops[i] = make([]int16, len(part))
		for j, to := range part {
			hops[i][j] = allHops[from][to]
		}
	}
	var ends [][2]int
	for _, link := range links {
		if a, inPart := slices.BinarySearch(part, link.A); inPart {
			b, _ := slices.BinarySearch(part, link.B)
			ends = append(ends, [2]int{a, b})
		}
	}
	at := byIsomap(hops)
	relax(at, hops)
	if len(allHops) <= mostLabelled { // Hundreds of small parts would take long.
		untangle(at, hops, ends)
	}
	level(at)
	fitScreen(at)
	return at
}
