package topology

import (
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

const scopedDOT = `/* c */ strict graph "my net" {
graph [rankdir=LR]
edge [len=4] a -- b:e -- c
subgraph cluster { edge [len=2] c -- d }
d -- {a, "e f"} [label="3"] // c
a [label=<<b>R&amp;D</b>> pos="1,2!"] b [label="\N\ntwo"]
}`

func TestDOT(t *testing.T) {
	checkGraphs(t, Options{},
		graphCase{scopedDOT, "R&D(b two=4 d=3) b two(R&D=4 c=4) c(b two=4 d=2) d(c=2 R&D=3 e f=3) e f(d=3)", `weights from the keys "len" and "label"`},
		graphCase{`digraph { a -> b [weight=2 label=8]; b -> a [weight=5]; b -> c }`, "a(b=2) b(a=5 c=1) c(b=1)", "gave weight 1 to 1 edge"},
		graphCase{`graph { { edge [weight=2] a -- b } b -- c }`, "a(b=2) b(a=2 c=1) c(b=1)", "read as DOT"},
	)
	Equal(t, placesIn(t, scopedDOT)[0], Place{1, 2, false})
	checkGraphFaults(t, map[string]string{
		"graph {\na -- b [weight=1]\nb -- c [weight=\"x\"] }": `net:3: the weight "x"`,
		"graph {\na -- b\nb -- ] }":                           `net:3: this is not valid DOT: did not expect "]"`,
		"graph {\n10.0.0.1 -- b }":                            `net:2: DOT would split the name or value at "10.0.0.1"`,
		"graph {\nR-1 -- b }":                                 "net:2: DOT would split",
		"graph {\na -- b":                                     "net:1: this { is not closed",
		"graph { a }\ngraph { b }":                            "net:2: \"graph\" stands after the end",
		"graph " + strings.Repeat("{", 100):                   "nested deeper",
		"graph { a" + strings.Repeat("--a", maxLinks+1) + "}": "at most 50000 links",
	})
}

func TestLongDOTKeepsItsDefaultsAndLines(t *testing.T) {
	long := "graph { edge [cost=3]\n" + strings.Repeat("a\n--\nb subgraph s { a } node\n[x=y] k = v {a,b}\n", 3000)
	checkGraphs(t, Options{}, graphCase{long + "b -- c }", "a(b=3) b(a=3 c=3) c(b=3)", "merged 2999 parallel links"})
	checkGraphFaults(t, map[string]string{long + "b -- c [cost=x] }": "net:12002: the cost", long + "b -- ; }": "net:12002: this is not valid DOT"})
}

func FuzzDOT(f *testing.F) { fuzzGraphs(f, "dot", scopedDOT) }
