package topology

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
)

// noLinkMarks are the cells that mean no link, beside zero and a stand-in.
var noLinkMarks = []string{"", "-", "–", "—", "-1", "x", ".", "inf", "+inf", "infinity", "∞", "none", "null"}

func isNoLink(cell string) bool {
	if number, ok := parseDecimal(cell); ok {
		return number == 0
	}
	return cell == "-1.0" || slices.ContainsFunc(noLinkMarks, func(mark string) bool { return strings.EqualFold(mark, cell) })
}

// standsIn reports whether the largest cost of a matrix stands for infinity, given
// the next largest. Programs write 999, 65535 or 1000000 for it.
func standsIn(largest, next float64) bool {
	isPowerOf := func(base, n float64) bool { return math.Pow(base, math.Round(math.Log(n)/math.Log(base))) == n }
	allNines, allOnes := largest >= 99 && isPowerOf(10, largest+1), largest >= 255 && isPowerOf(2, largest+1)
	return ((allNines || allOnes) && largest > 1.5*next) || (largest >= 1000 && isPowerOf(10, largest) && largest >= 20*next)
}

// matrix is a square of cells, with the line of each row.
type matrix struct {
	names []string // Nil if it has none.
	rows  [][]string
	lines []int
	// labelled is whether the same names stand above and beside it, which no list has.
	labelled bool
}

var matrixPunctuation = strings.NewReplacer("[", " ", "]", " ", "{", " ", "}", " ", "|", " ", ":", " ")

func (s *source) matrixSplitter() splitter {
	if separator := s.separator(); separator != 0 && separator != '|' && !strings.ContainsAny(s.sample()[0].text, "[{") {
		return splitCells(separator)
	}
	return func(cells []string, text string) ([]string, error) {
		return appendWords(cells, matrixPunctuation.Replace(cutComment(text)), ",;")
	}
}

// matrixRows gives up as soon as there are more rows than a square could have.
func (s *source) matrixRows() (m matrix, err error) {
	const beyondSquare = 3 // A count, a header, and a header's missing corner.
	split, widest, allEndBlank := s.matrixSplitter(), 0, true
	for l := range s.textLines {
		if len(l.text) > 64*MaxRouters {
			return m, s.Errorf(l.number, "this line is too long for a row of a matrix")
		}
		cells, err := split(nil, l.text)
		if err != nil {
			return m, s.Errorf(l.number, "%w", err)
		}
		if len(cells) == 0 {
			continue
		}
		isTitle := len(m.rows) == 0 && len(withoutTrailingBlanks(cells)) == 1 && !isWhole(cells[0])
		if isTitle || strings.Trim(l.text, "-+=|[]{};, ") == "" {
			continue
		}
		m.rows, m.lines, widest = append(m.rows, cells), append(m.lines, l.number), max(widest, len(cells))
		allEndBlank = allEndBlank && (len(cells) == 1 || cells[len(cells)-1] == "")
		if len(m.rows) > widest+beyondSquare {
			return m, s.Errorf(l.number, "a matrix has as many rows as columns, and this has more")
		}
	}
	for i := 0; allEndBlank && i < len(m.rows); i++ { // Each row ends in its separator.
		m.rows[i] = m.rows[i][:max(1, len(m.rows[i])-1)]
	}
	return m, nil
}

// matrix takes the count and the names off the file's rows.
func (s *source) matrix() (matrix, error) {
	m, err := s.matrixRows()
	if err != nil || len(m.rows) < 2 {
		return m, cmp.Or(err, s.Errorf(1, "a matrix has at least two rows"))
	}
	isName := func(cell string) bool { return strings.EqualFold(cell, "x") || (!isNumber(cell) && !isNoLink(cell)) }
	count, width := -1, len(m.rows[len(m.rows)-1])
	if first := slices.Compact(slices.Clone(withoutTrailingBlanks(m.rows[0]))); len(first) == 1 && isCounts(m.rows[0]) && len(m.rows) > 2 {
		count, _ = strconv.Atoi(first[0])
		m.rows, m.lines = m.rows[1:], m.lines[1:]
	}
	first, hasCorner := m.rows[0], m.rows[0][0] == "" && len(m.rows[0]) > 1 && m.rows[0][1] == m.rows[1][0]
	square := len(m.rows) == width
	both := square && (len(first) == width-1 || hasCorner || !slices.ContainsFunc(first[1:], func(cell string) bool { return !isName(cell) }))
	isLabel := func(name string) bool {
		return isName(name) && slices.ContainsFunc(m.rows[1:], func(row []string) bool { return strings.EqualFold(row[0], name) })
	}
	m.labelled = len(first) > 2 && isLabel(first[1]) && isLabel(first[2]) && (first[0] == "" || (both && isNumber(cellAt(m.rows[1], 2)) && isNoLink(m.rows[1][1])))
	if both || len(m.rows) == width+1 {
		m.rows, m.lines = m.rows[1:], m.lines[1:]
		m.names = first[max(0, len(first)-len(m.rows)):]
	}
	if len(m.rows) == width-1 {
		labels := make([]string, len(m.rows))
		for i, row := range m.rows {
			labels[i], m.rows[i] = row[0], row[1:]
			if i < len(m.names) && !strings.EqualFold(labels[i], m.names[i]) {
				return m, s.Errorf(m.lines[i], "this row is for %s, and its column for %s", display.Quote(labels[i]), display.Quote(m.names[i]))
			}
		}
		m.names = labels
	}
	if (count >= 0 && count != len(m.rows)) || (m.names != nil && len(m.names) != len(m.rows)) {
		return m, s.Errorf(1, "the count or the names above this matrix do not fit its %d rows", len(m.rows))
	}
	return m, nil
}

func recognizeMatrix(s *source) fit {
	m, err := s.matrix()
	if m.labelled {
		return sure
	}
	if err != nil || len(m.rows) < 2 || len(m.rows[0]) != len(m.rows) {
		return no
	}
	corner := m.rows[0][0]
	standIn, _ := parseDecimal(corner)
	for i, row := range m.rows {
		cell := cellAt(row, i)
		if marked := (isNoLink(cell) && isNoLink(corner)) || (cell == corner && standsIn(standIn, 0)); !marked {
			return no
		}
	}
	// Three rows of a link list would have such a diagonal only with a weight of zero.
	if (m.names != nil && !isWhole(m.names[0])) || (len(m.rows) > 2 && isNoLink(corner)) {
		return sure
	}
	return good
}

func readMatrix(s *source, b *builder) error {
	m, err := s.matrix()
	if err != nil {
		return err
	}
	err = b.addMatrix(m.names, m.rows)
	if fault, ok := errors.AsType[rowFault](err); ok {
		return s.Errorf(m.lines[fault.row], "%w", fault.error)
	} else if err != nil {
		return s.Errorf(1, "%w", err)
	}
	return nil
}

// rowFault is a fault in a row of a matrix, counted from 0.
type rowFault struct {
	error
	row int
}

// addMatrix adds the links of a cost matrix. Without names, routers count from 0.
func (b *builder) addMatrix(names []string, rows [][]string) error {
	for i, row := range rows {
		name := strconv.Itoa(i)
		if names != nil {
			name = names[i]
		}
		index, err := b.router(name)
		switch {
		case err != nil:
			return rowFault{err, i}
		case index != i:
			return rowFault{fmt.Errorf("%s has two rows", display.Quote(name)), i}
		case len(row) != len(rows):
			return rowFault{fmt.Errorf("row %d has %s, in a matrix of %d rows", i+1, display.Count(len(row), "cost"), len(rows)), i}
		}
	}
	marks, standIn := noLinksIn(rows)
	var cells weightCells
	for from, row := range rows {
		for to, cell := range row {
			if cell == "" && from != to && len(marks) > 1 {
				return rowFault{fmt.Errorf("cell %d of row %d is empty, while others say that there is no link", to+1, from+1), from}
			}
			if isNoLink(cell) {
				continue
			}
			weight, err := cells.parse(cell)
			if err == nil && weight != standIn {
				err = b.link(from, to, weight, weight, true)
			}
			if err != nil {
				return rowFault{err, from}
			}
		}
	}
	if b.weights = "weights from its cells"; len(marks) > 0 {
		b.weights += fmt.Sprintf(", with %s for no link", strings.Join(marks, " and "))
	}
	if !b.isSymmetric() {
		b.notef("some links have a cost in one direction only, which now counts for both")
	}
	return nil
}

// noLinksIn returns how a matrix says that there is no link, and its stand-in or zero.
func noLinksIn(rows [][]string) (marks []string, standIn float64) {
	seen, largest, next := map[string]bool{}, 0.0, 0.0
	for from, row := range rows {
		for to, cell := range row {
			number, _ := parseDecimal(cell)
			switch {
			case from != to && isNoLink(cell):
				seen[cell] = true
			case number > largest:
				largest, next = number, largest
			case number < largest:
				next = max(next, number)
			}
		}
	}
	corner, _ := parseDecimal(rows[0][0])
	// Where another mark does the job, a large number is a weight.
	if (len(seen) == 0 && next > 0 && standsIn(largest, next)) || (corner == largest && standsIn(largest, 0)) {
		standIn = largest
		seen[strconv.FormatFloat(largest, 'f', -1, 64)] = true
	}
	for _, mark := range slices.Sorted(maps.Keys(seen)) {
		marks = append(marks, display.Quote(mark))
	}
	return marks, standIn
}
