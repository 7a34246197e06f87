package page

import (
	"os"
	"path/filepath"
	"testing"

	"udprip/internal/lab"
	. "udprip/internal/testkit"
	"udprip/internal/topology"
)

func TestDOTReadsBack(t *testing.T) {
	routers := []Router{{`<b>R&amp;D "\N"` + "\x01", 0, 0}, {"São  Paulo · 3 (killed)", 200.5, 40}, {"0", -3, 7}}
	wiring := lab.Wiring{States: []lab.State{"running", "killed", "running"}, Links: []lab.Link{{A: 0, B: 1, Weight: "1", Back: "2.5", State: "down"}, {A: 0, B: 2, Weight: "0", Back: "4", State: "cut"}, {A: 1, B: 2, Weight: "7", Back: "3", State: "up"}}}
	for _, toward := range []*lab.Routes{nil, {Router: 1, Entries: []lab.Entry{{Cost: "1", Via: []int32{1}, Should: "none"}, {}, {Cost: "3", Via: []int32{1}}}}} {
		path := filepath.Join(t.TempDir(), "x.dot")
		Must(t, os.WriteFile(path, []byte(Picture{Network{Name: "net", Routers: routers}, wiring, toward}.DOT()), 0o600))
		read, err := topology.Load(path, topology.Options{})
		Must(t, err)
		var got []Router
		var weights []string
		for _, r := range read.Routers {
			got = append(got, Router{r.Name, r.Place.X, 0 - r.Place.Y})
			for _, link := range r.Links {
				weights = append(weights, read.Scale.Format(link.Weight))
			}
		}
		Equal(t, got, routers)
		Equal(t, weights, []string{"1", "4", "2.5", "7", "4", "3"})
	}
}
