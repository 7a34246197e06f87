package scene

import (
	"os"
	"path/filepath"
	"testing"

	. "udprip/internal/testkit"
	"udprip/internal/topology"
)

func TestDOTReadsBack(t *testing.T) {
	routers := []Router{{`<b>R&amp;D "\N"` + "\x01", 0, 0}, {"São  Paulo · 3 (killed)", 200.5, 40}, {"0", -3, 7}}
	wiring := Wiring{States: []string{"running", "killed", "running"}, Links: []Link{{0, 1, "1", "2.5", "down"}, {0, 2, "0", "4", "cut"}, {1, 2, "7", "3", "up"}}}
	for _, toward := range []*Routes{nil, {1, []Entry{{Cost: "1", Via: []int32{1}, Should: "none"}, {}, {Cost: "3", Via: []int32{1}}}}} {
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
