package lab

import (
	"testing"
	"time"

	"udprip/internal/fabric"
	. "udprip/internal/testkit"
	"udprip/internal/topology"
)

func TestRoutersAndLinksComeAndGo(t *testing.T) {
	for _, protocol := range protocols {
		for _, sim := range []*fabric.Fault{{}, nil} {
			b := open(t, "line:3", Config{Protocol: protocol, Sim: sim, Period: 100 * time.Millisecond, MaxCost: 20})
			for _, line := range []string{"new Q", "weight Q r3 2 4", "weight Q r1 9", "settle"} {
				b.run("%s", line)
			}
			Equal(t, b.costsTo("Q", "r1", "r2", "r3"), []int{6, 5, 4})
			for _, line := range []string{"remove r2", "settle"} {
				b.run("%s", line)
			}
			Equal(t, b.costsTo("r3", "r1", "Q"), []int{11, 2})
			Equal(t, b.names.Known(), []string{"r1", "r3", "Q"})
			Fails(t, b.try("new Q"), "already")
			Fails(t, b.try("remove r1 r3"), "no link")
			for _, line := range []string{"remove r1 Q", "new r2", "kill Q", "settle"} {
				b.run("%s", line)
			}
			var links [][]topology.Link
			for _, router := range b.Current().Routers {
				links = append(links, router.Links)
			}
			Equal(t, links, [][]topology.Link{nil, nil, {{To: 3, Weight: 4}}, {{To: 2, Weight: 2}}})
			b.Close()
		}
	}
}
