package topology

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/textfile"
	"udprip/internal/words"
)

// row is a line of a link list that is not blank.
type row struct {
	line   int
	fields []string
	err    error
}

// readList first reads the format as documented. A spreadsheet does not quote
// names with spaces, so failing that, it splits at one delimiter alone.
func recognizeList(*source) fit { return good }

func readList(s *source, b *builder) error {
	read, err := guessList(s.File)
	if err == nil {
		*b = *read
	}
	return err
}

func guessList(file textfile.File) (*builder, error) {
	t, err := buildList(file, splitWords)
	delimiters := []rune{';', '\t', ','}
	if i := slices.IndexFunc(delimiters, func(r rune) bool { return isDelimiter(file, r) }); err != nil && i >= 0 {
		other, otherErr := buildList(file, splitCells(delimiters[i]))
		if otherErr == nil || lineOf(otherErr) >= lineOf(err) {
			return other, otherErr
		}
	}
	return t, err
}

// isDelimiter looks at the last row, which is no title.
func isDelimiter(file textfile.File, delimiter rune) (found bool) {
	for _, line := range file.Lines {
		if code, _, _ := strings.Cut(line, "#"); strings.TrimSpace(code) != "" {
			found = strings.ContainsRune(code, delimiter)
		}
	}
	return found
}

var (
	innerComma = regexp.MustCompile(`\d,\d`)
	// spacedComma has names apart by spaces alone, and a comma in the weights.
	spacedComma = regexp.MustCompile(`^[^,;\t]+ [^,;\t]+ +(\d+,\d+)\s*(#|$)`)
	emptyCell   = regexp.MustCompile(`^[^#"]*[^,;\s][^#"]*[,;] *[,;] *[^,;\s#]`)
)

func splitWords(line string) ([]string, error) {
	if match := spacedComma.FindStringSubmatch(line); match != nil {
		return nil, fmt.Errorf("%q may be one weight or two; write a point or a space for the comma", match[1])
	}
	if emptyCell.MatchString(line) {
		return nil, errors.New("a cell is empty")
	}
	// Between semicolons or tabs, a comma between digits is a decimal comma.
	code, _, _ := strings.Cut(line, "#")
	if strings.ContainsAny(code, ";\t") && !strings.Contains(innerComma.ReplaceAllString(code, ""), ",") {
		return words.Split(line, ";")
	}
	return words.Split(line, ",;")
}

func splitCells(delimiter rune) func(string) ([]string, error) {
	return func(line string) ([]string, error) {
		if _, _, found, err := words.Next(line, ",;"); !found {
			return nil, err
		}
		if spacedComma.MatchString(line) || emptyCell.MatchString(line) {
			return splitWords(line)
		}
		line, _, _ = strings.Cut(line, " #")
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.TrimLeadingSpace = delimiter, delimiter != '\t'
		cells, err := reader.Read()
		if err != nil {
			return nil, errors.New("a quote is out of place")
		}
		for i := range cells {
			cells[i] = strings.Join(strings.Fields(cells[i]), " ")
		}
		return slices.DeleteFunc(cells, func(cell string) bool { return cell == "" }), nil
	}
}

func buildList(file textfile.File, split func(string) ([]string, error)) (*builder, error) {
	var rows []row
	for number, line := range file.Lines {
		if fields, err := split(line); len(fields) > 0 || err != nil {
			rows = append(rows, row{number, fields, err})
		}
	}
	b := newBuilder(file.Name)
	skip := headingRows(rows)
	for _, r := range rows[:skip] {
		if !isHeader(r) {
			b.notef("took line %d as a title", r.line)
		}
	}
	if skip > 0 {
		b.arrange(rows[skip-1], rows[skip:])
	}
	for _, r := range rows[skip:] {
		if err := b.addRow(r); err != nil {
			return nil, file.Errorf(r.line, "%w", err)
		}
	}
	return b, nil
}

func (b *builder) addRow(r row) error {
	weight, back, err := r.weights()
	if err != nil {
		return err
	}
	var ends [2]int
	for i := range ends {
		if ends[i], err = b.router(r.fields[i]); err != nil {
			return err
		}
	}
	return b.link(ends[0], ends[1], weight, back, len(r.fields) < 4)
}

var thousands = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)

// weights checks that a row is a link.
func (r row) weights() (weight, back float64, err error) {
	const form = "a link is: A B [weight [weight back]], with quotes around a name that has spaces"
	switch {
	case r.err != nil:
		return 0, 0, r.err
	case len(r.fields) < 2:
		return 0, 0, fmt.Errorf("%s stands alone; %s", display.Quote(r.fields[0]), form)
	}
	weights := []float64{1}
	for i, word := range r.fields[2:] {
		number, ok := words.Decimal(strings.Replace(word, ",", ".", 1))
		switch {
		case i == 2:
			return 0, 0, fmt.Errorf("%s is one field too many; %s", display.Quote(word), form)
		case thousands.MatchString(word):
			return 0, 0, fmt.Errorf("the comma in %q may mark decimals or thousands; write a point, or nothing", word)
		case !ok || number == 0:
			return 0, 0, fmt.Errorf("the weight %s is not a number above 0; %s", display.Quote(word), form)
		}
		weights = append(weights[:i], number)
	}
	return weights[0], weights[len(weights)-1], nil
}
