package topology

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "udprip/internal/testkit"
	"udprip/internal/textfile"
)

// describe writes each router as name(neighbor=weight …).
func describe(t *Topology) string {
	var routers []string
	for _, r := range t.Routers {
		var links []string
		for _, link := range r.Links {
			links = append(links, t.Routers[link.To].Name+"="+t.Scale.Format(link.Weight))
		}
		routers = append(routers, r.Name+"("+strings.Join(links, " ")+")")
	}
	return strings.Join(routers, " ")
}

func load(t *testing.T, name, text string) (*Topology, error) {
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(text), 0o600))
	return Load(path, Options{})
}

func TestWeightsAreRoundedOnlyAloud(t *testing.T) {
	topology, err := load(t, "links.txt", "A B 0.1234567891")
	Must(t, err)
	Equal(t, describe(topology), "A(B=0.123457) B(A=0.123457)")
	Contains(t, fmt.Sprint(topology.Notes), "rounded the weights to 6 decimals")
}

func TestFolders(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) { Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600)) }
	write("README.md", "hello")
	write("127.0.1.10", "ADD 127.0.1.9 2.0\r\nadd 127.0.1.7 1\r\ndel 127.0.1.7\r\ntrace 127.0.1.9")
	write("127.0.1.9.txt", "add 127.0.1.10 3")
	write("127.0.1.9.txt~", "old")
	topology, err := Load(dir, Options{})
	Must(t, err)
	Equal(t, describe(topology), "127.0.1.9(127.0.1.10=3) 127.0.1.10(127.0.1.9=2)")
	Equal(t, topology.Routers[1].Addr.String(), "127.0.1.10")
	write("127.0.1.8", "\nadd 127.0.1.9")
	_, err = Load(dir, Options{})
	Fails(t, err, `127.0.1.8:2: "add" needs a weight`)
}

func TestGeneratorsAndExamples(t *testing.T) {
	for source, want := range map[string]string{
		"line:1": "r1()", "ring:2": "r1(r2=1) r2(r1=1)", "ring:3": "r1(r2=1 r3=1) r2(r1=1 r3=1) r3(r2=1 r1=1)",
		"star:3": "r1(r2=1 r3=1) r2(r1=1) r3(r1=1)", "grid:2x2": "r1(r2=1 r3=1) r2(r1=1 r4=1) r3(r1=1 r4=1) r4(r2=1 r3=1)",
	} {
		topology, err := Load(source, Options{})
		Must(t, err)
		Equal(t, describe(topology), want)
	}
	for _, source := range []string{"ring:0", "ring:x", "grid:3", "grid:100x100", "line:99999", "rign:3"} {
		_, err := Load(source, Options{})
		Fails(t, err, source)
	}
	Equal(t, Examples(), []string{"asymmetric", "fish", "hub", "line", "mesh", "ring"})
	for _, source := range append(Examples(), "random:3", "random:50") {
		topology, err := Load(source, Options{})
		Must(t, err)
		Equal(t, topology.Notes, nil)
	}
}

func FuzzFiles(f *testing.F) {
	f.Add("Title\nfrom;to;cost\nA;\"B b\";1,5\nA C 2 3 # c")
	f.Fuzz(func(t *testing.T, text string) {
		for _, format := range fileFormats {
			topology, err := (&source{File: textfile.File{Name: "f", Text: text}, Options: Options{Format: format.name}}).interpret(fileFormats)
			if err != nil {
				Contains(t, err.Error(), "f:")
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
