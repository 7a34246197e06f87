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
		{goodTopo, `{"config":{"B":"x"}}`, `n: "config" has no entry for "A"`},
		{goodTopo, `{"config":{"A":["h"]}}`, `is not a host and a port`},
		{"{\"config\":{\"A\":{\n\"B\":NaN,\n\"C\":1}}}", goodNames, `t:2: the cost "NaN"`},
		{goodTopo, "{\"config\":{\n\"A\":{\"host\":\"h\"}}}", `n:2: "A" needs a "channel"`},
		{goodTopo, `{"config":{"A":"x","B":{"host":"h","port":1}}}`, "only one has a channel"},
	} {
		_, err := ReadTopology("A", saved(t, "t", c[0]), saved(t, "n", c[1]))
		Fails(t, err, c[2])
	}
}

func TestAConfigMayLackItsFirstLine(t *testing.T) {
	want, err := ReadConfig(saved(t, "a", "A 5000\n1\nB 2 5001"))
	Must(t, err)
	for _, text := range []string{"1\nB 2 5001", "A 5000\n1\nB 2 5001"} {
		site, err := ReadConfigOf("A", "5000", saved(t, "a", text))
		Must(t, err)
		Equal(t, site, want)
	}
	_, err = ReadConfigOf("C", "5002", saved(t, "a", "A 5000\n1\nB 2 5001"))
	Fails(t, err, `a:1: this file is for "A" on port 5000, but the command says "C" on port 5002`)
	_, err = ReadConfig(saved(t, "a", "1\nB 2 5001"))
	Fails(t, err, "router lsr A 5000 FILE")
}

func TestEveryFormOfPlaceIsRead(t *testing.T) {
	const (
		withPorts  = `{"type":"topo","config":{"A":{"port":1,"neighbors":["B"]},"B":{"neighbors":{"A":1},"port":2}}}`
		withPlaces = `{"config":{"A":{"port":1,"neighbors":{"B":["127.0.0.1",2]}}}}`
	)
	both := saved(t, "both", strings.Replace(withPorts, "topo", "names", 1))
	for _, paths := range [][2]string{
		{saved(t, "t", goodTopo), saved(t, "n", `{"type":"name","config":{"A":["127.0.0.1",1],"B":["127.0.0.1","2"]}}`)},
		{saved(t, "t", goodTopo), both},
		{saved(t, "t", withPorts), saved(t, "n", `{"config":{"A":{"port":1}}}`)},
		{saved(t, "t", withPorts), ""},
		{saved(t, "t", withPlaces), ""},
		{both, both},
	} {
		site, err := ReadTopology("A", paths[0], paths[1])
		Must(t, err)
		Equal(t, site.Links, []Link{{"B", Unit}})
		Equal(t, site.Places, map[string]Place{"A": {Host: "127.0.0.1", Port: 1}, "B": {Host: "127.0.0.1", Port: 2}})
		Equal(t, site.Notes, nil)
	}
	_, err := ReadTopology("A", saved(t, "t", goodTopo), "")
	Fails(t, err, "give a names file with --names")
}

func TestUnevenFilesGiveLinksAndNotes(t *testing.T) {
	for _, c := range []struct {
		config, router string
		links          []Link
		note           string
	}{
		{`"A":{"B":3},"B":[]`, "A", []Link{{"B", 3 * Unit}}, `t: only "A" lists the link to "B"; it counts for both`},
		{`"A":{"B":3},"B":[]`, "B", []Link{{"A", 3 * Unit}}, `t: only "A" lists the link to "B"; it counts for both`},
		{`"A":{"B":3}`, "B", []Link{{"A", 3 * Unit}}, `only "A" lists`},
		{`"A":{"B":3}`, "A", []Link{{"B", 3 * Unit}}, ""},
		{`"A":{"B":Infinity},"B":[]`, "B", nil, `only "A" lists is left out: the cost "Infinity"`},
		{`"A":["Z","B"],"B":["A"],"Z":["A"]`, "A", []Link{{"B", Unit}}, `n: a link is left out, for "config" has no entry for "Z"`},
		{`"A":["Z","B"],"B":["A"],"Z":7`, "B", []Link{{"A", Unit}}, ""},
	} {
		site, err := ReadTopology(c.router, saved(t, "t", `{"config":{`+c.config+`}}`), saved(t, "n", goodNames))
		Must(t, err)
		Equal(t, site.Links, c.links)
		Equal(t, len(site.Notes), min(1, len(c.note)))
		Contains(t, strings.Join(site.Notes, ""), c.note)
	}
}
