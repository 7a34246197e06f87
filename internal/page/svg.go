package page

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/lab"
)

// canvas paints a Scene, and decides nothing about places.
type canvas struct {
	strings.Builder
	Sizes
}

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

func escaped(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // A Builder never fails.
	return b.String()
}

// SVG is the picture as a file that needs nothing else.
func (p Picture) SVG() string {
	notes := make([]string, len(p.Routers))
	for i := range notes {
		notes[i] = p.note(i)
	}
	scene := sceneWithNotes(p.Routers, p.Wiring, notes)
	c := &canvas{Sizes: scene.Sizes}
	for i, path := range scene.Links {
		if path != nil {
			c.link(path, p.Links[i].State)
		}
	}
	for _, path := range scene.Links {
		if path != nil {
			c.arrow(path.ToB, p.entry(path.A), int32(path.B))
			c.arrow(path.ToA, p.entry(path.B), int32(path.A))
		}
	}
	for i, shape := range scene.Routers {
		if shape != nil {
			p.drawRouter(c, i, shape)
		}
	}
	for i, path := range scene.Links {
		if path != nil {
			c.weights(path, p.Links[i].State)
		}
	}
	return c.framed(scene.Box, display.Escape(p.title()))
}

// framed puts the title under the picture, and the paper under both.
func (c *canvas) framed(box Box, title string) string {
	size := tenths(0.8 * c.Note)
	lacking := max(0, emsOf(title)*size+2*size-box.Width)
	c.text(Label{Text: title, X: box.X + box.Width/2, Y: box.Y + box.Height + size/2, Anchor: "middle"}, size, `fill="`+faint+`"`)
	box.X, box.Width, box.Height = box.X-lacking/2, box.Width+lacking, box.Height+2*size
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0[3]f" height="%.0[4]f" viewBox="%.0[1]f %.0[2]f %.0[3]f %.0[4]f">
<title>%[5]s</title>
<rect x="%.0[1]f" y="%.0[2]f" width="%.0[3]f" height="%.0[4]f" rx="8" fill="%[6]s"/>
<g font-family="system-ui, sans-serif" stroke-linejoin="round">
%[7]s</g>
</svg>
`, box.X, box.Y, box.Width, box.Height, escaped(title), background, c.String())
}

// text moves the baseline itself, because not every viewer knows dominant-baseline.
func (c *canvas) text(l Label, size float64, paint string) {
	c.printf(`<text x="%g" y="%g" font-size="%g" text-anchor="%s" %s>%s</text>`, l.X, tenths(l.Y+0.35*size), size, l.Anchor, paint, escaped(l.Text))
}

// label has a halo, which is a copy because not every viewer knows paint-order.
func (c *canvas) label(l Label, size float64, color string) {
	if l.Text != "" {
		c.text(l, size, fmt.Sprintf(`stroke="%s" stroke-width="%g" aria-hidden="true"`, background, tenths(0.4*size)))
		c.text(l, size, `fill="`+color+`"`)
	}
}

func (c *canvas) link(p *Path, state lab.LinkCondition) {
	paint := `stroke="` + wire + `"`
	if state != lab.Up {
		paint = fmt.Sprintf(`stroke="%s" stroke-dasharray="%g"`, alarm, 3*c.Line)
	}
	c.printf(`<path d="M%g %gQ%g %g %g %g" fill="none" stroke-width="%g" %s/>`, p.Start.X, p.Start.Y, p.Control.X, p.Control.Y, p.End.X, p.End.Y, c.Line, paint)
}

func (c *canvas) weights(p *Path, state lab.LinkCondition) {
	color := faint
	if state == lab.Cut {
		color = alarm
	}
	for _, l := range p.Weights {
		if !l.Crowded || state == lab.Cut {
			c.printf(`<rect x="%g" y="%g" width="%g" height="%g" rx="%g" fill="%s"/>`,
				tenths(l.X-l.Width/2-2), tenths(l.Y-c.Weight/2), tenths(l.Width+4), c.Weight, tenths(c.Weight/3), background)
			c.text(l, c.Weight, `fill="`+color+`"`)
		}
	}
}

// arrow is drawn only if the entry has that next hop.
func (c *canvas) arrow(a Arrow, e lab.Entry, hop int32) {
	if slices.Contains(e.Via, hop) {
		c.printf(`<path d="%s" fill="none" stroke="%s" stroke-width="%g"/><path d="%s" fill="%[2]s"/>`, a.Shaft, colorOf(e, hop), c.Route, a.Head)
	}
}

func (p Picture) drawRouter(c *canvas, i int, s *Shape) {
	fill, rim, dashes, name, note := background, ink, "none", ink, good
	switch {
	case p.States[i] != lab.Running:
		rim, dashes, name, note = faint, fmt.Sprint(2*c.Line), faint, faint
	case len(p.entry(i).Looping) > 0:
		rim, note = alarm, alarm
	case p.entry(i).Should != "":
		rim, note = wrong, wrong
	case p.isDestination(i):
		fill, rim = good, good
	}
	c.printf(`<rect x="%g" y="%g" width="%g" height="%g" rx="%g" fill="%s" stroke="%s" stroke-width="%g" stroke-dasharray="%s"/>`,
		tenths(s.X-s.HalfWidth), tenths(s.Y-s.HalfHeight), 2*s.HalfWidth, 2*s.HalfHeight, s.HalfHeight, fill, rim, c.Line, dashes)
	switch {
	case !s.Inside:
		c.label(s.Name, c.Name, name)
	case fill == background:
		c.text(s.Name, c.Name, `fill="`+name+`"`)
	default:
		c.text(s.Name, c.Name, `fill="`+background+`"`)
	}
	c.label(s.Note, c.Note, note)
}
