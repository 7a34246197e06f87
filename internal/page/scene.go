package page

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"udprip/internal/lab"
)

// Scene is all the geometry of a picture. The page and the SVG file draw what it says,
// and add only colour. Its unit is that of Router.X and Router.Y, with Y growing
// downward. All of it scales together, text too: give an <svg> the Box as its viewBox,
// and a small network comes out large.
type Scene struct {
	// Box holds all that is drawn, with a margin.
	Box   Box   `json:"box"`
	Sizes Sizes `json:"sizes"`
	// Routers has the lab's indexes, and nil for a router that was removed.
	Routers []*Shape `json:"routers"`
	// Links has the indexes of Wiring.Links, and nil for a link of a removed router.
	Links []*Path `json:"links"`
}

// Box is a rectangle, from its top left corner.
type Box struct {
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	Width  float64 `json:"width"`
	Height float64 `json:"height"`
}

// Point is a place in a Scene.
type Point struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// Sizes follow from the number of routers and their names, so a drag never changes them.
type Sizes struct {
	// Name, Weight and Note are font sizes, for system-ui at a weight of up to 600.
	Name   float64 `json:"name"`
	Weight float64 `json:"weight"`
	Note   float64 `json:"note"`
	// Line is the stroke width of a link and of a router's rim, and Route that of an arrow.
	Line  float64 `json:"line"`
	Route float64 `json:"route"`
	// Datagram is the radius for a datagram on a link.
	Datagram float64 `json:"datagram"`
}

// Shape is a router: a <rect> around X and Y whose corners have the radius HalfHeight.
// That is a circle, unless a name inside makes it wider.
type Shape struct {
	X          float64 `json:"x"`
	Y          float64 `json:"y"`
	HalfWidth  float64 `json:"halfWidth"`
	HalfHeight float64 `json:"halfHeight"`
	// Inside is whether the name stands in the shape, and not beside it.
	Inside bool  `json:"inside"`
	Name   Label `json:"name"`
	// Note is room beside the router for its cost to a destination: three digits, or one
	// more than the longest weight has. It has no Text.
	Note Label `json:"note"`
}

// Label is one line of text. X and Y are in the scene, not relative to a router.
type Label struct {
	// Text has its control characters escaped, and a very long name ends in "…".
	Text string `json:"text,omitempty"`
	// X is where the Anchor stands, and Y is the middle of the line (dominant-baseline: central).
	X float64 `json:"x"`
	Y float64 `json:"y"`
	// Anchor is the text-anchor: "start", "middle" or "end".
	Anchor string `json:"anchor"`
	// Width is the room that was kept for the text. Its height is the font size.
	Width float64 `json:"width"`
	// Crowded marks a label that found no free place, and would hide something. Draw it
	// only while its router or link is chosen or pointed at.
	Crowded bool `json:"crowded,omitempty"`
}

// Path is a link, as a quadratic Bézier curve from the rim of router A to that of B:
// "M Start Q Control End". A datagram that has come the share t of its way from A is at
// (1-t)²·Start + 2t(1-t)·Control + t²·End, heading (1-t)·(Control-Start) + t·(End-Control).
type Path struct {
	A     int   `json:"a"`
	B     int   `json:"b"`
	Start Point `json:"start"`
	// Control is halfway between the ends, unless the link bends around a third router.
	Control Point `json:"control"`
	End     Point `json:"end"`
	// Weights has one label if both directions weigh the same, or "× cut" for a cut link.
	// Else it has A's weight near A, and then B's near B, with "–" for an end that does
	// not have the link. A label may stand on its own link, so clear its room
	// with a <rect> in the paper's colour: a halo lets the line show between digits.
	Weights []Label `json:"weights"`
	// ToB shows that A routes through B, and ToA the reverse.
	ToB Arrow `json:"toB"`
	ToA Arrow `json:"toA"`
}

// Arrow lies on a link. Both parts are SVG path data.
type Arrow struct {
	// Shaft is to be stroked with Sizes.Route, and not filled.
	Shaft string `json:"shaft"`
	// Head is to be filled, and not stroked.
	Head string `json:"head"`
}

// NewScene draws routers where they stand, and finds room for their links and labels.
func NewScene(routers []Router, wiring lab.Wiring) Scene {
	d := newDraft(routers, wiring)
	d.layLinks(wiring.Links)
	d.placeNames()
	d.placeWeights(wiring.Links)
	d.keepRoomForCosts(wiring.Links)
	return d.finished()
}

// sceneWithNotes is NewScene with a text for each router's note. If the weights leave no
// room for one of those, the notes choose first, as they are what the picture is about.
func sceneWithNotes(routers []Router, wiring lab.Wiring, notes []string) Scene {
	named := func() *draft {
		d := newDraft(routers, wiring)
		d.layLinks(wiring.Links)
		d.placeNames()
		return d
	}
	d := named()
	d.placeWeights(wiring.Links)
	d.placeNotes(notes)
	if slices.ContainsFunc(d.Routers, func(s *Shape) bool { return s != nil && s.Note.Crowded }) {
		d = named()
		d.placeNotes(notes)
		d.placeWeights(wiring.Links)
	}
	return d.finished()
}

// draft is a Scene in the making.
type draft struct {
	Scene
	style style
	space *space
	// curves has the indexes of Links.
	curves []curve
	// middle is the mean place of the routers. Labels prefer the side away from it.
	middle r2.Vec
}

func (d *draft) finished() Scene {
	d.Box = d.space.box(d.Sizes.Name)
	return d.Scene
}

func isRemoved(wiring lab.Wiring, router int) bool {
	return router < len(wiring.States) && wiring.States[router] == lab.Removed
}

// newDraft has the routers' shapes, and nothing else yet.
func newDraft(routers []Router, wiring lab.Wiring) *draft {
	var names []string
	for i, r := range routers {
		if !isRemoved(wiring, i) {
			names = append(names, r.Name)
		}
	}
	d := &draft{style: styleFor(names)}
	d.Sizes, d.Routers = d.style.Sizes, make([]*Shape, len(routers))
	var places []r2.Vec
	for i, r := range routers {
		if !isRemoved(wiring, i) {
			d.Routers[i] = d.style.shapeOf(r)
			d.middle = r2.Add(d.middle, r2.Scale(1/float64(len(names)), r.place()))
			places = append(places, r.place())
		}
	}
	d.space = newSpace(places)
	for i, shape := range d.Routers {
		if shape != nil {
			d.space.addRouter(i, shape.body())
		}
	}
	return d
}

func (r Router) place() r2.Vec { return r2.Vec{X: r.X, Y: r.Y} }

func (s *Shape) body() body {
	return body{center: r2.Vec{X: s.X, Y: s.Y}, half: r2.Vec{X: s.HalfWidth, Y: s.HalfHeight}, corner: s.HalfHeight}
}

// tenths keeps the JSON short.
func tenths(x float64) float64 { return math.Round(10*x) / 10 }

func pointAt(v r2.Vec) Point { return Point{tenths(v.X), tenths(v.Y)} }
