package topology

import (
	"fmt"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

const zoo = `Creator "someone"
graph [ multigraph 1 # a comment
  node [ id 0 label "R&amp;D &#233;" Longitude -1.5 Latitude 50 ]
  node [ id 1 label "None" ] node [ id 2 label "None" graphics [ x 1 y 2 ] ]
  node [ id 3 ] node [ id 4 label "Far
    away" ]
  edge [ source 0 target 1 dist 2.25 ] edge [ source 1 target 0 dist 7 ]
  edge [ source 1 target 2 dist 0.0 ] edge [ source 2 target 2 dist 1 ]
  edge [ source 3 target 4 ]
]`

func TestGML(t *testing.T) {
	topology, err := load(t, "zoo.gml", zoo)
	Must(t, err)
	Equal(t, describe(topology), "R&D é(None_1=2.25) None_1(R&D é=2.25 None_2=0.01) None_2(None_1=0.01) 3(Far away=1) Far away(3=1)")
	Equal(t, *topology.Routers[0].Place, Place{-1.5, 50, true})
	Equal(t, *topology.Routers[2].Place, Place{1, 2, false})
	Contains(t, fmt.Sprint(topology.Notes), "2 names", "weight 1 to 1 edge", "1 link from a router to itself", "1 parallel link", "from 0 to 0.01")

	topology, err = load(t, "d.gml", `graph [ directed 1 node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 weight 1 ] edge [ source 1 target 0 weight 5 ] ]`)
	Must(t, err)
	Equal(t, describe(topology), "0(1=1) 1(0=5)")
}

func TestBadGML(t *testing.T) {
	for text, want := range map[string]string{
		"graph [\n node [ id 1 ":                                        `:2: the [ after "node" is not closed`,
		"graph [\n node [ id ] ]":                                       `:2: "id" has no value`,
		"graph [\n node [ x 1 ] ]":                                      `:2: this node has no id`,
		"graph [\n\n label \"x ]":                                       `:3: this string is not closed`,
		"graph [ node [ id 1 ]\n node [ id 1 ] ]":                       `:2: the id "1" is used twice`,
		"graph [ node [ id 1 ] edge [ source 1\n target 7 ] ]":          `:2: the target "7" is no node's id`,
		"graph [ node [ id 1 ] edge [ source 1 target 1\n dist NAN ] ]": `:2: the dist "NAN"`,
		"graph [" + strings.Repeat(" a [", 100):                         "nested deeper",
	} {
		_, err := load(t, "net.txt", text)
		Fails(t, err, "net.txt", want)
	}
}

func TestWhereGMLHasItsWeights(t *testing.T) {
	gml := func(first, second string) string {
		return "graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 " + first + " ]\nedge [ source 1 target 2 " + second + " ] ]"
	}
	const weighted = "0(1=2) 1(0=2 2=3) 2(1=3)"
	checkGraphs(t, Options{},
		graphCase{gml("value 2", "value 3"), weighted, `weights from the key "value"`},
		graphCase{gml("delay 2 label 8", "delay 3 label 8"), weighted, `"delay"; skipped the key "label"`},
		graphCase{gml(`label "2"`, `label "3"`), weighted, `weights from the key "label"`},
		graphCase{gml("w 9 length 2", "dist 3 c 9"), weighted, `weights from the keys "length" and "dist"`},
		graphCase{gml("weight 2", "value x"), "0(1=2) 1(0=2 2=1) 2(1=1)", "gave weight 1 to 1 edge"},
	)
	checkGraphFaults(t, map[string]string{gml("value 2", `value "n/a"`): `net:2: the value "n/a"`, gml("label 2", `label "3O"`): `net:2: the label "3O"`})
}

func FuzzGML(f *testing.F) { fuzzGraphs(f, "gml", zoo) }
