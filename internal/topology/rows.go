package topology

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"udprip/internal/display"
)

const linkForm = "a link is: A B [weight [weight back]], with quotes around a name that has spaces"

// splitter appends the cells of a line.
type splitter func(cells []string, text string) ([]string, error)

// linkRows reads rows of one link each, for link lists and CSV.
type linkRows struct {
	*source
	*builder
	split splitter
	columns
	cells weightCells

	titles, rows, weighted, backs int
	// firstBlank is the first line with an empty cell for its weight.
	firstBlank int
}

func newLinkRows(s *source, b *builder, split splitter) *linkRows {
	return &linkRows{source: s, builder: b, split: split, columns: usualColumns}
}

// next returns the cells of the row that follows a line.
func (r *linkRows) next(l textLine) []string {
	below := source{}
	below.Text = l.below
	for l := range below.textLines {
		cells, _ := r.split(nil, l.text)
		return cells
	}
	return nil
}

// takeHeading takes a header or a title, and reports whether the line is one.
func (r *linkRows) takeHeading(l textLine, cells []string) (taken bool, err error) {
	const mostTitles = 4
	next := r.next(l)
	switch {
	case r.header != nil:
		return false, nil
	case isHeader(cells, next, l.below):
		r.columns, err = r.columnsOf(cells, next)
		if err == nil {
			r.report(r.builder)
		}
		if len(cells) == 3 && r.weight == usualColumns.weight {
			r.back = usualColumns.back
		}
		return true, err
	case next != nil && r.titles < mostTitles && r.isTitle(l, cells):
		r.titles++
		r.skipf("the title on line %d", l.number)
		return true, nil
	}
	return false, nil
}

var titleWord = regexp.MustCompile(`(?i)\b(net|networks?|topology|links?|edges?|graph|map|list|lab|backbone|example)\b|:$`)

// isTitle is false for a row that is, or may have been meant as, a link.
func (r *linkRows) isTitle(l textLine, cells []string) bool {
	cells = withoutTrailingBlanks(cells)
	names := cells[:min(2, len(cells))]
	hasNumber := len(cells) > 2 && slices.ContainsFunc(cells[2:min(4, len(cells))], isNumberLike)
	recurs := slices.ContainsFunc(names, func(name string) bool { return hasName(l.below, name) })
	switch {
	case len(cells) == 1 && (isNumberLike(cells[0]) || isWeightedLink(l.text)):
		return false
	case recurs && (len(cells) <= 3 || hasNumber):
		return len(cells) == 2 && titleWord.MatchString(cells[0]) && !hasName(l.below, cells[0]) && isWhole(cells[1])
	case len(cells) < 2 || (!isNumber(cellAt(cells, 2)) && slices.ContainsFunc(names, titleWord.MatchString)):
		return true
	}
	sample := r.sample()
	last, _ := r.split(nil, sample[len(sample)-1].text)
	alike := len(last) >= 2 && len(cells[0]) == len(last[0]) && len(cells[1]) == len(last[1])
	if len(cells) == 2 {
		return len(last) > 2 && !alike
	}
	return !alike && !isNumberLike(cells[2])
}

func withoutTrailingBlanks(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func cellAt(cells []string, column int) string {
	if column < 0 || column >= len(cells) {
		return ""
	}
	return cells[column]
}

// checkShape says why cells are not a link, whatever their weights.
func (c columns) checkShape(cells []string) error {
	from, to := cellAt(cells, c.from), cellAt(cells, c.to)
	switch {
	case c.header != nil && len(cells) > max(len(c.header), c.back+1):
		return fmt.Errorf("this row has %s, and the header %d", display.Count(len(cells), "field"), len(c.header))
	case c.header == nil && len(cells) > 4:
		return fmt.Errorf("%s is one field too many; %s", display.Quote(cells[4]), linkForm)
	case len(cells) == 1:
		return fmt.Errorf("%s stands alone; %s", display.Quote(cells[0]), linkForm)
	case from == "" || to == "":
		return errors.New("a router's name is missing: its cell is empty")
	case isErrorCell(from) || isErrorCell(to):
		return fmt.Errorf("%s or %s is a spreadsheet's error, and no router", display.Quote(from), display.Quote(to))
	}
	return nil
}

// add takes the row as a link.
func (r *linkRows) add(l textLine, row []string) error {
	cells := withoutTrailingBlanks(row)
	if err := r.checkShape(cells); err != nil {
		return err
	}
	weightCell, backCell := cellAt(cells, r.weight), cellAt(cells, r.back)
	weight, back, err := 1.0, 1.0, error(nil)
	switch {
	case r.header == nil && len(cells) == 2 && r.Format == "" && r.lacksAnEnd(cells):
		return fmt.Errorf("%s looks like a weight, so a name is missing; %s", display.Quote(cells[1]), linkForm)
	case r.header == nil && len(cells) == 2:
		if len(row) > 2 {
			r.firstBlank = cmp.Or(r.firstBlank, l.number)
		}
	case r.weight >= 0:
		r.weighted++
		weight, err = r.cells.parse(weightCell)
		back = weight
	}
	if backCell != "" && err == nil {
		r.backs++
		back, err = r.cells.parse(backCell)
	}
	if err != nil {
		return err
	}
	r.rows++
	return r.linkNamed(cells[r.from], cells[r.to], weight, back, backCell == "")
}

// lacksAnEnd sees a row such as "A 5", in a file whose routers do not go by numbers.
func (r *linkRows) lacksAnEnd(cells []string) bool {
	if !isNumber(cells[1]) || isNumber(cells[0]) {
		return false
	}
	_, known := r.index[cells[1]]
	return !known && (r.weighted > 0 || !isWhole(cells[1]))
}

func (b *builder) linkNamed(fromName, toName string, weight, back float64, implied bool) error {
	from, err := b.router(fromName)
	if err != nil {
		return err
	}
	to, err := b.router(toName)
	if err != nil {
		return err
	}
	return b.link(from, to, weight, back, implied)
}

// end checks what only the whole file shows, and words where the weights came from.
func (r *linkRows) end() error {
	switch {
	case r.rows == 0:
		return r.Errorf(1, "there are no routers in it")
	case r.firstBlank > 0 && r.weighted > 0:
		return r.Errorf(r.firstBlank, "a weight is missing: its cell is empty")
	case r.header == nil && r.titles > r.rows+r.weighted:
		return r.Errorf(1, "this is not a topology that I know: it has more lines of text than links")
	case r.weights != "" || r.header != nil:
	case r.Weight != "":
		return r.Errorf(0, "--weight needs a header that names the columns")
	case r.Format == "" && r.weighted == 0 && r.rows > 2 && len(r.routers) == 2*r.rows:
		return r.Errorf(1, "no name comes twice, so these pairs of words are no network; if they are, say --format list")
	case r.weighted > 0:
		r.weights = "weights from the third field"
	}
	if r.backs > 0 && r.back >= len(r.header) {
		r.weights += ", and the weight back from the fourth field"
	}
	if without := r.rows - r.weighted; r.weighted > 0 && without > 0 {
		r.weights += fmt.Sprintf(", and 1 for %s without one", display.Count(without, "link"))
	}
	return nil
}
