package topology

import (
	"cmp"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	. "udprip/internal/testkit"
	"udprip/internal/textfile"
)

// readUnnamed reads text from a file whose name gives nothing away.
func readUnnamed(text string, options Options) (*Topology, error) {
	return (&source{File: textfile.File{Name: "net", Text: text + "\n"}, Options: options}).interpret(fileFormats)
}

// graphCase is a file with its network, and a part of its log.
type graphCase struct{ text, network, log string }

func checkGraphs(t *testing.T, options Options, cases ...graphCase) {
	for i, c := range cases {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Log(c.text)
			topology, err := readUnnamed(c.text, options)
			Must(t, err)
			Equal(t, describe(topology), c.network)
			Contains(t, strings.Join(topology.Notes, "\n"), c.log)
		})
	}
}

func checkGraphFaults(t *testing.T, faults map[string]string) {
	t.Helper()
	for text, want := range faults {
		_, err := readUnnamed(text, Options{})
		Fails(t, err, want)
	}
}

func placesIn(t *testing.T, text string) (places []Place) {
	topology, err := readUnnamed(text, Options{})
	Must(t, err)
	for _, r := range topology.Routers {
		places = append(places, *cmp.Or(r.Place, &Place{}))
	}
	return places
}

func fuzzGraphs(f *testing.F, format string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		topology, err := readUnnamed(text, Options{Format: format})
		if err != nil {
			Contains(t, err.Error(), "net:")
			return
		}
		for i, router := range topology.Routers {
			for _, link := range router.Links {
				Equal(t, link.To != i && link.Weight >= 1, true)
			}
		}
	})
}

func TestTheChoiceOfKey(t *testing.T) {
	const both = `graph { a -- b [capacity=100 delay=3 cost=2] }`
	checkGraphs(t, Options{},
		graphCase{both, "a(b=2) b(a=2)", `2 routers and 1 link; weights from the key "cost"; skipped the keys "capacity" and "delay"`},
		graphCase{`graph { a -- b [bandwidth=100] }`, "a(b=1) b(a=1)", `no weights, so each is 1; skipped the key "bandwidth"`},
		graphCase{`graph { a -- b [label=eth0]; b -- c [label=eth1]; c -- d [label=5] }`, "a(b=1) b(a=1 c=1) c(b=1 d=1) d(c=1)", `skipped the key "label"`},
		graphCase{`graph { a -- b [cost=5]; a -- b [cost=3]; a -- b [cost=4]; a -- a; a -- a }`, "a(b=3) b(a=3)", "left out 2 links from a router to itself\nnet: merged 2 parallel links"},
	)
	checkGraphs(t, Options{Weight: "Capacity"}, graphCase{both, "a(b=100) b(a=100)", `weights from the key "capacity"`})
	_, err := readUnnamed(both, Options{Weight: "km"})
	Fails(t, err, `--weight "km"`, "capacity")
}

type drawnLink struct {
	from, to int
	weight   string
}

func jsonOf(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func xmlOf(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text))
	return b.String()
}

func joinEach[T any](list []T, separator string, write func(int, T) string) string {
	var parts []string
	for i, item := range list {
		parts = append(parts, write(i, item))
	}
	return strings.Join(parts, separator)
}

// graphWriters write directed links.
var graphWriters = map[string]func(names []string, links []drawnLink) string{
	"gml": func(names []string, links []drawnLink) string {
		return "graph [\n" + joinEach(links, "", func(_ int, l drawnLink) string {
			return fmt.Sprintf("edge [ source %d target %d value %s ]\n", l.from, l.to, l.weight)
		}) + joinEach(names, "", func(i int, name string) string {
			return fmt.Sprintf("node [ id %d label \"%s\" ]\n", i, xmlOf(name))
		}) + "directed 1 ]"
	},
	"graphml": func(names []string, links []drawnLink) string {
		return `<graphml><key id="k" for="edge" attr.name="weight"/><graph edgedefault="directed">` + joinEach(names, "", func(_ int, name string) string {
			return `<node id="` + xmlOf(name) + `"/>`
		}) + joinEach(links, "\n", func(_ int, l drawnLink) string {
			return fmt.Sprintf(`<edge source="%s" target="%s"><data key="k">%s</data></edge>`, xmlOf(names[l.from]), xmlOf(names[l.to]), l.weight)
		}) + "</graph></graphml>"
	},
	"dot": func(names []string, links []drawnLink) string {
		return "digraph {\n" + joinEach(names, "", func(_ int, name string) string { return fmt.Sprintf("%q\n", name) }) +
			joinEach(links, "\n", func(_ int, l drawnLink) string {
				return fmt.Sprintf("%q -> %q [label=%s]", names[l.from], names[l.to], l.weight)
			}) + "}"
	},
	"repetita": func(names []string, links []drawnLink) string {
		return fmt.Sprintf("NODES %d\nlabel x y\n%s 0 0\n\nEDGES %d\nlabel src dest weight bw delay\n", len(names), strings.Join(names, " 0 0\n"), len(links)) +
			joinEach(links, "\n", func(i int, l drawnLink) string { return fmt.Sprintf("e%d %d %d %s 100 7", i, l.from, l.to, l.weight) })
	},
	"json by position": func(names []string, links []drawnLink) string {
		return `{"links": [` + joinEach(links, ",", func(_ int, l drawnLink) string {
			return fmt.Sprintf(`{"source": %d, "target": %d, "cost": %s}`, l.from, l.to, l.weight)
		}) + `], "nodes": [` + joinEach(names, ",", func(i int, name string) string { return fmt.Sprintf(`{"id": %d, "name": %s}`, i, jsonOf(name)) }) + "]}"
	},
	"json tuples": func(names []string, links []drawnLink) string {
		return `{"nodes": ` + jsonOf(names) + `, "edges": [` + joinEach(links, ",", func(_ int, l drawnLink) string {
			return fmt.Sprintf("[%s, %s, %s]", jsonOf(names[l.from]), jsonOf(names[l.to]), l.weight)
		}) + "]}"
	},
	"json objects": func(names []string, links []drawnLink) string {
		return "{" + joinEach(names, ",\n", func(i int, name string) string {
			own := slices.DeleteFunc(slices.Clone(links), func(l drawnLink) bool { return l.from != i })
			return jsonOf(name) + ": {" + joinEach(own, ",", func(_ int, l drawnLink) string { return jsonOf(names[l.to]) + ": " + l.weight }) + "}"
		}) + "}"
	},
}

func TestAttributedGraphsReadBack(t *testing.T) {
	SeedRapid()
	name := rapid.OneOf(
		rapid.StringMatching(`[a-cé北0-2"'\\<>&#;,:{}\[\]/*=.-]{1,4}( [a-c#])?`),
		rapid.SampledFrom([]string{"graph", "nodes", "links", "config", "type", "neighbors", "weight", "null", "0", "1", "EDGES", "&amp;", `\N`}))
	for format, write := range graphWriters {
		t.Run(format, rapid.MakeCheck(func(t *rapid.T) {
			fits := func(name string) bool { return format != "repetita" || !strings.Contains(name, " ") }
			names := rapid.SliceOfNDistinct(name.Filter(fits), 2, 7, rapid.ID).Draw(t, "names")
			weight := rapid.SampledFrom([]string{"1", "2", "2.5", "0.125", "40", "999"})
			var links []drawnLink
			for to := range names {
				for from := range to {
					if to == 1 || rapid.Bool().Draw(t, "linked") {
						links = append(links, drawnLink{from, to, weight.Draw(t, "weight")}, drawnLink{to, from, weight.Draw(t, "back")})
					}
				}
			}
			var wanted, got []string
			for _, l := range links {
				wanted = append(wanted, fmt.Sprint(l))
			}
			topology, err := readUnnamed(write(names, links), Options{})
			Must(t, err)
			Equal(t, len(topology.Routers), len(names))
			for i, r := range topology.Routers {
				Equal(t, r.Name, names[i])
				for _, link := range r.Links {
					got = append(got, fmt.Sprint(drawnLink{i, link.To, topology.Scale.Format(link.Weight)}))
				}
			}
			slices.Sort(got)
			slices.Sort(wanted)
			Equal(t, got, wanted)
		}))
	}
}

// BenchmarkRepeatedEdge reads 15 MiB of one link.
func BenchmarkRepeatedEdge(b *testing.B) {
	const size, row = 15 << 20, "e 0 1 2 100 7\n"
	for name, parts := range map[string][3]string{
		"gml":          {"graph [ node [ id 0 ] node [ id 1 ]\n", "edge [ source 0 target 1 weight 2 ]\n", "]"},
		"graphml":      {`<graphml><key id="d0" attr.name="weight"/><graph><node id="A"/><node id="B"/>`, `<edge source="A" target="B"><data key="d0">2</data></edge>` + "\n", "</graph></graphml>"},
		"dot":          {"graph {\n", "A -- B [weight=2];\n", "}"},
		"repetita":     {fmt.Sprintf("NODES 2\nlabel\nA\nB\nEDGES %d\nlabel src dest weight bw delay\n", size/len(row)), row, ""},
		"json objects": {`{"nodes": [{"id": "A"}, {"id": "B"}], "links": [`, `{"source": "A", "target": "B", "weight": 2},` + "\n", "]}"},
		"json tuples":  {"[", `["A", "B", 2],` + "\n", "]"},
		"json names":   {`{"B": [], "A": [`, `"B", `, "]}"},
	} {
		b.Run(name, func(b *testing.B) {
			text := parts[0] + strings.Repeat(parts[1], size/len(parts[1])) + parts[2]
			b.ReportAllocs()
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				_, err := readUnnamed(text, Options{})
				Must(b, err)
			}
		})
	}
}
