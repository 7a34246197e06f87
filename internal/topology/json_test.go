package topology

import (
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// jsonLines all hold the line A, B, C with the weights 2 and 3.
var jsonLines = []string{
	`{"directed": false, "graph": {}, "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], "edges": [{"source": "A", "target": "B", "weight": 2}, {"source": "B", "target": "C", "weight": 3}]}`,
	`{"nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], "links": [{"source": 0, "target": 1, "weight": 2}, {"source": 1, "target": 2, "weight": 3}]}`,
	`{"nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}], "links": [{"source": 0, "target": 1, "value": 2}, {"source": 1, "target": 2, "value": 3}]}`,
	`{"nodes": [{"id": 7, "name": "A"}, {"id": 0, "name": "B"}, {"id": 1, "name": "C"}], "links": [{"source": {"id": 7}, "target": 0, "dist": 2}, {"source": 0, "target": 1, "dist": "3"}]}`,
	`{"nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], "adjacency": [[{"id": "B", "weight": 2}], [{"id": "C", "weight": 3}], []]}`,
	`{"elements": {"nodes": [{"data": {"id": "A"}}, {"data": {"id": "B"}}, {"data": {"id": "C"}}], "edges": [{"data": {"source": "A", "target": "B", "weight": 2}}, {"data": {"source": "B", "target": "C", "weight": 3}}]}}`,
	`[{"data": {"id": "A"}}, {"data": {"source": "A", "target": "b", "weight": 2}}, {"data": {"id": "b", "label": "B"}}, {"data": {"source": "b", "target": "C", "weight": 3}}]`,
	`{"A": {"B": 2}, "B": {"A": 2, "C": 3}, "C": {"B": 3}}`,
	`{"A": {"B": {"cost": 2, "bw": 9}}, "B": {"C": {"cost": 3}}, "C": {}}`,
	`{"A": {"B": {"0": {"weight": 8}, "1": {"weight": 2}}}, "B": {"C": {"0": {"weight": 3}}}}`,
	`{"A": {"A": 0, "B": 2, "C": 0}, "B": {"A": 2, "B": 0, "C": 3}, "C": {"A": 0, "B": 3, "C": 0}}`,
	`{"A": [0, 2, 0], "B": [2, 0, 3], "C": [0, 3, 0]}`,
	`{"A": [{"to": "B", "cost": 2}], "B": [{"C": 3}]}`,
	"# by hand\n{'A': [('B', 2),], // one\n B: [['C', 3]],}",
	`[["A", "B", 2], ["B", "C", {"weight": 3}]]`,
	`[{"from": "A", "to": "B", "cost": 2}, {"from": "B", "to": "C", "cost": 3}]`,
	`{"routers": [{"id": "A", "neighbors": {"B": 2}}, {"id": "B", "neighbors": {"C": 3}}]}`,
	`{"name": "x", "routers": {"A": {"B": 2}, "B": {"C": 3}}}`,
	`{"nodes": ["A", "B", "C"], "matrix": [[0, 2, null], [2, 0, 3], [Infinity, 3, 0]]}`,
	`{"type": "topo", "config": {"A": {"port": 1, "neighbors": {"B": 2}}, "B": {"C": 3}, "C": null}}`,
}

func TestJSON(t *testing.T) {
	for _, text := range jsonLines {
		checkGraphs(t, Options{}, graphCase{text, "A(B=2) B(A=2 C=3) C(B=3)", "read as JSON: 3 routers and 2 links; weights from"})
	}
	checkGraphs(t, Options{},
		graphCase{`{"A": ["B"], "B": ["A", "C"]}`, "A(B=1) B(A=1 C=1) C(B=1)", `added 1 neighbor with no entry in the file, such as "C"`},
		graphCase{`{"type": "topo", "config": {"A": {"B": "localhost:5000"}, "B": ["A"]}}`, "A(B=1) B(A=1)", "no weights"},
		graphCase{`[["A", "B", 2, 5]]`, "A(B=2) B(A=5)", `the numbers beside the names and the key "back"`},
		graphCase{`[[1, 2, 3], [2, 3, 1], [3, 1, 2]]`, "1(2=3 3=2) 2(1=3 3=1) 3(2=1 1=2)", "3 links"},
		graphCase{`{"directed": false, "demands": [1], "links": [["A", "B", 2], ["B", "A", 5]]}`, "A(B=2) B(A=2)", `skipped what is under the key "demands"`},
	)
	Equal(t, placesIn(t, `{"nodes": [{"id": 0, "pos": [1, 2]}, {"id": 1, "lat": 3, "lon": 4}, {"data": {"id": 2}, "position": {"x": 5, "y": 6}}], "links": []}`),
		[]Place{{1, 2, false}, {4, 3, true}, {5, -6, false}})
}

func TestBadJSON(t *testing.T) {
	checkGraphFaults(t, map[string]string{
		"// c\n{\"A\": {\"B\": 2},\n\"B\": {\"A\": null}}":                   `net:3: the weight "null"`,
		"{\"A\": {\"B\": 2},\n\"B\": {\"A\": NaN}}":                          `net:2: the weight "NaN"`,
		"{\"A\": [\"B\"]\n\"B\": []}":                                        "net:2: this is not valid JSON",
		"{\"A\": [\"B\"]}\n{\"B\": []}":                                      "net:2: this is not valid JSON",
		"{\"nodes\": [\"A\"],\n\"links\": [[\"A\", \"Z\"]]}":                 `net:2: the target "Z"`,
		"{\"nodes\": [\"A\"],\n\"links\": [{\"source\": \"A\"}]}":            `net:2: this link needs`,
		`{"A": {"port": 5000}, "B": {"port": 5001}}`:                         "does not look like a network",
		`{"name": "app", "version": 2}`:                                      `expected the neighbors of "name"`,
		`{"type": "names", "config": {"A": "localhost:1"}}`:                  `the links are in the "topo" file`,
		"[[0, 1],\n[\"far\", 0]]":                                            `net:2: the weight "far"`,
		"[[1, 2],\n[0, 2, 3]]":                                               "net:2: expected a link",
		"[[0, 1, 1, 1, 1],\n[1, 0, 1, 1, 1]]":                                "this matrix has 2 rows, and needs 5",
		`{"A": ` + strings.Repeat("[", 100) + strings.Repeat("]", 100) + "}": "nested deeper",
	})
}

func FuzzJSON(f *testing.F) { fuzzGraphs(f, "json", jsonLines...) }
