package page

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// body is a rectangle with round corners: a router, or the room of a label.
type body struct {
	center, half r2.Vec
	corner       float64
}

func length(v r2.Vec) float64 { return math.Sqrt(v.X*v.X + v.Y*v.Y) }

func between(a, b r2.Vec, share float64) r2.Vec { return r2.Add(a, r2.Scale(share, r2.Sub(b, a))) }

// direction is the unit vector along v. Routers in one place have none, and get any.
func direction(v r2.Vec) r2.Vec {
	if length(v) < 1e-9 {
		return r2.Vec{X: 1}
	}
	return r2.Scale(1/length(v), v)
}

func across(v r2.Vec) r2.Vec { return r2.Vec{X: -v.Y, Y: v.X} }

// core is the half size of the rectangle that the corners' centers span.
func (b body) core() r2.Vec { return r2.Vec{X: b.half.X - b.corner, Y: b.half.Y - b.corner} }

// gapTo is the room between two bodies. It is at most zero if they touch.
func (b body) gapTo(other body) float64 {
	away, core := r2.Sub(other.center, b.center), r2.Add(b.core(), other.core())
	return length(r2.Vec{X: max(0, math.Abs(away.X)-core.X), Y: max(0, math.Abs(away.Y)-core.Y)}) - b.corner - other.corner
}

// segment is a straight piece of a link.
type segment struct{ from, to r2.Vec }

func (s segment) distanceTo(p r2.Vec) float64 {
	along := r2.Sub(s.to, s.from)
	share := r2.Dot(r2.Sub(p, s.from), along) / max(r2.Norm2(along), 1e-18)
	return length(r2.Sub(p, between(s.from, s.to, min(1, max(0, share)))))
}

// isNear reports whether a segment comes closer to the body than gap.
func (b body) isNear(s segment, gap float64) bool {
	middle, half := r2.Sub(between(s.from, s.to, 0.5), b.center), r2.Scale(0.5, r2.Sub(s.to, s.from))
	core, reach := b.core(), b.corner+gap
	// The two are apart if one of three axes separates them.
	apartX := math.Abs(middle.X) - math.Abs(half.X) - core.X
	apartY := math.Abs(middle.Y) - math.Abs(half.Y) - core.Y
	if apartX >= reach || apartY >= reach {
		return false
	}
	apartAcross := math.Abs(r2.Cross(half, middle)) - core.X*math.Abs(half.Y) - core.Y*math.Abs(half.X)
	if apartX <= 0 && apartY <= 0 && apartAcross <= 0 {
		return true
	}
	if apartAcross > reach*length(half) {
		return false
	}
	for _, side := range [...]r2.Vec{core, {X: -core.X, Y: core.Y}, {X: core.X, Y: -core.Y}, {X: -core.X, Y: -core.Y}} {
		if s.distanceTo(r2.Add(b.center, side)) < reach {
			return true
		}
	}
	return min(b.gapTo(body{center: s.from}), b.gapTo(body{center: s.to})) < gap
}

// space knows what is drawn where. It is a grid, so that a question about one place
// looks only at the things near it.
type space struct {
	origin        r2.Vec
	cellSize      float64
	columns, rows int
	cells         []cell
	// low and high are the corners of all that was added.
	low, high r2.Vec
}

type cell struct {
	routers []routerBody
	labels  []body
	pieces  []linkPiece
}

type routerBody struct {
	body
	router int
}

type linkPiece struct {
	segment
	link int
}

// widestGap is the most room that a link may ask to have between itself and a router.
const widestGap = 24

// newSpace covers the given places. What lies outside counts to the cells at the edge.
func newSpace(places []r2.Vec) *space {
	s := &space{}
	if len(places) > 0 {
		s.low, s.high = bounds(places)
	}
	const leastCell, mostCells = 100, 128
	size := r2.Sub(s.high, s.low)
	s.origin, s.cellSize = s.low, max(leastCell, size.X/mostCells, size.Y/mostCells)
	s.columns, s.rows = int(size.X/s.cellSize)+1, int(size.Y/s.cellSize)+1
	s.cells = make([]cell, s.columns*s.rows)
	return s
}

func (s *space) cellsAt(center, half r2.Vec, gap float64) iter.Seq[*cell] {
	return func(yield func(*cell) bool) {
		index := func(offset float64, count int) int { return min(count-1, max(0, int(offset/s.cellSize))) }
		at := r2.Sub(center, s.origin)
		left, right := index(at.X-half.X-gap, s.columns), index(at.X+half.X+gap, s.columns)
		for row, last := index(at.Y-half.Y-gap, s.rows), index(at.Y+half.Y+gap, s.rows); row <= last; row++ {
			for column := left; column <= right; column++ {
				if !yield(&s.cells[row*s.columns+column]) {
					return
				}
			}
		}
	}
}

// cellsAlong may give a cell more than once.
func (s *space) cellsAlong(line segment) iter.Seq[*cell] {
	return func(yield func(*cell) bool) {
		along := r2.Sub(line.to, line.from)
		steps := 1 + int(length(along)/s.cellSize)
		half := r2.Scale(0.5/float64(steps), r2.Vec{X: math.Abs(along.X), Y: math.Abs(along.Y)})
		for step := range steps {
			for c := range s.cellsAt(between(line.from, line.to, (float64(step)+0.5)/float64(steps)), half, 0) {
				if !yield(c) {
					return
				}
			}
		}
	}
}

func (s *space) include(b body) {
	s.low = r2.Vec{X: min(s.low.X, b.center.X-b.half.X), Y: min(s.low.Y, b.center.Y-b.half.Y)}
	s.high = r2.Vec{X: max(s.high.X, b.center.X+b.half.X), Y: max(s.high.Y, b.center.Y+b.half.Y)}
}

func (s *space) box(margin float64) Box {
	x, y := math.Floor(s.low.X-margin), math.Floor(s.low.Y-margin)
	return Box{x, y, math.Ceil(s.high.X+margin) - x, math.Ceil(s.high.Y+margin) - y}
}

func (s *space) addRouter(router int, b body) {
	s.include(b)
	for c := range s.cellsAt(b.center, b.half, widestGap) {
		c.routers = append(c.routers, routerBody{b, router})
	}
}

func (s *space) addLabel(b body) {
	s.include(b)
	for c := range s.cellsAt(b.center, b.half, 0) {
		c.labels = append(c.labels, b)
	}
}

func (s *space) addLink(link int, way curve) {
	for line := range way.segments() {
		s.include(body{center: line.to})
		piece := linkPiece{line, link}
		for c := range s.cellsAlong(line) {
			if len(c.pieces) == 0 || c.pieces[len(c.pieces)-1] != piece {
				c.pieces = append(c.pieces, piece)
			}
		}
	}
}

// hides reports whether a body comes closer than gap to a router or a label.
func (s *space) hides(b body, gap float64) bool {
	for c := range s.cellsAt(b.center, b.half, gap) {
		for _, router := range c.routers {
			if b.gapTo(router.body) < gap {
				return true
			}
		}
		for _, label := range c.labels {
			if b.gapTo(label) < gap {
				return true
			}
		}
	}
	return false
}

// noLink is the own link of a label that belongs to none.
const noLink = -1

// crosses reports whether a body comes closer than gap to any link but its own.
func (s *space) crosses(b body, gap float64, own int) bool {
	for c := range s.cellsAt(b.center, b.half, gap) {
		for _, piece := range c.pieces {
			if piece.link != own && b.isNear(piece.segment, gap) {
				return true
			}
		}
	}
	return false
}

// blocks reports whether a way between the routers a and b comes closer than gap to a third.
func (s *space) blocks(way curve, gap float64, a, b int) bool {
	for line := range way.segments() {
		for c := range s.cellsAlong(line) {
			for _, third := range c.routers {
				if third.router != a && third.router != b && third.isNear(line, gap) {
					return true
				}
			}
		}
	}
	return false
}
