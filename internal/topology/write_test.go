package topology

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"udprip/internal/console"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func network(t *testing.T, dot string) *Topology {
	read, err := load(t, "net.dot", "graph {"+dot+"}")
	Must(t, err)
	return read
}

func TestWhatIsWritten(t *testing.T) {
	net := network(t, `A [pos="0,-1.5"]; "São Paulo" [lon=-46.6 lat=-23.5]; C; A -- "São Paulo" [cost=2.5]; "São Paulo" -- C [cost=1 back=3]`)
	for format, want := range map[string]string{
		"list": "A \"São Paulo\" 2.5\n\"São Paulo\" C 1 3\n",
		"gml": `graph [
  directed 1
  node [ id 0 label "A" graphics [ x 0 y -1.5 ] ]
  node [ id 1 label "S&#227;o Paulo" Longitude -46.6 Latitude -23.5 ]
  node [ id 2 label "C" ]
  edge [ source 0 target 1 weight 2.5 ]
  edge [ source 1 target 0 weight 2.5 ]
  edge [ source 1 target 2 weight 1 ]
  edge [ source 2 target 1 weight 3 ]
]
`,
		"dot": `graph {
  "A" [pos="0,-1.5"]
  "São Paulo" [lon=-46.6 lat=-23.5]
  "C"
  "A" -- "São Paulo" [cost=2.5 label=2.5]
  "São Paulo" -- "C" [cost=1 back=3 taillabel=1 headlabel=3]
}
`,
	} {
		file, err := Write(net, format)
		Must(t, err)
		Equal(t, string(file), want)
	}
}

func TestALinkListNamesItsRoutersOnlyIfItMust(t *testing.T) {
	for dot, want := range map[string]string{
		`A; B; C; A -- C; B -- C`: "A B C\n\nA C 1\nB C 1\n",
		`A; B; C; A -- B`:         "A B C\n\nA B 1\n# Without links: C\n",
	} {
		file, err := Write(network(t, dot), "list")
		Must(t, err)
		Equal(t, string(file), want)
	}
}

func TestWhatAFormatCannotHoldIsRefused(t *testing.T) {
	_, err := Write(network(t, `A; B`), "list")
	Fails(t, err, `a link list cannot hold "A", a router without links; save it as GML (.gml), which can`)
	_, err = Write(network(t, `"two  spaces" -- B`), "gml")
	Fails(t, err, `GML cannot hold the name "two  spaces"; save it as a link list (.txt), which can`)
	_, err = Write(network(t, `A [router="two\nlines"]; A -- B`), "list")
	Fails(t, err, `a link list cannot hold the name "two\nlines"; save it as DOT (.dot), which can`)
	_, err = Write(&Topology{Routers: []Router{{Name: "A"}, {Name: "B", Links: []Link{{0, 1}}}}}, "dot")
	Fails(t, err, `"B" has a link to "A", which has none back`, "startup files")
	_, err = Write(&Topology{}, "gml")
	Fails(t, err, "no routers")
	_, err = Write(network(t, `A -- B`), "csv")
	Fails(t, err, `"csv" is not one of list, gml, dot`)
}

func TestAFilesExtensionChoosesItsFormat(t *testing.T) {
	for path, want := range map[string]string{"a.txt": "list", "v1.2/net": "list", "a.links": "list", "a.edges": "list", "A.GML": "gml", "a.dot": "dot", "a.gv": "dot"} {
		format, err := FormatOfFile(path)
		Must(t, err)
		Equal(t, format, want)
	}
	_, err := FormatOfFile("net.json")
	Fails(t, err, `"net.json" does not end in .txt (a link list), .gml or .dot`)
}

var awkwardNames = []string{
	"from", "to", "weight", "A-B", "A", "B", "-", "->", "0", "1", "2", "007", "-1", "2.5", "END", "graph", "node", "edge", "inf", "add", "New York",
	"two  spaces", " lead", `say "hi"`, `"`, "it's", "#1", "a#b", "#N/A", "// x", "%", "a,b", "a;b", "A:", "(x)", "[", "{", "a {b}", `back\`, `\N`,
	"R&amp;D", "<b>", "São Paulo", "東京", "مصر", "🙂", "tab\there", "two\nlines", "\xff", "\u200b", "127.0.1.1", "localhost", "x=1", "graph [",
}

func randomNetwork(random *rand.Rand, names []string) *Topology {
	net := &Topology{Scale: console.Scale{Decimals: random.IntN(4)}}
	for _, i := range random.Perm(len(names))[:1+random.IntN(8)] {
		router := Router{Name: names[i]}
		if random.IntN(3) > 0 {
			router.Place = &Place{X: random.NormFloat64() * 100, Y: random.Float64()*180 - 90, Geographic: random.IntN(2) == 0}
		}
		net.Routers = append(net.Routers, router)
	}
	symmetric := random.IntN(2) == 0
	for b := range net.Routers {
		for a := range b {
			weight, back := node.Cost(1+random.IntN(2000)), node.Cost(1+random.IntN(3))
			if symmetric {
				back = weight
			}
			if random.IntN(2) == 0 {
				net.Routers[a].Links = append(net.Routers[a].Links, Link{b, weight})
				net.Routers[b].Links = append(net.Routers[b].Links, Link{a, back})
			}
		}
	}
	return net
}

// factsOf lists routers and weights in an order of its own.
func factsOf(net *Topology) (facts []string) {
	for _, r := range net.Routers {
		facts = append(facts, strconv.Quote(r.Name))
		for _, link := range r.Links {
			facts = append(facts, fmt.Sprintf("%q %q %s", r.Name, net.Routers[link.To].Name, net.Scale.Format(link.Weight)))
		}
	}
	return slices.Sorted(slices.Values(facts))
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for kind, names := range [][]string{strings.Fields("u v w x y z A B r1 r2"), strings.Fields("0 1 2 3 4 5 6 7 8"), awkwardNames} {
		refused, reordered := map[string]int{}, 0
		for range 60 {
			net := randomNetwork(random, names)
			for _, w := range writers {
				file, err := Write(net, w.name)
				if err != nil {
					refused[w.name]++
					Fails(t, err, w.title+" cannot hold", "which can")
					linked := !slices.ContainsFunc(net.Routers, func(r Router) bool { return len(r.Links) == 0 })
					if w.name == "dot" || (kind < 2 && (linked || w.name == "gml")) {
						t.Fatalf("%s: %v", describe(net), err)
					}
					continue
				}
				read, err := load(t, "saved"+w.extensions[random.IntN(len(w.extensions))], string(file))
				Must(t, err)
				Equal(t, factsOf(read), factsOf(net))
				for i, r := range net.Routers {
					if w.name == "list" && kind > 0 && read.Routers[i].Name != r.Name {
						reordered++
						break
					}
					Equal(t, read.Routers[i].Name, r.Name)
					if w.name != "list" {
						Equal(t, read.Routers[i].Place, r.Place)
					}
				}
			}
		}
		t.Logf("names such as %q: refused %v, reordered %d", names[0], refused, reordered)
	}
}
