package linkstate

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

func saved(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestAConfigIsReadAsPeopleSaveIt(t *testing.T) {
	site, err := ReadConfig(saved(t, "a", "\ufeffA\t5000\r\n\r\n2 # neighbors\r\nB 6.5\u00a05001\r\nF 2.2 5005"))
	Must(t, err)
	Equal(t, site.Links, []Link{{"B", 6_500_000}, {"F", 2_200_000}})
	Equal(t, site.Places["A"], Place{Host: "127.0.0.1", Port: 5000})
}

func TestABadConfigNamesThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"":                           "a:1: the file needs",
		"A":                          "a:1: the first line is",
		"A 70000":                    `a:1: "70000" is not a port`,
		"A 1\nB 1 2":                 "a:2: \"B 1 2\" is not the number",
		"A 1\n2\nB 1 2":              "a:2: this says 2 neighbors, but the file lists 1",
		"A 1\n1\nB 0 2":              `a:3: the cost "0"`,
		"A 1\n1\nB NaN 2":            `a:3: the cost "NaN"`,
		"A 1\n1\nA 1 2":              "a:3: \"A\" cannot be its own",
		"A 1\n1\nB 1 1":              "a:3: \"B\" has the same address",
		"A 1\n2\nB 1 2\n\nB 1 3\n\n": "a:5: the neighbor \"B\" is listed twice",
	} {
		_, err := ReadConfig(saved(t, "a", text))
		Fails(t, err, want)
	}
}

const (
	goodTopo  = `{"type":"topo","config":{"A":["B"],"B":{"A":2.5}}}`
	goodNames = `{"type":"names","host":"h","port":7,"config":{"A":{"channel":"net.A"},"B":{"channel":"net.B"}}}`
)

func TestTopoAndNamesAreReadAsPeopleWriteThem(t *testing.T) {
	site, err := ReadTopology("B", saved(t, "t", goodTopo), saved(t, "n", goodNames))
	Must(t, err)
	Equal(t, site, Site{
		Name: "B", Links: []Link{{"A", 2_500_000}}, Server: Server{Place: Place{Host: "h", Port: 7}},
		Places: map[string]Place{"A": {Channel: "net.A"}, "B": {Channel: "net.B"}},
	})
	untidy, err := ReadTopology("B", saved(t, "t", "# net\r\n{'type': “topo”,\u00a0'config': {'B': {'A': 2.5,}, // x\r\n}}"),
		saved(t, "n", strings.NewReplacer(":7", ":7.0", "names", " Names ").Replace(goodNames)))
	Must(t, err)
	Equal(t, untidy, site)
}

func TestBadTopoAndNamesNameThePlace(t *testing.T) {
	for _, c := range [][3]string{
		{goodNames, goodTopo, `t:1: the "type" is "names"`},
		{"{\"config\":{\n\"A\":[\"B\"]\n\"B\":[]}}", goodNames, "t:3: this is not valid JSON"},
		{"{\"config\":{\n\"A\":{\"B\":-1}}}", goodNames, `t:2: the cost "-1"`},
		{`{"config":{"A":[],"A":[]}}`, goodNames, `"A" is listed twice`},
		{`{"config":{"a":[]}}`, goodNames, `t: "config" has no router "A"`},
		{goodTopo, `{"config":{"A":"x"}}`, `n: "config" has no entry for "B"`},
		{goodTopo, "{\"config\":{\n\"A\":{\"port\":1}}}", `n:2: "A" needs a "channel"`},
		{goodTopo, `{"config":{"A":"x","B":{"host":"h","port":1}}}`, "only one has a channel"},
	} {
		_, err := ReadTopology("A", saved(t, "t", c[0]), saved(t, "n", c[1]))
		Fails(t, err, c[2])
	}
}
