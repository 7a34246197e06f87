package topology

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	. "udprip/internal/testkit"
)

func (f files) write(t *testing.T) string {
	folder := t.TempDir()
	for name, text := range f {
		Must(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o700))
		Must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	return folder
}

func TestNeighborFolders(t *testing.T) {
	const pq, numbers, plain = "P(Q=1.5) Q(P=4)", "1(2=5) 2(1=5 3=8) 3(2=8)", "P(Q=1) Q(P=1)"
	const servers = "1 10.0.0.1 7000\n2 10.0.0.2 7000\n3 10.0.0.3 7000\n"
	for name, c := range map[string]struct {
		folder         files
		network, notes string
	}{
		"a count and a port":     {files{"nodeP.cfg": "1\nQ 1.5 7001", "nodeQ.cfg": "1\nP 4 7000"}, pq, `column 2, as 1.5 in "Q 1.5 7001"`},
		"the cost last":          {files{"p": "Q,localhost:7001,1.5", "q": "P,localhost:7000,4"}, pq, "column 4"},
		"a host's bare name":     {files{"p": "Q oak 7001 1.5", "q": "P elm 7000 4"}, pq, "column 4"},
		"a decimal comma":        {files{"Pconf": "Q;1,5", "Qconf": "P;4 // back"}, pq, "column 2"},
		"a header":               {files{"P.csv": "to,mbps,cost\nQ,10,1.5", "Q.csv": "to,mbps,cost\nP,10,4"}, pq, "column 3"},
		"names on the top line":  {files{"one": "P 7000\n1\nQ 1.5 7001", "two": "Q 7001\n1\nP 4 7000"}, pq, "column 2"},
		"a line for itself":      {files{"P": "P 0\nQ 1.5", "Q": "P 4\nQ 0"}, pq, "column 2"},
		"bare names":             {files{"P": "1\nQ", "Q": "P"}, plain, "no weights"},
		"ports after hosts":      {files{"P": "Q 127.0.0.1 7001", "Q": "P 127.0.0.1 7000"}, plain, "no weights"},
		"ports that are owned":   {files{"P": "P 7000\nQ 7001", "Q": "Q 7001\nP 7000"}, plain, "no weights"},
		"numbers with zeros":     {files{"r_01.conf": "1\n2 5", "r_02.conf": "2\n1 5\n3 8", "r_03.conf": "1\n2 8"}, numbers, "column 2"},
		"a number for R1":        {files{"router1": "R2 3", "router2": "R1 3"}, "R1(R2=3) R2(R1=3)", "column 2"},
		"each line from itself":  {files{"x": "1 2 5", "y": "2 1 5\n2 3 8", "z": "3 2 8"}, numbers, `column 3, as 5 in "1 2 5"`},
		"servers":                {files{"oak": "3\n1\n" + servers + "1 2 5", "elm": "3\n2\n" + servers + "2 1 5\n2 3 8", "ash": "3\n1\n" + servers + "3 2 8"}, numbers, "column 3"},
		"a stand-in for no link": {files{"1": "2 5\n3 999", "2": "1 5\n3 8", "3": "1 999\n2 8"}, numbers, "skipped neighbors at the cost 999"},
		"a missing file":         {files{"n1": "2 5", "n2": "1 5\n3 8"}, numbers, "there is no file for 3"},
		"a missing line":         {files{"n1": "2 5", "n2": "1 5", "n3": "2 8"}, numbers, "2 does not list 3"},
		"a router alone":         {files{"P.txt": "Q 1.5", "Q.txt": "P 4", "R.txt": "0"}, pq + " R()", "column 2"},
		"large costs":            {files{"1": "2 5000 7002", "2": "1 5000 7001\n3 8000 7003", "3": "2 8000 7002"}, "1(2=5000) 2(1=5000 3=8000) 3(2=8000)", "column 2"},
		"ports for names":        {files{"a": "7000 30\n127.0.0.1:7001 2", "b": "7001 30\n127.0.0.1:7000 3"}, "7000(7001=2) 7001(7000=3)", "column 2"},
		"an editor's copy":       {files{"x": "1 2 5", "x.save": "1 2 6", "y": "2 1 5\n2 3 8", "z": "3 2 8"}, numbers, "column 3"},
		"other files": {
			files{"P.txt": "Q 1.5", "Q.txt": "P 4", "P.sh": "run P.txt", "Q.sh": "run Q.txt", "ports.txt": "P 7000\nQ 7001", "a.out": "\x7fELF\x00", "x.py": "'", "y.py": ""},
			pq, "skipped P.sh, Q.sh, a.out, ports.txt and 2 more",
		},
	} {
		t.Run(name, func(t *testing.T) {
			network, notes, err := c.folder.read()
			Must(t, err)
			Equal(t, network, c.network)
			Contains(t, notes, c.notes)
		})
	}
}

func TestAnUnclearNeighborFolderIsRefused(t *testing.T) {
	for want, folder := range map[string]files{
		"7001 may be a port or a cost; give --weight 2":      {"P": "Q 7001", "Q": "P 7000"},
		"choose with --weight 2 or --weight 3":               {"P": "Q 1 100", "Q": "P 1 100"},
		"P:1: the count is 2, but the file lists 1 neighbor": {"P": "2\nQ 1", "Q": "1\nP 1"},
		`Q:1: the cost "x" is not a number`:                  {"P": "Q 1", "Q": "P x"},
		`Q:2: "R,,7002" has 2 fields`:                        {"P": "Q,1,7001", "Q": "P,1,7000\nR,,7002"},
		`"yes" is no cost, port or host`:                     {"P": "Q yes", "Q": "P no"},
		"is named as a cost":                                 {"P": "to,port,mbps\nQ,7001,10", "Q": "to,port,mbps\nP,7000,10"},
		"lists that router as a neighbor":                    {"P": "Q 1\nP 3", "Q": "P 1"},
		`"R 7000" is not a count`:                            {"P": "R 7000\n1\nQ 1", "Q": "Q 7001\n1\nP 1"},
		"and links gives a whole one":                        {"costs1": "2 5", "costs2": "1 5", "costs3": "", "links": "1 2\n2 3"},
		"are two networks":                                   {"oldP": "Q 1", "oldQ": "P 1", "newP": "Q 2", "newQ": "P 2"},
		"give --format neighbor-files":                       {"P": "Q 1\nR 1\nS 1", "Q": "P 1\nR 1", "R": ""},
		"as in: router lab net/links.txt":                    {"links.txt": "P Q 1\nQ R 2", "1.txt": "Hello."},
		"as in: router lab net/small":                        {"docs/a.md": "Hello.", "small/P": "Q 1", "small/Q": "P 1"},
		"lab.conf: this is a Kathará":                        {"lab.conf": "r1[0]=A", "r1.startup": "ip link"},
	} {
		_, _, err := folder.read()
		Fails(t, err, want)
	}
}

func TestTheUserSettlesANeighborFolder(t *testing.T) {
	ports := files{"P": "Q 7001", "Q": "P 7000"}.write(t)
	for weight, want := range map[string]string{"2": "P(Q=7001) Q(P=7000)", "none": "P(Q=1) Q(P=1)"} {
		topology, err := Load(ports, Options{Weight: weight})
		Must(t, err)
		Equal(t, describe(topology), want)
	}
	_, err := Load(ports, Options{Weight: "3"})
	Fails(t, err, `--weight "3" is no column`)

	topology, err := Load(files{"P": "Q 1\nR 2", "Q": "R 3", "R": ""}.write(t), Options{Format: "neighbor-files"})
	Must(t, err)
	Equal(t, describe(topology), "P(Q=1 R=2) Q(P=1 R=3) R(P=2 Q=3)")
}

func TestTheLinkStateExampleIsATopology(t *testing.T) {
	topology, err := Load("../../startup-examples/lsr-config", Options{})
	Must(t, err)
	Equal(t, describe(topology), "A(B=1.1 C=3.3 E=2) B(A=1.1 C=2.2) C(A=3.3 B=2.2 D=0.7) D(C=0.7 E=6.5) E(A=2 D=6.5)")
}

func TestRandomNeighborFoldersReadBack(t *testing.T) {
	SeedRapid()
	rapid.Check(t, func(t *rapid.T) {
		pick := func(what string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, what) }
		size := rapid.IntRange(2, 14).Draw(t, "size")
		naming := pick("naming", "", "R", "host", "letters")
		name := func(i int) string {
			if naming == "letters" {
				return string(rune('A' + i))
			}
			return naming + strconv.Itoa(i+1)
		}
		costs := map[[2]int]float64{}
		for i := 1; i < size; i++ {
			for _, j := range rapid.SliceOfN(rapid.IntRange(0, i-1), 1, 3).Draw(t, "neighbors") {
				costs[[2]int{i, j}] = float64(rapid.IntRange(1, 400).Draw(t, "cost")) / 4
				costs[[2]int{j, i}] = float64(rapid.IntRange(1, 400).Draw(t, "back")) / 4
			}
		}
		fileName := pick("file", "*", "config*.txt", "*.dat", "router_*.conf", "*-links.csv")
		head := pick("head", "", "COUNT\n", "SELF OWN\nCOUNT\n", "SELF\n", "# SELF\n\n")
		row := pick("row", "NAME COST", "NAME COST PORT", "NAME PORT COST", "NAME 127.0.0.1 PORT COST", "NAME COST localhost PORT")
		separator := pick("separator", " ", "\t", ",", ", ", ";", ":", " | ")
		folder, want := files{"README.md": "Run each router with its file.", "main.c": "int main() {\n}"}, map[string]string{}
		for i := range size {
			text, count := "", 0
			for j := range size {
				if cost, linked := costs[[2]int{i, j}]; linked {
					count++
					want[name(i)+">"+name(j)] = fmt.Sprint(cost)
					text += strings.NewReplacer(" ", separator, "NAME", name(j), "COST", fmt.Sprint(cost), "PORT", strconv.Itoa(6000+j)).Replace(row) + "\n"
				}
			}
			top := strings.NewReplacer("COUNT", strconv.Itoa(count), "SELF", name(i), "OWN", strconv.Itoa(6000+i)).Replace(head)
			folder[strings.Replace(fileName, "*", name(i), 1)] = top + text
		}
		topology, err := folder.load()
		Must(t, err)
		got := map[string]string{}
		for _, router := range topology.Routers {
			for _, link := range router.Links {
				got[router.Name+">"+topology.Routers[link.To].Name] = topology.Scale.Format(link.Weight)
			}
		}
		Equal(t, got, want)
		Equal(t, len(topology.Routers), size)
	})
}

func FuzzNeighborFolder(f *testing.F) {
	f.Add("nB.txt", "A 7000\n1\nB 2 7001", "1\nA;2,5;7000")
	f.Add("n2.txt", "2\n1\n1 10.0.0.1 1\n2 10.0.0.2 1\n1 2 7", "to,cost\n2 1 inf")
	f.Fuzz(func(t *testing.T, name, first, second string) {
		if strings.ContainsAny(name, "/\\") || strings.Trim(name, ".") == "" {
			t.Skip("no name of a file")
		}
		topology, err := files{"nA.txt": first, name: second}.load()
		if err != nil {
			Contains(t, err.Error(), "net")
			return
		}
		for from, router := range topology.Routers {
			for _, link := range router.Links {
				if strings.Contains(topology.Notes[0], "neighbor files") && (link.To == from || link.Weight == 0) {
					t.Fatalf("%s has the link %v", router.Name, link)
				}
			}
		}
	})
}
