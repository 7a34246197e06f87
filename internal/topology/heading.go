package topology

import (
	"fmt"
	"regexp"
	"slices"

	"udprip/internal/display"
)

var (
	endColumn    = regexp.MustCompile(`(?i)^(from|to|source|src|target|dest|dst|destination|origin|neighbou?r|(node|router|end|name)[ _-]?[12ab]?)$`)
	weightColumn = regexp.MustCompile(`(?i)^(weight|cost|metric|dist|distance|length)`)
	farColumn    = regexp.MustCompile(`(?i)^(to|target|dest|dst|destination|neighbou?r)$`)
	backColumn   = regexp.MustCompile(`(?i)back|reverse|return`)
	titleWord    = regexp.MustCompile(`(?i)\b(net|networks?|topology|links?|edges?|graph|map|list|lab|backbone|example)\b|:$`)
	numberLike   = regexp.MustCompile(`^[-+.]?\d`)
)

func isHeader(r row) bool {
	if len(r.fields) > 2 {
		return columnsOf(r) != nil || weightColumn.MatchString(r.fields[2]) || (namesColumns(r) && !numberLike.MatchString(r.fields[2]))
	}
	return len(r.fields) == 2 && namesColumns(r)
}

func namesColumns(r row) bool {
	return endColumn.MatchString(r.fields[0]) && endColumn.MatchString(r.fields[1])
}

// headingRows counts the title and header rows above the links. A row whose
// names come again below is a link, even a bad one, unless it names a weight
// column.
func headingRows(rows []row) int {
	const most = 4
	skip := 0
	for i, r := range rows[:max(0, min(most, len(rows)-1))] {
		below := rows[i+1:]
		switch {
		case isHeader(r) && (len(r.fields) > 2 || !recurs(r, below)):
			return i + 1
		case recurs(r, below):
			return skip
		case skip == i && isTitle(r, below[len(below)-1]):
			skip++
		}
	}
	return skip
}

func recurs(r row, below []row) bool {
	return len(r.fields) > 0 && slices.ContainsFunc(below, func(other row) bool {
		return !isHeader(other) && slices.ContainsFunc(other.names(), func(name string) bool {
			return slices.Contains(r.names(), name) && r.couldBeLink()
		})
	})
}

func (r row) names() []string { return r.fields[:min(2, len(r.fields))] }

func (r row) couldBeLink() bool {
	return len(r.fields) <= 3 || numberLike.MatchString(r.fields[2]) || numberLike.MatchString(r.fields[3])
}

// isTitle decides about a row whose names do not come again, beside a row that
// is surely a link.
func isTitle(r, link row) bool {
	_, _, err := r.weights()
	switch {
	case slices.ContainsFunc(r.names(), titleWord.MatchString):
		return true
	case err != nil:
		return !r.resembles(link)
	}
	return len(r.fields) == 2 && len(link.fields) > 2 && !r.resembles(link)
}

// resembles reports whether a row has the look of the link: a weight in its
// place, or names of the same length.
func (r row) resembles(link row) bool {
	if len(r.fields) < 2 || len(link.fields) < 2 {
		return false
	}
	return (len(r.fields) > 2 && numberLike.MatchString(r.fields[2])) ||
		(len(r.fields[0]) == len(link.fields[0]) && len(r.fields[1]) == len(link.fields[1]))
}

// columnsOf returns where a header has the two ends, the weight and perhaps the
// weight back. It returns nil unless the header names the first three.
func columnsOf(header row) []int {
	var ends, weights, backs []int
	for i, name := range header.fields {
		switch {
		case endColumn.MatchString(name):
			ends = append(ends, i)
		case backColumn.MatchString(name):
			backs = append(backs, i)
		case weightColumn.MatchString(name):
			weights = append(weights, i)
		}
	}
	if len(ends) != 2 || len(weights) == 0 {
		return nil
	}
	if farColumn.MatchString(header.fields[ends[0]]) {
		slices.Reverse(ends)
	}
	return append(append(ends, weights[0]), backs[:min(1, len(backs))]...)
}

// arrange puts the rows' fields in the usual order, if the header has another.
func (b *builder) arrange(header row, rows []row) {
	columns := columnsOf(header)
	if columns == nil || slices.Equal(columns, []int{0, 1, 2, 3}[:min(4, len(header.fields))]) && len(header.fields) <= 4 {
		return
	}
	for i, name := range header.fields {
		if !slices.Contains(columns, i) {
			b.notef("left out the column %s", display.Quote(name))
		}
	}
	for i, r := range rows {
		if r.err == nil && (len(r.fields) > len(header.fields) || len(r.fields) <= slices.Max(columns[:3])) {
			rows[i].err = fmt.Errorf("this row has %s, and the header %d", display.Count(len(r.fields), "field"), len(header.fields))
		}
		rows[i].fields = nil
		for _, column := range columns {
			if column < len(r.fields) {
				rows[i].fields = append(rows[i].fields, r.fields[column])
			}
		}
	}
}
