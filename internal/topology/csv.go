package topology

import (
	"cmp"
	"encoding/csv"
	"errors"
	"slices"
	"strings"
	"unicode"
)

// separator returns the one that the file declares or that its last row has, or zero.
func (s *source) separator() byte {
	sample := s.sample()
	if len(sample) == 0 {
		return 0
	}
	if declared, found := strings.CutPrefix(sample[0].text, "sep="); found && len(declared) == 1 {
		return declared[0]
	}
	// A comma comes last, since beside another separator it is a decimal comma.
	for _, separator := range []byte(";\t|,") {
		cells, err := splitCells(separator)(nil, sample[len(sample)-1].text)
		if err == nil && len(withoutTrailingBlanks(cells)) > 1 {
			return separator
		}
	}
	return 0
}

func splitCells(separator byte) splitter {
	return func(cells []string, text string) ([]string, error) {
		if strings.IndexByte(text, '"') >= 0 {
			return splitQuoted(cells, text, separator)
		}
		for more := true; more; {
			var cell string
			cell, text, more = strings.Cut(text, string(rune(separator)))
			cell, commented := cutCellComment(cell)
			if commented && cell == "" {
				break
			}
			cells, more = append(cells, tidyCell(cell)), more && !commented
		}
		return cells, nil
	}
}

// splitQuoted cuts a plain "cell" itself, and leaves the rest of RFC 4180 to its library.
func splitQuoted(cells []string, text string, separator byte) ([]string, error) {
	if inner, found := strings.CutPrefix(text, `"`); found {
		cell, rest, closed := strings.Cut(inner, `"`)
		switch {
		case closed && rest == "":
			return append(cells, tidyCell(cell)), nil
		case closed && rest[0] == separator && len(cells) < maxColumns:
			return splitCells(separator)(append(cells, tidyCell(cell)), rest[1:])
		}
	}
	text, _, _ = strings.Cut(text, " # ")
	reader := csv.NewReader(strings.NewReader(strings.TrimSpace(text)))
	reader.Comma, reader.TrimLeadingSpace = rune(separator), separator != '\t'
	record, err := reader.Read()
	if err != nil {
		return nil, errors.New("a quote is out of place")
	}
	for _, cell := range record {
		cells = append(cells, tidyCell(cell))
	}
	return cells, nil
}

// maxColumns bounds the recursion of splitQuoted.
const maxColumns = 64

// cutCellComment keeps the # of "Lab #1" and "#N/A". A comment follows a number, or
// has a space on both sides.
func cutCellComment(cell string) (string, bool) {
	before, after, found := strings.Cut(cell, "#")
	spaced := strings.HasSuffix(before, " ") && (after == "" || after[0] == ' ')
	if found && (spaced || isNumber(strings.TrimSpace(before))) {
		return strings.TrimSpace(before), true
	}
	return cell, false
}

// tidyCell also takes the quotes that a program or a word processor may write.
func tidyCell(cell string) string {
	cell = strings.TrimSpace(cell)
	if strings.ContainsFunc(cell, unicode.IsSpace) {
		cell = strings.Join(strings.Fields(cell), " ")
	}
	if cell != "" && (cell[0] == '\'' || cell[0] > unicode.MaxASCII) {
		for _, quotes := range [...][2]string{{"'", "'"}, {"“", "”"}, {"‘", "’"}} {
			if inner, opens := strings.CutPrefix(cell, quotes[0]); opens && len(inner) > 1 && strings.HasSuffix(inner, quotes[1]) {
				return strings.TrimSuffix(inner, quotes[1])
			}
		}
	}
	return cell
}

func (s *source) csvSplitter() splitter {
	separator := cmp.Or(s.separator(), ',')
	split, sample := splitCells(separator), s.sample()
	// People align columns with several tabs. A spreadsheet writes as many in each row.
	tabs := func(l textLine) int { return strings.Count(l.text, "\t") }
	aligned := separator == '\t' && slices.ContainsFunc(sample, func(l textLine) bool { return tabs(l) > 0 && tabs(l) != tabs(sample[len(sample)-1]) })
	unused := unusedColumns(split, sample)
	if !aligned && len(unused) == 0 {
		return split
	}
	return func(cells []string, text string) ([]string, error) {
		cells, err := split(cells, text)
		kept := cells[:0]
		for i, cell := range cells {
			if cell != "" || (!aligned && !slices.Contains(unused, i)) {
				kept = append(kept, cell)
			}
		}
		return kept, err
	}
}

// unusedColumns are those of a spreadsheet that are empty in every row.
func unusedColumns(split splitter, sample []textLine) (unused []int) {
	var rows [][]string
	for _, l := range sample {
		cells, _ := split(nil, l.text)
		rows = append(rows, cells)
	}
	for i := 0; len(rows) > 1 && i < min(maxColumns, len(withoutTrailingBlanks(rows[len(rows)-1]))); i++ {
		if !slices.ContainsFunc(rows, func(row []string) bool { return cellAt(row, i) != "" }) {
			unused = append(unused, i)
		}
	}
	return unused
}

func recognizeCSV(s *source) fit {
	if s.separator() == 0 {
		return no
	}
	r := newLinkRows(s, newBuilder(s.Name), s.csvSplitter())
	for _, l := range s.sample() {
		cells, _ := r.split(nil, l.text)
		taken, _ := r.takeHeading(l, cells)
		switch {
		case r.header != nil:
			return sure
		case !taken:
			return fitIf(len(cells) > 1 && !isCounts(cells) && !hasListSyntax(cells[0]), good)
		}
	}
	return no
}

// hasListSyntax sees the first cell of "(A, B, 2)", "A -> B, 2" or "A: B, C".
func hasListSyntax(cell string) bool {
	_, _, joined := cutConnector(cell, arrows)
	return joined || strings.IndexAny(cell, "([{") == 0 || strings.Contains(cell, ": ") || strings.Contains(cell, " - ")
}

func readCSV(s *source, b *builder) error {
	r := newLinkRows(s, b, s.csvSplitter())
	var cells []string
	for l := range s.textLines {
		var err error
		var taken bool
		cells, err = r.split(cells[:0], l.text)
		if err == nil && r.rows == 0 {
			taken, err = r.takeHeading(l, cells)
		}
		switch {
		case err != nil || taken:
		case r.header == nil && s.Format == "" && len(cells) == 2 && isNumber(cells[1]) && !isNumber(cells[0]):
			err = errors.New("this row has a name and a weight, and no second name")
		default:
			err = r.add(l, cells)
		}
		if err != nil {
			return s.Errorf(l.number, "%w", err)
		}
	}
	return r.end()
}
