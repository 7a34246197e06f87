package topology

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/textfile"
	"udprip/internal/words"
)

// foreignKind is a way to describe a network that the lab does not read.
type foreignKind struct {
	title, advice string
	// marks must all be in the opening of the file.
	marks []*regexp.Regexp
}

func marks(patterns ...string) (compiled []*regexp.Regexp) {
	for _, pattern := range patterns {
		compiled = append(compiled, regexp.MustCompile(pattern))
	}
	return compiled
}

const (
	writeLinks   = `write a line such as "A B 1" for `
	sndlibAdvice = writeLinks + "each of its links, or take the same network from TopoHub, as JSON or GML"
)

var foreignKinds = []foreignKind{
	{"a containerlab file", writeLinks + "each pair of endpoints", marks(`(?m)^topology:\s*(#.*)?$`, `(?m)^\s+(nodes|kinds|defaults|links):`)},
	{"a Kathará or Netkit lab.conf", writeLinks + "each two devices that share a collision domain", marks(`(?m)^\s*([\w.-]+\[\d+\]\s*=\s*["']?[\w./:-]+["']?\s*(#.*)?$|LAB_(NAME|DESCRIPTION|VERSION|AUTHOR)=)`)},
	{"an SNDlib file", sndlibAdvice, marks(`(?m)^(\?SNDlib native format|NODES \(\s*$)`)},
	{"an SNDlib XML file", sndlibAdvice, marks(`^\s*<`, `<network\s[^>]*sndlib|<networkStructure\b`)},
	{"a Pajek file", "save it as GraphML or GML, as Gephi and NetworkX can", marks(`(?i)^(\s*(%|\*network).*\n)*\s*\*vertices\s+\d`)},
}

// opening is as much of a file as tells its kind, in whole lines if it has any.
func (s *source) opening() string {
	const size = 16 << 10
	if len(s.Text) <= size {
		return s.Text
	}
	if end := strings.LastIndexByte(s.Text[:size], '\n'); end > size/2 {
		return s.Text[:end+1]
	}
	return s.Text[:size]
}

func foreignKindOf(s *source) *foreignKind {
	opening := s.opening()
	for i, kind := range foreignKinds {
		if !slices.ContainsFunc(kind.marks, func(mark *regexp.Regexp) bool { return !mark.MatchString(opening) }) {
			return &foreignKinds[i]
		}
	}
	return nil
}

func (k *foreignKind) refuse(path string) error {
	return &textfile.Error{File: path, Err: errors.New("this is " + k.title + ", which the lab does not read; " + k.advice)}
}

// refuseForeign recognizes files that describe a network in a way that the lab does
// not read, and says what to do instead.
func refuseForeign(s *source) error {
	if s.folder != nil {
		return nil
	}
	if kind := foreignKindOf(s); kind != nil {
		return kind.refuse(s.Name)
	}
	giveFolder := "give its folder, as in: router lab " + words.Quote(filepath.Dir(s.Name))
	switch {
	case isStartupFile(s.opening()):
		return s.Errorf(0, "this is one router's startup file; %s", giveFolder)
	case s.isNeighborFile():
		return s.Errorf(0, "this is one router's neighbor file; %s\nif it is a whole network, give --format list", giveFolder)
	}
	return nil
}

var addLine = regexp.MustCompile(`(?im)^\s*add\s+\d+(\.\d+){3}\s+\d`)

// isStartupFile tells commands from a link list that has a router named "add".
func isStartupFile(text string) bool {
	if !addLine.MatchString(text) {
		return false
	}
	for line := range strings.Lines(text) {
		cells, _ := words.Split(line, "")
		isLink := len(cells) == 3 && isQuantity(cells[2]) && !slices.Contains([]string{"add", "send", "ping", "trace"}, strings.ToLower(cells[0]))
		if isLink {
			return false
		}
	}
	return true
}

// isNeighborFile holds if the file's form leaves no doubt. "B 2" and "2 7 6001" are links
// as well, so for those the files beside it must bear it out.
func (s *source) isNeighborFile() bool {
	f := &neighborFile{File: s.File}
	if len(s.Text) > maxNeighborFile || f.parse() != nil || len(f.rows) == 0 {
		return false
	}
	if len(f.servers) > 0 {
		return len(f.head) == 2 && f.speaker() != ""
	}
	if f.speaker() == "" && !f.isDistinct(0) {
		return false
	}
	return f.hasNeighborForm() || (s.alone && s.isAmongNeighborFiles())
}

func (f *neighborFile) isDistinct(column int) bool {
	seen := map[string]bool{}
	for _, l := range f.rows {
		if column >= len(l.cells) || seen[l.cells[column]] {
			return false
		}
		seen[l.cells[column]] = true
	}
	return true
}

// hasNeighborForm holds for names with only numbers and hosts beside them, given two of
// three signs: they stand under their count, they have ports, or as links they would not connect.
func (f *neighborFile) hasNeighborForm() bool {
	ported, apart := true, f.isDistinct(1)
	for _, l := range f.rows {
		if isQuantity(l.cells[0]) || hostCell.MatchString(l.cells[0]) || len(l.cells) < 2 || len(l.cells) > 4 ||
			slices.ContainsFunc(l.cells[1:], func(cell string) bool { return !isQuantity(cell) && !isLocalHost(cell) }) {
			return false
		}
		ported = ported && len(l.cells) > 2 && slices.ContainsFunc(l.cells[1:], mayBePort)
	}
	counted := len(f.head) > 0 && f.head[len(f.head)-1].cells[0] == strconv.Itoa(len(f.rows))
	// A square of numbers with a name on each row is a cost matrix.
	square := len(f.rows) > 1 && len(f.rows[0].cells) == len(f.rows)+1 && !slices.ContainsFunc(f.rows[0].cells, mayBePort)
	return f.isDistinct(0) && !square && ((counted && (ported || apart)) || (ported && apart && len(f.rows) > 1 && f.header == nil))
}

func isLocalHost(cell string) bool { return cell == "localhost" || strings.HasPrefix(cell, "127.") }

func (s *source) isAmongNeighborFiles() bool {
	const mostSiblings = 200 // The folder may be a crowded one, such as /tmp.
	folder, base, siblings := filepath.Dir(s.Name), filepath.Base(s.Name), 0
	files, _ := readNeighborFiles(folder, os.DirFS(folder), func(name string) bool {
		if isSibling(name, base) {
			siblings++
			return siblings <= mostSiblings
		}
		return false
	})
	r, _ := chooseRoster(files)
	return r != nil && r.mutual > 0 && r.mutual == r.listed &&
		slices.ContainsFunc(r.members, func(m member) bool { return m.base == base }) && r.build(newBuilder(folder), "none") == nil
}

// refuseSpreadsheet looks at a file that could not be read as text.
func refuseSpreadsheet(path string) error {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil // Opening a pipe again could block.
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	raw, _ := io.ReadAll(io.LimitReader(file, 16<<10))
	opening := string(raw)
	isZip, isOffice := strings.HasPrefix(opening, "PK\x03\x04"), strings.HasPrefix(opening, "\xd0\xcf\x11\xe0")
	named := slices.Contains([]string{".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers"}, strings.ToLower(filepath.Ext(path)))
	marked := slices.ContainsFunc([]string{"xl/work", "xl/_rels", "opendocument.spreadsheet", "Index/Document.iwa", "W\x00o\x00r\x00k\x00b\x00o\x00o\x00k"},
		func(mark string) bool { return strings.Contains(opening, mark) })
	if (isZip || isOffice) && (named || marked) {
		return spreadsheet.refuse(path)
	}
	return nil
}

var spreadsheet = foreignKind{title: "a spreadsheet's own file", advice: "save or export the sheet as CSV"}
