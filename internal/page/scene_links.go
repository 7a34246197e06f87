package page

import (
	"iter"
	"math"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"

	"udprip/internal/lab"
)

// curve is a quadratic Bézier curve.
type curve struct{ start, control, end r2.Vec }

// bowed returns the curve whose middle lies bow to the side of the straight line.
func bowed(from, to r2.Vec, bow float64) curve {
	side := across(direction(r2.Sub(to, from)))
	return curve{from, r2.Add(between(from, to, 0.5), r2.Scale(2*bow, side)), to}
}

// blossom is a point of the curve for s = t, and else the control point of the part between.
func (c curve) blossom(s, t float64) r2.Vec {
	return between(between(c.start, c.control, s), between(c.control, c.end, s), t)
}

func (c curve) at(t float64) r2.Vec { return c.blossom(t, t) }

func (c curve) part(from, to float64) curve { return curve{c.at(from), c.blossom(from, to), c.at(to)} }

func (c curve) reversed() curve { return curve{c.end, c.control, c.start} }

func (c curve) heading(t float64) r2.Vec { return direction(r2.Sub(c.blossom(t, 1), c.blossom(t, 0))) }

func (c curve) span() float64 { return length(r2.Sub(c.end, c.start)) }

// segments stay within one unit of any curve that fits on a screen.
func (c curve) segments() iter.Seq[segment] {
	return func(yield func(segment) bool) {
		bow := length(r2.Sub(c.control, between(c.start, c.end, 0.5))) / 2
		const most = 64
		count := min(most, math.Floor(math.Sqrt(bow))+1)
		for i := 0.0; i < count; i++ {
			if !yield(segment{c.at(i / count), c.at((i + 1) / count)}) {
				return
			}
		}
	}
}

// leaves returns the share of the curve at which it leaves the body that it starts in.
func (c curve) leaves(b body) float64 {
	inside, outside := 0.0, 1.0
	for range 18 {
		if t := (inside + outside) / 2; b.gapTo(body{center: c.at(t)}) <= 0 {
			inside = t
		} else {
			outside = t
		}
	}
	return outside
}

// mostTidied is the number of links above which a picture is a thicket whatever we do.
// Its links then stay straight, and their weights look for no place.
const mostTidied = 5000

func (d *draft) layLinks(links []lab.Link) {
	d.Links, d.curves = make([]*Path, len(links)), make([]curve, len(links))
	drawn := func(router int) bool { return router < len(d.Routers) && d.Routers[router] != nil }
	for i, link := range links {
		if !drawn(link.A) || !drawn(link.B) {
			continue
		}
		a, b := d.Routers[link.A].body(), d.Routers[link.B].body()
		way := bowed(a.center, b.center, 0)
		if len(links) <= mostTidied {
			way = d.around(way, link.A, link.B)
		}
		from, to := way.leaves(a), 1-way.reversed().leaves(b)
		if from > to { // The routers overlap.
			from, to = 0.5, 0.5
		}
		way = way.part(from, to)
		if len(links) <= mostTidied {
			d.space.addLink(i, way)
		}
		d.curves[i] = way
		d.Links[i] = &Path{
			A: link.A, B: link.B, Start: pointAt(way.start), Control: pointAt(way.control), End: pointAt(way.end),
			ToB: d.style.arrow(way), ToA: d.style.arrow(way.reversed()),
		}
	}
}

// around bends a straight way just enough to pass all third routers, at a distance if it
// can. It tries the outer side first, where there is more room.
func (d *draft) around(straight curve, a, b int) curve {
	wide, narrow := min(widestGap, d.style.radius), d.Sizes.Route
	if !d.space.blocks(straight, max(narrow, wide/2), a, b) {
		return straight
	}
	step := d.outward(straight, 0.5) * max(d.style.radius/2, straight.span()/60)
	for _, try := range []struct{ gap, farthest float64 }{{wide, 0.3}, {narrow, 0.8}} {
		for bow := 0.0; math.Abs(bow) <= try.farthest*straight.span(); bow += step {
			for _, side := range []float64{1, -1} {
				if way := bowed(straight.start, straight.end, side*bow); !d.space.blocks(way, try.gap, a, b) {
					return way
				}
			}
		}
	}
	return straight
}

// outward is 1 if across points away from the picture's middle at that share of the way,
// and else -1. For a link through the middle, outward is up.
func (d *draft) outward(way curve, t float64) float64 {
	away := r2.Add(r2.Sub(way.at(t), d.middle), r2.Vec{X: 2, Y: -5})
	return math.Copysign(1, r2.Dot(across(way.heading(t)), away))
}

func (s style) arrow(way curve) Arrow {
	span := max(way.span(), 1)
	head := min(s.head, 0.45*span)
	tip, neck := way.at(1-min(s.Line/2, head)/span), way.at(1-head/span)
	wing := r2.Scale(0.45*head, across(direction(r2.Sub(tip, neck))))
	// The shaft ends inside the head, so that no gap shows between them.
	shaft := way.part(0, 1-0.8*head/span)
	return Arrow{
		Shaft: pathData("MQ ", shaft.start, shaft.control, shaft.end),
		Head:  pathData("MLL", tip, r2.Add(neck, wing), r2.Sub(neck, wing)) + "z",
	}
}

// pathData writes each point after its command.
func pathData(commands string, points ...r2.Vec) string {
	data := make([]byte, 0, 64)
	for i, p := range points {
		data = strconv.AppendFloat(append(data, commands[i]), tenths(p.X), 'f', -1, 64)
		data = strconv.AppendFloat(append(data, ' '), tenths(p.Y), 'f', -1, 64)
	}
	return string(data)
}
