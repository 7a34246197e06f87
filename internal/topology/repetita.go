package topology

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
)

var repetitaStart = regexp.MustCompile(`(?i)\A\s*NODES[ \t]+\d+\s+label\s`)

func recognizeRepetita(s *source) fit { return s.sureOr(repetitaStart.MatchString(s.Text), ".graph") }

// repetitaFile is two tables. Each has a line with its size, a heading and its rows.
type repetitaFile struct {
	*collector
	// cells are those of the last line that was read, which starts at start and ends at end.
	cells      []string
	start, end int
}

func readRepetita(s *source, b *builder) error {
	f := repetitaFile{collector: newCollector(s, b)}
	err := f.table("NODES", []string{"label"}, func(named, rest attributes) error {
		return f.addNode(graphNode{id: strconv.Itoa(len(f.nodes)), label: named[0].value, place: rest.place(), at: f.start})
	})
	if err != nil {
		return err
	}
	err = f.table("EDGES", []string{"label", "src", "dest"}, func(named, rest attributes) error {
		return f.addEdge(named[1], named[2], true, rest)
	})
	if err != nil {
		return err
	}
	if f.next() {
		return f.errorAt(f.start, "there are more edges than the number after EDGES")
	}
	return f.build()
}

// next reads a line that is not empty.
func (f *repetitaFile) next() bool {
	f.cells = f.cells[:0]
	for len(f.cells) == 0 && f.end < len(f.Text) {
		line, _, _ := strings.Cut(f.Text[f.end:], "\n")
		f.start, f.end = f.end, f.end+len(line)+1
		f.cells = slices.AppendSeq(f.cells, strings.FieldsSeq(line))
	}
	return len(f.cells) > 0
}

// table passes each row to read, split after the columns that the heading must start with.
func (f *repetitaFile) table(title string, columns []string, read func(named, rest attributes) error) error {
	if !f.next() || len(f.cells) != 2 || !strings.EqualFold(f.cells[0], title) {
		return f.errorAt(f.start, "expected %s and their number", title)
	}
	size, err := strconv.ParseUint(f.cells[1], 10, 31)
	if err != nil {
		return f.errorAt(f.start, "%s is not a number of %s", display.Quote(f.cells[1]), title)
	}
	if !f.next() || len(f.cells) < len(columns) || !slices.EqualFunc(f.cells[:len(columns)], columns, strings.EqualFold) {
		return f.errorAt(f.start, "expected a heading that starts with %q", strings.Join(columns, " "))
	}
	row := make(attributes, len(f.cells))
	for i, key := range f.cells {
		row[i].key = key
	}
	for done := range size {
		if !f.next() || (len(f.cells) == 2 && f.cells[0] == "EDGES") {
			return f.errorAt(f.start, "the %s end after %d of %d", title, done, size)
		}
		if len(f.cells) != len(row) {
			return f.errorAt(f.start, "this line has %s, and its heading %d", display.Count(len(f.cells), "field"), len(row))
		}
		for i, cell := range f.cells {
			row[i].value, row[i].at = cell, f.start
		}
		if err := read(row[:len(columns)], row[len(columns):]); err != nil {
			return err
		}
	}
	return nil
}
