package topology

import (
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/textfile"
	"udprip/internal/words"
)

// maxNeighborFile has room for a line about each router of the largest lab.
const maxNeighborFile = 256 << 10

var (
	hostCell     = regexp.MustCompile(`(?i)^(localhost|\d+(\.\d+){3}|[a-z][\w-]*(\.[\w-]+)+)$`)
	digitsComma  = regexp.MustCompile(`(\d),(\d{1,2}|\d{4,})\b`)
	slashComment = regexp.MustCompile(`(^|\s)//.*`)
)

// neighborLine is a line that is not blank.
type neighborLine struct {
	number int
	text   string
	cells  []string
}

// neighborFile is a file of a folder, read as one router's list of neighbors.
type neighborFile struct {
	textfile.File
	base string
	// head has the lines above the neighbors: counts, and the router's own name and port.
	head []neighborLine
	// header names the columns, if the file does.
	header []string
	// servers are lines such as "1 10.0.0.1 4001", between the head and the links.
	servers, rows []neighborLine
	// fault matters only if the file turns out to be a router's.
	fault error
}

// readNeighborFiles reads the files of a folder whose names are wanted.
func readNeighborFiles(source string, folder fs.FS, wanted func(name string) bool) ([]*neighborFile, error) {
	entries, err := fs.ReadDir(folder, ".")
	if err != nil {
		return nil, &textfile.Error{File: source, Err: err}
	}
	var files []*neighborFile
	for _, entry := range entries {
		name := entry.Name()
		if !wanted(name) || isEditorsCopy(name) || strings.HasSuffix(name, ".save") || strings.HasSuffix(name, ".orig") || isSpecial(folder, name) {
			continue
		}
		f := &neighborFile{File: textfile.File{Name: filepath.Join(source, name)}, base: name}
		files = append(files, f)
		if info, err := fs.Stat(folder, name); err == nil && info.Size() > maxNeighborFile {
			f.fault = f.Errorf(0, "the file is too large for a list of neighbors")
			continue
		}
		f.File, f.fault = readInFolder(source, folder, name)
		if f.fault == nil {
			f.fault = f.parse()
		}
	}
	return files, nil
}

func (f *neighborFile) parse() error {
	var lines []neighborLine
	for number, line := range f.Lines {
		cells, err := neighborCells(line)
		if err != nil {
			return f.Errorf(number, "%w", err)
		}
		if len(cells) > 0 && (number > 1 || cells[0] != "sep") {
			lines = append(lines, neighborLine{number, line, cells})
		}
	}
	nameByPorts(lines)
	f.head, f.rows = splitNeighborHead(lines)
	if len(f.rows) > 0 && f.rows[0].isHeader() {
		f.header, f.rows = f.rows[0].cells, f.rows[1:]
	}
	links := slices.IndexFunc(f.rows, func(l neighborLine) bool { return !l.isServer() })
	if links > 1 && len(f.rows[links].cells) == 3 && !slices.ContainsFunc(f.rows[links:], neighborLine.isServer) {
		f.servers, f.rows = f.rows[:links], f.rows[links:]
	}
	return nil
}

func neighborCells(line string) ([]string, error) {
	if strings.Contains(line, "//") {
		line = slashComment.ReplaceAllString(line, "")
	}
	// Between semicolons or tabs, a comma between digits is a decimal comma. One that
	// may mark thousands is left to split its cell, which gets the line refused.
	if code, _, _ := strings.Cut(line, "#"); strings.ContainsAny(strings.TrimSpace(code), ";\t") {
		line = digitsComma.ReplaceAllString(line, "$1.$2")
	}
	return words.Split(line, ",;:|=()")
}

// nameByPorts serves files in which routers have no names: the first line begins with the
// router's port, and the others are like "127.0.0.1:5001 3". Host and port are
// then one column, and the port is the name.
func nameByPorts(lines []neighborLine) {
	isNamed := func(l neighborLine) bool {
		return len(l.cells) < 2 || !hostCell.MatchString(l.cells[0]) || !mayBePort(l.cells[1])
	}
	if len(lines) < 2 || !mayBePort(lines[0].cells[0]) || slices.ContainsFunc(lines[1:], isNamed) {
		return
	}
	lines[0].cells = lines[0].cells[:1]
	for i := 1; i < len(lines); i++ {
		lines[i].cells = lines[i].cells[1:]
	}
}

// splitNeighborHead ends the head at its last line of one cell. A list of bare names has
// no such mark, so there only a true count of the other lines is a head.
func splitNeighborHead(lines []neighborLine) (head, rows []neighborLine) {
	const most = 4
	if len(lines) > 0 && !slices.ContainsFunc(lines, func(l neighborLine) bool { return len(l.cells) > 1 }) {
		if lines[0].cells[0] == strconv.Itoa(len(lines)-1) && (len(lines) == 1 || !isNumeral(lines[1].cells[0])) {
			return lines[:1], lines[1:]
		}
		return nil, lines
	}
	end := 0
	for i, l := range lines[:min(most, len(lines))] {
		// A name without its cost, below other neighbors, is a fault and no head.
		if len(l.cells) == 1 && (i == 0 || isNumeral(l.cells[0])) {
			end = i + 1
		}
	}
	return lines[:end], lines[end:]
}

func (l neighborLine) isHeader() bool {
	return !slices.ContainsFunc(l.cells, isQuantity) && slices.ContainsFunc(l.cells[1:], func(cell string) bool {
		return len(cell) > 1 && (weightRank(cell) >= 0 || strings.EqualFold(cell, "port"))
	})
}

func (l neighborLine) isServer() bool {
	return len(l.cells) >= 3 && hostCell.MatchString(l.cells[1]) && isNumeral(l.cells[2])
}

// speaker returns the router with which every row begins, as in "1 2 7" and "1 3 4", or "".
func (f *neighborFile) speaker() string {
	if len(f.rows) == 0 || slices.ContainsFunc(f.rows, func(l neighborLine) bool { return len(l.cells) < 2 || l.cells[0] != f.rows[0].cells[0] }) {
		return ""
	}
	return f.rows[0].cells[0]
}

// declared returns the name that the first line gives, as in "A 5000", or "".
func (f *neighborFile) declared() string {
	switch {
	case len(f.head) > 1, len(f.head) == 1 && f.head[0].cells[0] != strconv.Itoa(len(f.rows)):
		return f.head[0].cells[0]
	case len(f.head) == 0 && len(f.rows) > 1 && len(f.rows[0].cells) < len(f.rows[1].cells):
		return f.rows[0].cells[0]
	}
	return ""
}

func isNumeral(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789") == "" }

func isQuantity(cell string) bool {
	_, ok := words.Decimal(cell)
	return ok
}

// mayBePort holds for the ports that a program may open without privileges.
func mayBePort(cell string) bool {
	port, err := words.Port(cell)
	return err == nil && port >= 1024
}
