package page

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"udprip/internal/display"
)

// style is how large things are drawn, beside the spacing of the routers.
type style struct {
	Sizes
	radius float64
	// inside is whether names stand in their routers. It holds for all or none, since a
	// mixture would look like two kinds of router.
	inside bool
	// head is the length of an arrow's head.
	head float64
}

const (
	// Names stand inside up to this many routers, and this width in ems.
	mostInside   = 30
	widestInside = 5.6
	// widestName, in ems, is where a name is cut short.
	widestName = 14
)

func styleFor(names []string) style {
	widest := 0.0
	for _, name := range names {
		widest = max(widest, emsOf(shortened(name)))
	}
	switch count := len(names); {
	case count <= 20 && widest <= 2.2:
		return style{Sizes{Name: 30, Weight: 27, Note: 24, Line: 3, Route: 5, Datagram: 11}, 29, true, 20}
	case count <= 12 && widest <= widestInside:
		return style{Sizes{Name: 24, Weight: 27, Note: 24, Line: 3, Route: 5, Datagram: 11}, 25, true, 20}
	case count <= mostInside && widest <= widestInside:
		return style{Sizes{Name: 23, Weight: 23, Note: 21, Line: 2.5, Route: 4.5, Datagram: 10}, 24, true, 18}
	case count <= mostLabelled:
		return style{Sizes{Name: 26, Weight: 22, Note: 22, Line: 2.5, Route: 4.5, Datagram: 10}, 14, false, 18}
	}
	return style{Sizes{Name: 22, Weight: 17, Note: 17, Line: 2, Route: 4, Datagram: 9}, 11, false, 15}
}

// shapeOf leaves the name in the middle of the router.
func (s style) shapeOf(r Router) *Shape {
	text := shortened(r.Name)
	shape := &Shape{X: r.X, Y: r.Y, HalfWidth: s.radius, HalfHeight: s.radius, Inside: s.inside}
	shape.Name = Label{Text: text, X: r.X, Y: r.Y, Anchor: "middle", Width: tenths(emsOf(text) * s.Name)}
	if s.inside {
		shape.HalfWidth = tenths(max(s.radius, shape.Name.Width/2+s.radius/3))
	}
	return shape
}

// shortened is a name as a picture shows it.
func shortened(name string) string {
	text, ems := display.Escape(name), 0.0
	if emsOf(text) <= widestName {
		return text
	}
	for i, r := range text {
		ems += emsOfRune(r)
		if ems > widestName-1 {
			return text[:i] + "…"
		}
	}
	return text
}

// emsOf guesses the width of a text. The viewer chooses the font, so the guess is that
// of a wide one.
func emsOf(text string) (ems float64) {
	for _, r := range text {
		ems += emsOfRune(r)
	}
	return ems
}

func emsOfRune(r rune) float64 {
	switch kind := width.LookupRune(r).Kind(); {
	case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		return 0
	case kind == width.EastAsianWide, kind == width.EastAsianFullwidth, strings.ContainsRune("mwMW@%…ЖШЩЮжшщю", r):
		return 1
	case strings.ContainsRune(" .,:;'!|iIjl", r):
		return 0.34
	case strings.ContainsRune("frt-/()", r):
		return 0.45
	case unicode.IsUpper(r):
		return 0.76
	}
	return 0.65
}
