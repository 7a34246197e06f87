package page

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"udprip/internal/lab"
	. "udprip/internal/testkit"
	"udprip/internal/topology"
)

const sixRouters = "u v 2\nu x 1\nu w 5\nv x 2\nv w 3\nx w 3\nx y 1\nw y 1\nw z 5\ny z 2\n"

// placedNetwork takes a source, or the lines of a link list.
func placedNetwork(t testing.TB, source string, seed uint64) ([]Router, lab.Wiring) {
	if strings.Contains(source, "\n") {
		path := filepath.Join(t.TempDir(), "links.txt")
		Must(t, os.WriteFile(path, []byte(source), 0o600))
		source = path
	}
	net, err := topology.Load(source, topology.Options{Seed: seed})
	Must(t, err)
	wiring := lab.Wiring{States: slices.Repeat([]lab.State{lab.Running}, len(net.Routers))}
	for a, router := range net.Routers {
		for _, link := range router.Links {
			for _, back := range net.Routers[link.To].Links {
				if back.To == a && a < link.To {
					wiring.Links = append(wiring.Links, lab.Link{A: a, B: link.To, Weight: net.Scale.Format(link.Weight), Back: net.Scale.Format(back.Weight), State: lab.Up})
				}
			}
		}
	}
	return Place(net.Routers), wiring
}

// The checks below use only what a Scene says, and none of the geometry that made it.

func (p *Path) pointAt(t float64) Point {
	mix := func(start, control, end float64) float64 { return (1-t)*(1-t)*start + 2*t*(1-t)*control + t*t*end }
	return Point{mix(p.Start.X, p.Control.X, p.End.X), mix(p.Start.Y, p.Control.Y, p.End.Y)}
}

func (p *Path) points() (list []Point) {
	steps := math.Ceil(math.Hypot(p.End.X-p.Start.X, p.End.Y-p.Start.Y)/4) + 1
	for i := 0.0; i <= steps; i++ {
		list = append(list, p.pointAt(i/steps))
	}
	return list
}

func (p *Path) bends() bool {
	return math.Hypot(p.Control.X-(p.Start.X+p.End.X)/2, p.Control.Y-(p.Start.Y+p.End.Y)/2) > 1
}

// distanceTo is below zero inside the router.
func (s *Shape) distanceTo(p Point) float64 {
	return math.Hypot(max(0, math.Abs(p.X-s.X)-s.HalfWidth+s.HalfHeight), p.Y-s.Y) - s.HalfHeight
}

func (l Label) box(size float64) Box {
	return Box{l.X - l.Width*map[string]float64{"start": 0, "middle": 0.5, "end": 1}[l.Anchor], l.Y - size/2, l.Width, size}
}

func (b Box) nearestTo(p Point) Point {
	return Point{min(max(p.X, b.X), b.X+b.Width), min(max(p.Y, b.Y), b.Y+b.Height)}
}

func (b Box) holds(p Point) bool { return b.nearestTo(p) == p }

func (b Box) overlaps(o Box) bool {
	return b.X < o.X+o.Width && o.X < b.X+b.Width && b.Y < o.Y+o.Height && o.Y < b.Y+b.Height
}

// shortfall is what a scene could not achieve.
type shortfall struct{ through, crowdedWeights, crowdedNames int }

// inspect fails for what must hold in every scene, and counts the rest.
func inspect(t *testing.T, s Scene) (short shortfall) {
	t.Helper()
	_, err := json.Marshal(s) // It refuses NaN.
	Must(t, err)
	var labels, weights []Box
	var owners []*Path
	for _, shape := range s.Routers {
		Equal(t, s.Box.holds(Point{shape.X - shape.HalfWidth, shape.Y - shape.HalfHeight}) && s.Box.holds(Point{shape.X + shape.HalfWidth, shape.Y + shape.HalfHeight}), true)
		switch {
		case shape.Inside:
			Equal(t, shape.Name.Width < 2*shape.HalfWidth, true)
		case shape.Name.Crowded:
			short.crowdedNames++
		default:
			labels = append(labels, shape.Name.box(s.Sizes.Name))
		}
		if !shape.Note.Crowded {
			labels = append(labels, shape.Note.box(s.Sizes.Note))
		}
	}
	for _, path := range s.Links {
		for _, weight := range path.Weights {
			if weight.Crowded {
				short.crowdedWeights++
			} else {
				weights, owners = append(weights, weight.box(s.Sizes.Weight)), append(owners, path)
			}
		}
	}
	labels = append(labels, weights...)
	for i, box := range labels {
		onRouter := slices.ContainsFunc(s.Routers, func(r *Shape) bool { return r.distanceTo(box.nearestTo(Point{r.X, r.Y})) < 0 })
		if onRouter || slices.ContainsFunc(labels[:i], box.overlaps) || !s.Box.holds(Point{box.X, box.Y}) || !s.Box.holds(Point{box.X + box.Width, box.Y + box.Height}) {
			t.Fatalf("the label at %v hides a router or a label, or leaves the box", box)
		}
	}
	for _, path := range s.Links {
		points := path.points()
		Equal(t, slices.ContainsFunc(points, func(p Point) bool { return !s.Box.holds(p) }), false)
		if path.Start != path.End {
			Equal(t, math.Abs(s.Routers[path.A].distanceTo(path.Start)) < 0.5 && math.Abs(s.Routers[path.B].distanceTo(path.End)) < 0.5, true)
		}
		for i, box := range weights {
			if owners[i] != path && slices.ContainsFunc(points, box.holds) {
				t.Fatalf("the link %d-%d runs through the weight at %v", path.A, path.B, box)
			}
		}
		for i, third := range s.Routers {
			if i != path.A && i != path.B && slices.ContainsFunc(points, func(p Point) bool { return third.distanceTo(p) < s.Sizes.Line }) {
				short.through++
				break
			}
		}
	}
	return short
}

func TestInTextbookNetworksAllIsLargeAndNothingCollides(t *testing.T) {
	sources := []string{
		sixRouters, "x y 4\ny z 1\nx z 50\n", "A B 1\nB C 1\nA C 50\n", "東京 大阪 5\n大阪 福岡 6 12\n東京 福岡 100.5\n",
		"A B 1\nB C 1\nC D 1\nD E 1\nE F 1\nx y 1\n", "line:1", "line:5", "ring:8", "star:9", "grid:4x3",
	}
	for _, source := range append(sources, topology.Examples()...) {
		scene := NewScene(placedNetwork(t, source, 1))
		Equal(t, inspect(t, scene), shortfall{})
		Equal(t, slices.ContainsFunc(scene.Routers, func(s *Shape) bool { return !s.Inside }), false)
		Equal(t, slices.ContainsFunc(scene.Links, (*Path).bends), false)
		// This is what a window of 1280 by 720 has left beside a panel.
		if pixels := scene.Sizes.Weight * min(860/scene.Box.Width, 600/scene.Box.Height); pixels < 20 {
			t.Errorf("%q has weights of %.0f pixels", source, pixels)
		}
	}
}

func TestInRandomNetworksNoLinkRunsThroughARouter(t *testing.T) {
	for seed, size := range []int{4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 24, 31, 40, 60} {
		short := inspect(t, NewScene(placedNetwork(t, fmt.Sprint("random:", size), uint64(seed))))
		Equal(t, short.through, 0)
		if size <= 12 {
			Equal(t, short, shortfall{})
		}
	}
}

func TestWhereverRoutersAreDraggedNoLabelCollides(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, source := range []string{sixRouters, "asymmetric", "random:35", "\"a name that is too long to stand inside\" B 1000.25 3\nB C 1\n"} {
		routers, wiring := placedNetwork(t, source, 1)
		sizes := NewScene(routers, wiring).Sizes
		for range 25 {
			moved, near := &routers[random.IntN(len(routers))], routers[random.IntN(len(routers))]
			reach := float64(random.IntN(4) * 80) // Zero drops one router on another.
			moved.X, moved.Y = near.X+reach*random.NormFloat64(), near.Y+reach*random.NormFloat64()
			scene := NewScene(routers, wiring)
			inspect(t, scene)
			Equal(t, scene.Sizes, sizes)
		}
	}
}

func TestALinkBendsAroundTheRoutersInItsWay(t *testing.T) {
	routers, wiring := placedNetwork(t, "line:5", 1)
	for _, ends := range [][2]int{{0, 2}, {0, 4}, {1, 4}} {
		wiring.Links = append(wiring.Links, lab.Link{A: ends[0], B: ends[1], Weight: "50", Back: "50", State: lab.Up})
		scene := NewScene(routers, wiring)
		Equal(t, inspect(t, scene), shortfall{})
		for i, path := range scene.Links {
			Equal(t, path.bends(), i >= 4)
		}
	}
}

func TestLinksDoNotCrossInASmallNetworkThatCanLieFlat(t *testing.T) {
	routers, wiring := placedNetwork(t, sixRouters, 1)
	side := func(l lab.Link, router int) float64 {
		a, b, c := routers[l.A], routers[l.B], routers[router]
		return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X)
	}
	for _, one := range wiring.Links {
		for _, other := range wiring.Links {
			Equal(t, side(one, other.A)*side(one, other.B) < 0 && side(other, one.A)*side(other, one.B) < 0, false)
		}
	}
}

func TestEachWeightStandsAtTheEndThatPaysIt(t *testing.T) {
	routers := []Router{{Name: "A"}, {Name: "B", X: 400}}
	for link, want := range map[lab.Link][]string{
		{B: 1, Weight: "2", Back: "2", State: lab.Up}:    {"2 middle"},
		{B: 1, Weight: "2", Back: "7", State: lab.Up}:    {"2 left", "7 right"},
		{A: 1, Weight: "2", Back: "0", State: lab.Down}:  {"2 right", "– left"},
		{B: 1, Weight: "2", Back: "7.5", State: lab.Cut}: {"× cut middle"},
	} {
		var got []string
		for _, weight := range NewScene(routers, lab.Wiring{Links: []lab.Link{link}}).Links[0].Weights {
			got = append(got, weight.Text+" "+[]string{"left", "middle", "right"}[int(weight.X*3/400)])
		}
		Equal(t, got, want)
	}
}

func TestAnArrowPointsAtTheNextHop(t *testing.T) {
	path := NewScene([]Router{{Name: "A"}, {Name: "B", X: 200}}, lab.Wiring{Links: []lab.Link{{B: 1}}}).Links[0]
	Equal(t, path.ToB, Arrow{Shaft: "M29 0Q92 0 155 0", Head: "M169.5 0L151 9L151 -9z"})
	Equal(t, path.ToA, Arrow{Shaft: "M171 0Q108 0 45 0", Head: "M30.5 0L49 -9L49 9z"})
}

func TestARemovedRouterKeepsItsIndexAndIsInNoPicture(t *testing.T) {
	routers, wiring := placedNetwork(t, "line:3", 1)
	whole := NewScene(routers, wiring)
	wiring.States[0] = lab.Removed
	scene := NewScene(routers, wiring)
	Equal(t, []bool{scene.Routers[0] == nil, scene.Links[0] == nil, scene.Box.Width < whole.Box.Width}, []bool{true, true, true})
	Equal(t, []string{scene.Routers[2].Name.Text, fmt.Sprint(scene.Links[1].A, scene.Links[1].B)}, []string{"r3", "1 2"})
	picture := Picture{Network: Network{Routers: routers}, Wiring: wiring}
	Equal(t, strings.Contains(picture.SVG(), ">r1<") || strings.Contains(picture.DOT(), "r1") || strings.Contains(picture.DOT(), "0 ->"), false)
}

func TestANewRouterStandsClearAndNearItsNeighbor(t *testing.T) {
	for _, source := range []string{"line:1", "line:5", sixRouters, "fish", "grid:4x3", "random:40"} {
		routers, wiring := placedNetwork(t, source, 1)
		for added := range 4 {
			index := len(routers)
			wiring.States = append(wiring.States, lab.Running)
			if added == 0 {
				wiring.Links = append(wiring.Links, lab.Link{A: 0, B: index, Weight: "1", Back: "1", State: lab.Up})
			}
			x, y := PlaceNew(routers, wiring, index)
			routers = append(routers, Router{Name: "N", X: x, Y: y})
			scene := NewScene(routers, wiring)
			Equal(t, inspect(t, scene).through, 0)
			Equal(t, slices.ContainsFunc(scene.Routers[:index], func(s *Shape) bool { return s.distanceTo(Point{x, y}) < spacing/2 }), false)
			if added == 0 && index <= 12 {
				Equal(t, math.Hypot(x-routers[0].X, y-routers[0].Y) < 1.5*spacing, true)
			}
		}
	}
}

func BenchmarkNewScene(b *testing.B) {
	for _, source := range []string{"random:50", "grid:40x25", "random:1000"} {
		routers, wiring := placedNetwork(b, source, 1)
		b.Run(source, func(b *testing.B) {
			for b.Loop() {
				NewScene(routers, wiring)
			}
		})
	}
}
