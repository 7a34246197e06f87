package topology

import (
	"path/filepath"
	"strings"
	"testing"

	. "udprip/internal/testkit"
	"udprip/internal/textfile"
)

func TestForeignFilesAreRefusedByName(t *testing.T) {
	for text, want := range map[string]string{
		"name: x\ntopology:\n  nodes:\n    r1:\n":                                   "containerlab",
		"# lab\nr1[0]=\"A\"\nr1[image]=frr\nr2[0]=A":                                "Kathará",
		"?SNDlib native format; type: network; version: 1.0\nNODES (\n)":            "SNDlib",
		"<?xml version=\"1.0\"?>\n<network xmlns=\"http://sndlib.zib.de/network\">": "SNDlib XML",
		"% made by hand\n*Vertices 2\n*Arcs\n1 2":                                   "Pajek",
		"PK\x03\x04\x00\x00xl/workbook.xml":                                         "as CSV",
		"PK\x03\x04\x00mimetypeapplication/vnd.oasis.opendocument.spreadsheet":      "as CSV",
		"PK\x03\x04\x00photo.jpg":                                                   "not a text file",
		"# r1\nadd 10.0.0.2 3\ntrace 10.0.0.9":                                      "startup file; give its folder",
		"1\nQ 2":                                                                    "neighbor file; give its folder",
		"P 7000\n2\nQ 2 7001\nR 2 7002":                                             "neighbor file; give its folder",
		"Q;2.5;7001\nR;3;7002":                                                      "neighbor file; give its folder",
		"3\n1\n1 10.0.0.1 70\n2 10.0.0.2 70\n3 10.0.0.3 70\n2 1 5":                  "neighbor file; give its folder",
	} {
		_, err := Load(filepath.Join(files{"net": text}.write(t), "net"), Options{})
		Fails(t, err, want)
	}
	_, err := Load(filepath.Join(files{"net.XLS": "\xd0\xcf\x11\xe0\x00"}.write(t), "net.XLS"), Options{})
	Fails(t, err, "a spreadsheet's own file")
}

func TestLinkListsAreNotForeign(t *testing.T) {
	for _, text := range []string{
		"add sub 2\nadd mul 3",
		"add 10.0.0.1 2\n10.0.0.1 10.0.0.2 3",
		"1 2 5000\n2 3 6000",
		"3\n1 2 5000\n2 3 6000\n3 1 7000",
		"P 1 5000\nQ 1 6000",
		"P 1\nQ 2",
		"3\nP 1\nQ 1\nR 1",
		"P 127.0.0.1 2000\nQ 127.0.0.2 3000\n127.0.0.1 127.0.0.2 1",
		"topology:\nP Q 1",
		"r[0] r[1] 2",
		"3\nP 0 1 2\nQ 1 0 3\nR 2 3 0",
	} {
		Must(t, refuseForeign(&source{File: textfile.File{Text: text}}))
	}
}

func TestTheFilesBesideItTellANeighborFile(t *testing.T) {
	folder := files{"n1.txt": "2 5\n3 5", "n2.txt": "1 5", "n3.txt": "1 5", "links.txt": "1 2\n2 3"}.write(t)
	_, err := Load(filepath.Join(folder, "n1.txt"), Options{})
	Fails(t, err, "give its folder, as in: router lab "+folder)
	_, err = Load(filepath.Join(folder, "n1.txt"), Options{Format: "list"})
	Must(t, err)
	_, err = Load(filepath.Join(folder, "links.txt"), Options{})
	Must(t, err)
}

func BenchmarkRefuseForeign(b *testing.B) {
	s := &source{File: textfile.File{Text: strings.Repeat("A B 1\n", 15<<20/6)}}
	for b.Loop() {
		Must(b, refuseForeign(s))
	}
}
