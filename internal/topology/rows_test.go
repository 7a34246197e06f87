package topology

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	. "udprip/internal/testkit"
	"udprip/internal/textfile"
	"udprip/internal/words"
)

func interpretText(text string, options Options) (*Topology, error) {
	file, err := textfile.Decode("net", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	return (&source{File: file, Options: options}).interpret(fileFormats)
}

// sortedLinks writes each link as A-B=weight, or A-B=weight/back.
func sortedLinks(t *Topology) string {
	var links []string
	for i, r := range t.Routers {
		for _, link := range r.Links {
			if other := t.Routers[link.To]; r.Name < other.Name {
				text := r.Name + "-" + other.Name + "=" + t.Scale.Format(link.Weight)
				if back := other.Links[slices.IndexFunc(other.Links, func(l Link) bool { return l.To == i })]; back.Weight != link.Weight {
					text += "/" + t.Scale.Format(back.Weight)
				}
				links = append(links, text)
			}
		}
	}
	slices.Sort(links)
	return strings.Join(links, " ")
}

func TestRowsAsPeopleWriteThem(t *testing.T) {
	for want, texts := range map[string][]string{
		"A-B=1.5 B-C=2/3": {
			"A B 1.5\nB C 2 3", "\ufeff# c\r\n\r\nA,B,1.50,\r\n,,,\r\nB, C, 2, 3", "sep=;\nA;B;1,5\nB;C;2;3", "A\tB\t1,5\nB\tC\t2\nC\tB\t3",
			"from,to,weight,back\nA,B,\"1,5\"\nB,C,2,3", "cost,note,to,from,back\n1.5,old one,B,A\n2,x,C,B,3", "A B cost\nA B 1.5\nB C 2\nC B 3",
			"A B cost\nA B 1.5\nB C 2 3", "Our campus\nA B 1.5\nB C 2 3", "A map of the campus, 2024\nA B 1.5\nB C 2 3",
			"Campus\n\nvon;nach;Gewicht\nA;B;1.5\nB;C;2;3", "A B 1.5\nA B 4\nA A 1\nB C 2 3", "A B 1.5#c\nB,C 2,3", "A -> B 1.5\nB -> C 2\nC -> B 3",
			"A: B 1.5\nB: A 1.5, C 2\nC: B 3", "A,B,1.5\nB,A,1.5,C,2\nC,B,3", "A B C\n0 1.5 -\n1.5 0 2\n- 3 0",
		},
		"P-Q=4 Q-R=5": {
			"P-Q 4\nQ-R 5", "P - Q: 4\nQ - R: 5", "P<->Q=4\nQ<->R=5", "P -- Q = 4\nQ –  R (5)", "P Q:4\nQ R:5", "P Q cost=4\nQ R cost=5", "P-> Q 4\nQ ->R 5",
			"(P, Q, 4),\n(Q, R, 5)", "[('P', 'Q', 4),\n ('Q', 'R', 5)]", "(P,Q): 4\n(Q,R): 5", "P Q 4;\nQ R 5;", "P-Q,4\nQ-R,5", "P,Q 4\nQ,R 5", "P Q\t4\nQ R\t5",
			"P Q {'capacity': 9, 'weight': 4}\nQ R {'weight': 5}", "// net\nP Q 4 // slow\n% more\nQ R 5", "P\t\tQ\t4\nQ\tR\t\t5", "P,Q,4 # slow, old\nQ,R,5",
			"3\nP Q 4\nQ R 5", "3 2\nP Q 4\nQ R 5", "3\n2\nP Q 4\nQ R 5\nEND\nP R", "3\nP Q R\n2\nP Q 4\nQ R 5\n-1", "P Q R\nP Q 4\nQ R 5", "P\nQ\nR\nSTART\nP Q 4\nQ R 5\nUPDATE",
			"P localhost 5001\nQ localhost 5002\nR 127.0.0.1 5003\nP Q 4\nQ R 5", "Links:\nP Q 4\nQ R 5", "```\n,P,,Q,4\n,Q,,R,5\n```", ",p,q,r\nP,0,4,0\nQ,4,0,5\nR,0,5,0",
			"Origem,Destino,Custo (ms)\nP,Q,4\nQ,R,5", "起点,终点,权重\nP,Q,4\nQ,R,5", "mistä;mihin;hinta\nP;Q;4\nQ;R;5", "u,v,w\nP,Q,4\nQ,R,5", "s d c\nP Q 4\nQ R 5",
			",node1,node2,bw,linkCost\n0,P,Q,9,4\n1,Q,R,9,5", "source_id|target_id|latency|weight\nP|Q|1|4\nQ|R|1|5", `"from","to","metric"` + "\n\"P\",\"Q\",\"4\"\n\"Q\",\"R\",5",
			"src dst delay capacity\nP Q 4 100\nQ R 5 100", "P: (Q,4)\nQ: (P,4) (R,5)\nR: (Q,5)", "P: Q:4\nQ: R:5", "3\nP Q 4\nQ P 4 R 5\nR Q 5",
			";P;Q;R\nP;0;4;\nQ;4;0;5\nR;;5;0", "  P Q R\nP 0 4 ∞\nQ 4 0 5\nR ∞ 5 0", "P 0 4 -1\nQ 4 0 5\nR -1 5 0", "node,P,Q,R\nP,-,4,INF\nQ,4,-,5\nR,INF,5,-",
		},
		"P-Q=1 Q-R=1": {
			"P <-> Q\nQ <-> R", "P-Q\nQ-R", "P Q {}\nQ R {}", "P,Q,\nQ,R,", "u,v\nP,Q\nQ,R", "Alku,Loppu\nP,Q\nQ,R", "id,from,to,bandwidth\n1,P,Q,100\n2,Q,R,10",
			"P: Q\nQ: P R\nR: Q", "from,to,bandwidth_value\nP,Q,9\nQ,R,9", "P | Q:1, P:0\nQ | P:1, R:1\nR | Q:1", "Q: P, R", "Q -> P, R\nP -> Q\nR -> Q", "Q P R\nP\nR", "3 2\nP Q\nQ R",
		},
		"0-1=4 1-2=5": {
			"0 4 0\n4 0 5\n0 5 0", "3\n0,4,99,\n4,0,5,\n99,5,0,", "3 3\n0 4 1e9\n4 0 5\n1e9 5 0", ",0,1,2\n0,0.0,4.0,0.0\n1,4.0,0.0,5.0\n2,0.0,5.0,0.0", "{0, 4, 0},\n{4, 0, 5},\n{0, 5, 0}",
			"0 4 0\n0 0 5\n0 0 0", "3 2\n0 1 4\n1 2 5", "3\n0 1 2\n0 1 4\n1 2 5\n0 0 0", "0,1,4\n1,0,4,2,5\n2,1,5", "0-1 4\n1-2 5",
		},
		"0-1=1 0-2=100 1-2=1":            {"0 1 100\n1 0 1\n100 1 0"},
		"0-1=999 1-2=5":                  {"0 999 0\n999 0 5\n0 5 0"},
		"1-2=1 2-3=5":                    {"1 2\n2 3 5"},
		"1-2=1 1-3=1 2-3=1":              {"1 2\n2 3\n3 1", "3 3\n1 2\n2 3\n3 1", "1: 2 3\n2: 1 3\n3: 1 2"},
		"1-2=1 3-4=1":                    {"source target\n1 2\n3 4"},
		"A-B=1 C-D=2":                    {"A B\nC D 2"},
		"dst-src=1 dst-x=1":              {"src dst\ndst x"},
		"u-v=1 v-w=1":                    {"u,v\nv,w"},
		"a-1-b-2=3 b-2-c:80=4":           {"a-1 b-2 3\nb-2 c:80 4"},
		"Lab #1-Site 2=5 Lab#3-Site 2=7": {"Lab #1,Site 2,5\nLab#3,Site 2,7", "from;to;cost\nLab #1;Site 2;5\nLab#3;Site 2;7"},
		"Hub-Site 1=1 Hub-Site 2=1":      {"Hub,Site 1\nHub,Site 2"},
		"Pc#1-X,+Y2=5 Pc#1-Z,+Y3=2":      {"Pc#1 X,+Y2 5\nZ,+Y3 Pc#1 2"},
		"Lima-São Paulo=1 New York-São Paulo=5": {
			"'New York' “São Paulo” 5\n\"São Paulo\" Lima", "Source,Target,Weight\nNew York,São Paulo,5\nSão Paulo,Lima,1",
		},
	} {
		for _, text := range texts {
			if topology, err := interpretText(text, Options{}); err != nil {
				t.Errorf("%q: %v", text, err)
			} else if got := sortedLinks(topology); got != want {
				t.Errorf("%q:\n got %s\nwant %s\n%s", text, got, want, topology.Notes)
			}
		}
	}
}

func TestBadRowsNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                    "there are no routers",
		"A B heavy\nB C 1":                    `:1: the weight "heavy"`,
		"A B x\nC D 1":                        `:1: the weight "x"`,
		"Xx Y -1\nB C 1":                      `:1: the weight "-1"`,
		"A B 1\nB C 0":                        `:2: the weight "0"`,
		"A B 1\n\nC":                          `:3: "C" stands alone`,
		"A B 1\nC 5\nB C 2":                   `:2: "5" looks like a weight`,
		"A B 1\nB C 1 2 3":                    `:2: "3" is one field too many`,
		"A B 1\nB C 1,5":                      `:2: "1,5" may be one weight or two`,
		"A;B;1\nB;C;1,500":                    `:2: the comma in "1,500"`,
		"A;B;1.200\nB;C;2,5":                  `:2: beside "2,5", the point in "1.200"`,
		"from,to,cost\nNew York,B,n/a":        `:2: the weight "n/a"`,
		"from,to,cost\nA,B,1\nB,C":            `:3: a weight is missing`,
		"from,to,cost\nA,B,1\n#N/A,C,2":       `:3: "#N/A" or "C" is a spreadsheet's error`,
		"A,B,\nB,C,5":                         `:1: a weight is missing`,
		"A\tB\t5\nB\tC\t":                     `:2: a weight is missing`,
		"A B 5\nB C #DIV/0!":                  `:2: the weight "#DIV/0!"`,
		"A,B,1\nB,C,,2":                       `:2: a weight is missing`,
		"A B 1\n\"B C 1":                      `:2: the quote`,
		"A B {'weight': 2}\nB C {}":           `:2: this link has no "weight"`,
		"A;B;2,5\nB;C;1 200":                  `:2: the weight "1 200"`,
		"\"A\nx\",B,1\nB,C,2\nC,D,2":          `:1: `,
		",A,B,C\nA,n/a,2,7\nB,2,0,1\nC,7,1,0": `:2: the weight "n/a"`,
		",B,A,C\nA,2,0,7\nB,0,2,1\nC,1,7,0":   `:2: this row is for "A", and its column for "B"`,
		"A B 9e8\nB C 9e8":                    `the weights are too large`,
		"4 6\n1 2 1\n2 3 1\n3 4 1":            `:1: this says 6 links, but the file lists 3`,
		"3\nA B C\nA B 1\nB D 1":              `:2: these routers do not include "D"`,
		"from,to,foo,bar\nA,B,1,2":            `:1: any of the columns ["foo" "bar"]`,
		"0 2 7\n2 0 one\n7 1 0":               `:2: the weight "one"`,
		"0,2,inf\n2,0,\ninf,1,0":              `:2: cell 3 of row 2 is empty`,
		"0 5\n5 0":                            "choose with --format matrix or --format adjacency",
		"999 4 999\n4 999 5\n999 5 999":       "choose with --format matrix or --format list",
		"1 2 3\n2 3 1\n3 1 2":                 "choose with --format adjacency or --format list",
		"4 3\n3 2\n2 1\n1 4":                  "choose with --format counted-list or --format list",
		"A:\n  B: 2\n  C: 7\n":                "not a topology that I know",
		"name: one\nkind: two\n":              "not a topology that I know",
		"hello world\nfoo bar\nbaz qux":       "no name comes twice",
		"Dear all,\nthe network is down today.\nSorry about that, really": "not a topology that I know",
	} {
		if _, err := interpretText(text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestTheLogSaysWhatWasUnderstood(t *testing.T) {
	for text, want := range map[string]string{
		"A B 1 2\nC D":                          "net: read as a link list: 4 routers and 2 links in 2 separate parts; weights from the third field, and the weight back from the fourth field, and 1 for 1 link without one",
		"Map\nid,from,to,cost,speed\n1,A,B,2,9": `net: read as CSV: 2 routers and 1 link; weights from the column "cost"; skipped the title on line 1, the column "id", the column "speed"`,
		"0 2 999\n2 0 1\n999 1 0":               `net: read as a cost matrix: 3 routers and 2 links; weights from its cells, with "999" for no link`,
		"A B\nB Ol\xe1":                         "no weights, so each is 1 net:2: this is not UTF-8, so it was read as Windows-1252",
	} {
		topology, err := interpretText(text, Options{})
		Must(t, err)
		Contains(t, strings.Join(topology.Notes, " "), want)
	}
}

func TestTheFlagsOverrideTheChoice(t *testing.T) {
	const table, square = "from,to,cost,Bandwidth\nA,B,2,100", "999 2 7\n2 999 1\n7 1 999"
	for _, c := range []struct {
		text string
		Options
		want string
	}{
		{table, Options{Weight: "bandwidth"}, "A-B=100"},
		{"A B {'weight': 2, 'km': 7}", Options{Weight: "km"}, "A-B=7"},
		{square, Options{Format: "matrix"}, "0-1=2 0-2=7 1-2=1"},
		{square, Options{Format: "list"}, "1-7=999 2-999=1/7"},
		{table, Options{Weight: "km"}, `--weight "km" is none of`},
		{"A B 1", Options{Weight: "km"}, "--weight needs a header"},
		{square, Options{Weight: "km", Format: "matrix"}, "--weight has no column"},
		{table, Options{Format: "xls"}, `--format "xls" is not one of`},
	} {
		if topology, err := interpretText(c.text, c.Options); err != nil {
			Fails(t, err, c.want)
		} else {
			Equal(t, sortedLinks(topology), c.want)
		}
	}
}

// costs is a connected graph, with zero for no link.
type costs struct {
	names  []string
	weight [][]int
}

func drawCosts(t *rapid.T) costs {
	size := rapid.IntRange(3, 8).Draw(t, "routers")
	pattern := rapid.SampledFrom([]string{"%d", "r%d", "São-%d", "Site %d"}).Draw(t, "names")
	var g costs
	for i := range size {
		g.names, g.weight = append(g.names, fmt.Sprintf(pattern, i)), append(g.weight, make([]int, size))
	}
	for i := 1; i < size; i++ {
		for _, j := range rapid.SliceOfN(rapid.IntRange(0, i-1), 1, 3).Draw(t, "earlier") {
			g.weight[i][j] = rapid.IntRange(1, 60).Draw(t, "weight")
			g.weight[j][i] = g.weight[i][j]
		}
	}
	return g
}

// links writes each once, by a pattern of two names and a weight.
func (g costs) links(pattern string, quote func(string) string) (text string) {
	for i, row := range g.weight {
		for j := i; j < len(row); j++ {
			if row[j] != 0 {
				text += fmt.Sprintf(pattern+"\n", quote(g.names[i]), quote(g.names[j]), row[j])
			}
		}
	}
	return text
}

// rows writes a line for each router, with cell for each other.
func (g costs) rows(head string, cell func(name string, weight int) string) (text string) {
	for i, row := range g.weight {
		text += fmt.Sprintf(head, words.Quote(g.names[i]))
		for j, weight := range row {
			text += cell(words.Quote(g.names[j]), weight)
		}
		text += "\n"
	}
	return text
}

func TestRandomGraphsReadBackFromRows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := drawCosts(t)
		list := g.links("%s %s %d", words.Quote)
		pair := func(name string, weight int) string {
			return strings.Repeat(fmt.Sprintf(",%s,%d", name, weight), min(1, weight))
		}
		want := strings.Split(strings.TrimSpace(g.links("%s-%s=%d", strings.Clone)), "\n")
		slices.Sort(want)
		for _, c := range [][2]string{
			{"list", list}, {"list", g.links("%s -> %s: %d", words.Quote)}, {"list", g.links("(%s, %s, %d)", words.Quote)},
			{"list", g.links("%s %s {'weight': %d}", words.Quote)},
			{"counted-list", fmt.Sprintln(len(g.names), len(want)) + list},
			{"csv", g.links("%s;%s;%d", strings.Clone)}, {"csv", "cost,id,to,from\n" + g.links("%[3]d,7,%[2]s,%[1]s", strings.Clone)},
			{"weighted-adjacency", g.rows("%s", pair)},
			{"matrix", "," + strings.Join(g.names, ",") + "\n" + g.rows("%s", func(_ string, weight int) string { return fmt.Sprint(",", weight) })},
		} {
			topology, err := interpretText(c[1], Options{})
			if err != nil { // Rows of numbers can be two things, and then the flag is named.
				Fails(t, err, "--format "+c[0])
				Equal(t, g.names[0], "0")
				topology, err = interpretText(c[1], Options{Format: c[0]})
			}
			Must(t, err)
			Equal(t, c[1]+sortedLinks(topology), c[1]+strings.Join(want, " "))
		}
	})
}

func FuzzRows(f *testing.F) {
	for _, seed := range []string{
		"Title\nfrom;to;cost\nA;\"B b\";1,5\nA C 2 3 # c", "3 2\nA B C\n(A, B, 2)\nB->C {'w': 1}\nEND", ",A,B\nA,0,1\nB,1,0", "A: (B,2)\nB: A 2", "1 h.x.y 5000\n1-2: 3", "#0,0\"0",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, format := range []string{"", "list", "counted-list", "csv", "matrix", "adjacency", "weighted-adjacency"} {
			topology, err := interpretText(text, Options{Format: format})
			if err != nil {
				Contains(t, err.Error(), "net")
				continue
			}
			for i, router := range topology.Routers {
				for _, link := range router.Links {
					Equal(t, link.To != i && link.Weight >= 1, true)
				}
			}
		}
	})
}

// BenchmarkRepeatedRow should take ten times as long for ten times the file.
func BenchmarkRepeatedRow(b *testing.B) {
	for _, row := range []string{"A B 1", "A,B,1", "1 2", "A-B: 1", `"A","B",1`, "(A, B, 1)"} {
		for _, size := range []int{15 << 20 / 10, 15 << 20} {
			b.Run(fmt.Sprint(row, "/", size), func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "net")
				Must(b, os.WriteFile(path, []byte(strings.Repeat(row+"\n", size/(len(row)+1))), 0o600))
				runtime.GC()
				b.ReportAllocs()
				for b.Loop() {
					_, err := Load(path, Options{})
					Must(b, err)
				}
			})
		}
	}
}

func TestTheManualsExamplesAreReadInTheirFormats(t *testing.T) {
	page, err := os.ReadFile("../../docs/topologies.md")
	Must(t, err)
	Contains(t, string(page), Formats()...)
	examples := regexp.MustCompile("(?s)### `[^\n]*?([a-z-]*)`\n\n```\\w+\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	Equal(t, len(examples), len(fileFormats)-1) // Two kinds of adjacency list share one.
	for _, example := range examples {
		for _, format := range []string{"", example[1]} {
			topology, err := interpretText(example[2], Options{Format: format})
			Must(t, err)
			Equal(t, sortedLinks(topology), "A-B=2 B-C=1")
		}
	}
}
