package page

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"udprip/internal/lab"
)

// labelGap is the least room between a label and anything else.
const labelGap = 3

func roomFor(text string, size float64) body {
	return body{half: r2.Vec{X: emsOf(text) * size / 2, Y: size / 2}, corner: min(emsOf(text)*size/2, labelGap)}
}

// nextTo moves a room out from the center of another body, until gap lies between them.
func (b body) nextTo(other body, toward r2.Vec, gap float64) body {
	near, far := 0.0, length(b.half)+length(other.half)+gap
	for range 10 {
		middle := (near + far) / 2
		b.center = r2.Add(other.center, r2.Scale(middle, toward))
		if b.gapTo(other) < gap {
			near = middle
		} else {
			far = middle
		}
	}
	b.center = r2.Add(other.center, r2.Scale(far, toward))
	return b
}

// write takes the room for a label, unless that is crowded and so not drawn.
func (d *draft) write(text string, room body, anchor string, crowded bool) Label {
	if !crowded {
		d.space.addLabel(room)
	}
	x := room.center.X
	switch anchor {
	case "start":
		x -= room.half.X
	case "end":
		x += room.half.X
	}
	return Label{Text: text, X: tenths(x), Y: tenths(room.center.Y), Anchor: anchor, Width: tenths(2 * room.half.X), Crowded: crowded}
}

// sides are the directions in which a label may stand from its router, the best first.
// Y is multiplied by the label's own preference for above or below.
var sides = []r2.Vec{
	{Y: 1}, {Y: -1}, {X: 1}, {X: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: -1},
	{X: 1, Y: 0.4}, {X: -1, Y: 0.4}, {X: 1, Y: -0.4}, {X: -1, Y: -0.4}, {X: 0.4, Y: 1}, {X: -0.4, Y: 1}, {X: 0.4, Y: -1}, {X: -0.4, Y: -1},
}

// beside puts a text next to a router. It would rather cross a link than be left out.
func (d *draft) beside(router body, text string, size float64) Label {
	const gap = labelGap + 2
	flip := math.Copysign(1, router.center.Y-d.middle.Y+d.style.radius)
	var best body
	anchor, crowded := "middle", true
	for i, side := range sides {
		room := roomFor(text, size)
		// A wide text stands with its end at the router, not with its middle.
		slack := max(0, room.half.X-room.half.Y)
		room.half.X -= slack
		room = room.nextTo(router, direction(r2.Vec{X: side.X, Y: flip * side.Y}), gap)
		room.half.X += slack
		sideAnchor := "middle"
		if side.X > 0 {
			room.center.X, sideAnchor = room.center.X+slack, "start"
		} else if side.X < 0 {
			room.center.X, sideAnchor = room.center.X-slack, "end"
		}
		if i == 0 {
			best = room
		}
		if d.space.hides(room, labelGap) {
			continue
		}
		if !d.space.crosses(room, labelGap, noLink) {
			return d.write(text, room, sideAnchor, false)
		}
		if crowded {
			best, anchor, crowded = room, sideAnchor, false
		}
	}
	return d.write(text, best, anchor, crowded)
}

func (d *draft) placeNames() {
	for _, shape := range d.Routers {
		if shape != nil && !shape.Inside {
			shape.Name = d.beside(shape.body(), shape.Name.Text, d.Sizes.Name)
		}
	}
}

func (d *draft) placeNotes(notes []string) {
	for i, shape := range d.Routers {
		if shape != nil && notes[i] != "" {
			shape.Note = d.beside(shape.body(), notes[i], d.Sizes.Note)
		}
	}
}

func (d *draft) keepRoomForCosts(links []lab.Link) {
	longest := "00"
	for _, link := range links {
		for _, weight := range []string{link.Weight, link.Back} {
			if len(weight) > len(longest) {
				longest = weight
			}
		}
	}
	for _, shape := range d.Routers {
		if shape != nil {
			shape.Note = d.beside(shape.body(), "0"+longest, d.Sizes.Note)
			shape.Note.Text = ""
		}
	}
}

// The shares of a link's way at which a weight may stand, the best first.
var (
	inTheMiddle = []float64{0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82, 0.1, 0.9}
	nearA       = []float64{0.22, 0.28, 0.16, 0.34, 0.1, 0.4, 0.04}
	nearB       = []float64{0.78, 0.72, 0.84, 0.66, 0.9, 0.6, 0.96}
)

// placeWeights starts with the short links, which have the fewest places to offer.
func (d *draft) placeWeights(links []lab.Link) {
	var order []int
	for i, path := range d.Links {
		if path != nil {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(d.curves[i].span(), d.curves[j].span()) })
	for _, i := range order {
		switch link := links[i]; {
		case link.State == "cut":
			d.Links[i].Weights = []Label{d.weight(i, "× cut", inTheMiddle)}
		case link.Weight == link.Back:
			d.Links[i].Weights = []Label{d.weight(i, weightText(link.Weight), inTheMiddle)}
		default:
			d.Links[i].Weights = []Label{d.weight(i, weightText(link.Weight), nearA), d.weight(i, weightText(link.Back), nearB)}
		}
	}
}

func weightText(weight string) string {
	if weight == "0" {
		return "–"
	}
	return weight
}

// weight stands beside its link, as in a textbook, where no other link is near enough to
// be taken for its own. Else it stands on the link.
func (d *draft) weight(link int, text string, shares []float64) Label {
	way, room := d.curves[link], roomFor(text, d.Sizes.Weight)
	offset := labelGap + d.Sizes.Route
	tries := []struct {
		sides  []float64
		shares []float64
		// gap is the room to other links, and ends that to the ends, where arrows have their heads.
		gap, ends float64
	}{
		{[]float64{1, -1}, shares[:3], offset + d.Sizes.Weight*0.7, 0},
		{[]float64{0}, shares, offset, d.style.head},
		{[]float64{1, -1}, shares, offset + 2*labelGap, 0},
		{[]float64{0}, shares, labelGap, d.style.head / 2},
		{[]float64{1, -1}, shares, offset, 0},
	}
	if len(d.Links) > mostTidied {
		tries = nil
	}
	for _, try := range tries {
		for _, t := range try.shares {
			normal := r2.Scale(d.outward(way, t), across(way.heading(t)))
			core := room.core()
			reach := core.X*math.Abs(normal.X) + core.Y*math.Abs(normal.Y) + room.corner + offset
			for _, side := range try.sides {
				room.center = r2.Add(way.at(t), r2.Scale(side*reach, normal))
				toEnds := min(room.gapTo(body{center: way.start}), room.gapTo(body{center: way.end}))
				if toEnds >= try.ends && !d.space.crosses(room, try.gap, link) && !d.space.hides(room, labelGap) {
					return d.write(text, room, "middle", false)
				}
			}
		}
	}
	room.center = way.at(shares[0])
	return d.write(text, room, "middle", true)
}
