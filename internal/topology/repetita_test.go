package topology

import (
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

const repetitaPair = "NODES 2\nlabel x y\nA 1.5 2\nB 3 -4\n\nEDGES 2\nlabel src dest weight bw delay\ne0 0 1 5 100 7\ne1 1 0 6 100 8"

func TestRepetita(t *testing.T) {
	checkGraphs(t, Options{}, graphCase{repetitaPair, "A(B=5) B(A=6)", `weights from the key "weight"; skipped the keys "bw" and "delay"`})
	checkGraphs(t, Options{Weight: "delay"}, graphCase{repetitaPair, "A(B=7) B(A=8)", `weights from the key "delay"`})
	Equal(t, placesIn(t, repetitaPair), []Place{{1.5, 2, false}, {3, -4, false}})
	with := func(old, changed string) string { return strings.Replace(repetitaPair, old, changed, 1) }
	checkGraphFaults(t, map[string]string{
		with("NODES 2", "NODES 3"):  "net:6: the NODES end after 2 of 3",
		with("NODES 2", "NODES 1"):  "net:4: expected EDGES",
		with("EDGES 2", "EDGES 3"):  "net:9: the EDGES end after 2 of 3",
		with("EDGES 2", "EDGES 1"):  "net:9: there are more edges",
		with("src dest", "to from"): "net:7: expected a heading",
		with("1 0 6", "1 2 6"):      `net:9: the target "2"`,
		with("1 0 6", "1 0"):        "net:9: this line has 5 fields",
		with("1 0 6", "1 0 x"):      `net:9: the weight "x"`,
	})
}

func FuzzRepetita(f *testing.F) { fuzzGraphs(f, "repetita", repetitaPair) }
