package page

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/gonum/spatial/r2"

	"udprip/internal/display"
)

const (
	radius   = 9
	nameSize = 14
	margin   = 24
)

// canvas keeps labels off each other, and grows to hold all that is drawn.
type canvas struct {
	strings.Builder
	taken     map[[2]int]int
	low, high r2.Vec
}

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

func cells(center, half r2.Vec, visit func(cell [2]int)) {
	const size = 6
	for x := math.Round((center.X - half.X) / size); x <= math.Round((center.X+half.X)/size); x++ {
		for y := math.Round((center.Y - half.Y) / size); y <= math.Round((center.Y+half.Y)/size); y++ {
			visit([2]int{int(x), int(y)})
		}
	}
}

// A label would rather cross a line than hide a solid thing.
const (
	byLine  = 1
	bySolid = 1000
)

func (c *canvas) occupy(center, half r2.Vec, by int) {
	cells(center, half, func(cell [2]int) { c.taken[cell] = max(c.taken[cell], by) })
	c.low, c.high = bounds([]r2.Vec{c.low, c.high, r2.Sub(center, half), r2.Add(center, half)})
}

func halfOf(text string, size float64) r2.Vec {
	return r2.Vec{X: 0.3 * size * float64(utf8.RuneCountInString(text)), Y: 0.45 * size}
}

// freest returns the place where a label hides least, and how much.
func (c *canvas) freest(half r2.Vec, places ...r2.Vec) (best r2.Vec, least int) {
	for i, place := range places {
		hidden := 0
		if cells(place, half, func(cell [2]int) { hidden += c.taken[cell] }); i == 0 || hidden < least {
			best, least = place, hidden
		}
	}
	return best, least
}

func escaped(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // A Builder never fails.
	return b.String()
}

// label has a halo, which is a copy because not every viewer knows paint-order.
func (c *canvas) label(at r2.Vec, text string, size float64, color string) {
	c.occupy(at, halfOf(text, size), bySolid)
	for _, paint := range []string{`stroke="` + background + `" stroke-width="5" aria-hidden="true"`, `fill="` + color + `"`} {
		c.printf(`<text x="%.0f" y="%.0f" font-size="%g" %s>%s</text>`, at.X, at.Y+0.35*size, size, paint, escaped(text))
	}
}

// SVG is the picture as a file that needs nothing else.
func (p Picture) SVG() string {
	c := &canvas{taken: map[[2]int]int{}}
	for _, l := range p.Links {
		c.link(p.Routers[l.A].place(), p.Routers[l.B].place(), string(l.State))
	}
	for i, r := range p.Routers {
		for _, hop := range p.entry(i).Via {
			c.arrow(r.place(), p.Routers[hop].place(), colorOf(p.entry(i), hop))
		}
	}
	for i := range p.Routers {
		p.drawRouter(c, i)
	}
	for i, r := range p.Routers {
		half := halfOf(p.caption(i), nameSize)
		var places []r2.Vec
		for _, side := range []r2.Vec{{Y: 1}, {Y: -1}, {X: 1}, {X: -1}, {X: .9, Y: .9}, {X: -.9, Y: .9}, {X: .9, Y: -.9}, {X: -.9, Y: -.9}} {
			places = append(places, r2.Add(r.place(), r2.Vec{X: side.X * (half.X + radius + 7), Y: side.Y * (half.Y + radius + 7)}))
		}
		at, _ := c.freest(half, places...)
		c.label(at, p.caption(i), nameSize, ink)
	}
	for _, l := range p.Links {
		a, b := p.Routers[l.A].place(), p.Routers[l.B].place()
		if l.State != "up" {
			c.label(between(a, b, 0.5), "× "+string(l.State), 12, alarm)
		} else if at, hidden := c.freest(halfOf(labelOf(l), 11), between(a, b, 0.5), between(a, b, 0.4), between(a, b, 0.6)); hidden < bySolid {
			c.label(at, labelOf(l), 11, faint)
		}
	}
	title := display.Escape(p.title())
	c.label(r2.Vec{X: (c.low.X + c.high.X) / 2, Y: c.high.Y + margin}, title, nameSize, faint)
	box := fmt.Sprintf(`width="%.0f" height="%.0f"`, c.high.X-c.low.X+2*margin, c.high.Y-c.low.Y+2*margin)
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" %[1]s viewBox="0 0 %.0[2]f %.0[3]f" font-family="system-ui, sans-serif" text-anchor="middle" stroke-linejoin="round">
<title>%[4]s</title>
<rect %[1]s rx="8" fill="%[5]s"/>
<g transform="translate(%.0[6]f %.0[7]f)">
%[8]s</g>
</svg>
`, box, c.high.X-c.low.X+2*margin, c.high.Y-c.low.Y+2*margin, escaped(title), background, margin-c.low.X, margin-c.low.Y, c.String())
}

func (c *canvas) link(a, b r2.Vec, state string) {
	paint := `stroke="` + wire + `"`
	if state != "up" {
		paint = `stroke="` + alarm + `" stroke-dasharray="5 5"`
	}
	c.printf(`<path d="M%g %gL%g %g" stroke-width="1.5" %s/>`, a.X, a.Y, b.X, b.Y, paint)
	for along, length := 0.0, r2.Norm(r2.Sub(b, a)); along < length; along += 5 {
		c.occupy(between(a, b, along/length), r2.Vec{}, byLine)
	}
}

func (c *canvas) arrow(from, to r2.Vec, color string) {
	ahead := r2.Unit(r2.Sub(to, from))
	tip := r2.Sub(to, r2.Scale(radius+4, ahead))
	neck, side := r2.Sub(tip, r2.Scale(11, ahead)), r2.Vec{X: -4.5 * ahead.Y, Y: 4.5 * ahead.X}
	c.printf(`<path d="M%g %gL%.1f %.1fm%.1f %.1fL%.1f %.1fL%.1f %.1fz" stroke="%s" fill="%[11]s" stroke-width="2.5"/>`,
		from.X, from.Y, neck.X, neck.Y, side.X, side.Y, tip.X, tip.Y, neck.X-side.X, neck.Y-side.Y, color)
	c.occupy(neck, r2.Vec{X: 3, Y: 3}, bySolid)
}

func (p Picture) drawRouter(c *canvas, i int) {
	r, fill, stroke, dashes := p.Routers[i], background, ink, "none"
	switch {
	case p.States[i] != "running":
		stroke, dashes = faint, "3 3"
	case p.entry(i).Should != "":
		stroke = wrong
	case p.isDestination(i):
		fill, stroke = good, good
	}
	c.printf(`<circle cx="%g" cy="%g" r="%d" fill="%s" stroke="%s" stroke-width="2.5" stroke-dasharray="%s"/>`, r.X, r.Y, radius, fill, stroke, dashes)
	c.occupy(r.place(), r2.Vec{X: radius, Y: radius}, bySolid)
}
