package page

import (
	"encoding/xml"
	"math"
	"slices"
	"testing"

	"udprip/internal/lab"
	. "udprip/internal/testkit"
	"udprip/internal/topology"
)

func TestRoutersStandApartAndInTheSamePlacesEveryTime(t *testing.T) {
	same := &topology.Place{X: 1, Y: 1}
	networks := [][]topology.Router{make([]topology.Router, 1), make([]topology.Router, 5), {{Place: same}, {Place: same}, {Place: &topology.Place{}}, {}}}
	for _, source := range []string{"line:2", "line:30", "ring:7", "star:40", "grid:3x4", "random:250"} {
		net, err := topology.Load(source, topology.Options{Seed: 1})
		Must(t, err)
		networks = append(networks, net.Routers)
	}
	for _, routers := range networks {
		placed := Place(routers)
		Equal(t, Place(routers), placed)
		for i, a := range placed {
			Equal(t, a.X >= 0 && a.Y >= 0, true)
			Equal(t, slices.ContainsFunc(placed[:i], func(b Router) bool { return math.Hypot(a.X-b.X, a.Y-b.Y) < leastSpacing-3 }), false)
		}
	}
}

func TestAMapHasNorthUpAndTrueProportions(t *testing.T) {
	at := func(lon, lat float64) topology.Router {
		return topology.Router{Place: &topology.Place{X: lon, Y: lat, Geographic: true}}
	}
	placed := Place([]topology.Router{at(0, 59), at(4, 61)})
	Equal(t, placed, []Router{{"", 0, 269}, {"", 269, 0}})
}

func TestNamesStayTextInPictures(t *testing.T) {
	const name = `<b>R&D "\N"` + "\x01\xff"
	p := Picture{
		Network{Name: "</title>", Routers: []Router{{name, 0, 0}, {"B", 200, 0}}},
		lab.Wiring{States: []lab.State{"running", "killed"}, Links: []lab.Link{{A: 0, B: 1, Weight: "1", Back: "2", State: "down"}}},
		&lab.Routes{Router: 1, Entries: []lab.Entry{{Cost: "1", Via: []int32{1}, Should: "none"}, {}}},
	}
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	Must(t, xml.Unmarshal([]byte(p.SVG()), &svg))
	Equal(t, slices.Compact(svg.Texts), []string{`<b>R&D "\N"\u0001` + "\ufffd", "1 (wrong)", "B", "(killed)", "1", "2", "</title>: next hops and costs toward B"})
	Contains(t, p.DOT(), `0 [label="<b>R&amp;D \"\\N\"\\u0001`, `0 -> 1 [label="1 / 2 (down)" style=dashed dir=forward color="#b45a00" cost="1" back="2"]`)
}
