package page

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"udprip/internal/lab"
)

// PlaceNew finds a place for the router with this index, while all others stay where
// they are: clear of them and of their links, and near its neighbors if it has any.
// placed may end before index, or hold the new router with any place.
func PlaceNew(placed []Router, wiring lab.Wiring, index int) (x, y float64) {
	others := lab.Wiring{States: make([]lab.State, max(len(placed), len(wiring.States), index+1))}
	copy(others.States, wiring.States)
	others.States[index] = lab.Removed
	d := newDraft(placed, others)
	if !slices.ContainsFunc(d.Routers, func(s *Shape) bool { return s != nil }) {
		return 0, 0
	}
	d.layLinks(wiring.Links)
	var neighbors []int
	for _, link := range wiring.Links {
		if other := link.A + link.B - index; (link.A == index || link.B == index) && other < len(placed) && d.Routers[other] != nil {
			neighbors = append(neighbors, other)
		}
	}
	const steps = 40
	area := d.space.box(spacing)
	best, least := r2.Vec{}, math.Inf(1)
	for column := range steps + 1 {
		for row := range steps + 1 {
			at := r2.Vec{X: area.X + area.Width*float64(column)/steps, Y: area.Y + area.Height*float64(row)/steps}
			room := body{center: at, half: r2.Vec{X: d.style.radius, Y: d.style.radius}, corner: d.style.radius}
			if d.space.hides(room, 0.6*spacing) || d.space.crosses(room, spacing/4, noLink) {
				continue
			}
			if cost := d.awkwardness(at, neighbors); cost < least {
				best, least = at, cost
			}
		}
	}
	if math.IsInf(least, 1) { // Bent links surround the picture, but this is beyond them.
		best = r2.Vec{X: area.X + area.Width, Y: d.middle.Y}
	}
	return math.Round(best.X), math.Round(best.Y)
}

// awkwardness is low for a place near the neighbors, with a straight way to each, that
// keeps the picture about as wide as a screen.
func (d *draft) awkwardness(at r2.Vec, neighbors []int) float64 {
	away := r2.Sub(at, d.middle)
	cost := length(r2.Vec{X: away.X - 1, Y: 1.3 * (away.Y - 1)}) / 2
	for _, i := range neighbors {
		way := bowed(at, d.Routers[i].body().center, 0)
		cost += way.span()
		if d.space.blocks(way, widestGap, i, i) {
			cost += 2 * spacing
		}
	}
	return cost
}
