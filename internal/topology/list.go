package topology

import (
	"fmt"
	"slices"
	"strings"

	"udprip/internal/display"
)

// isLinkLine reports whether a line could stand in a link list as it is.
func isLinkLine(text string) bool {
	cells, err := splitLink(nil, text)
	cells = withoutTrailingBlanks(cells)
	return err == nil && usualColumns.checkShape(cells) == nil && (len(cells) == 2 || isNumberLike(cells[2]))
}

func isWeightedLink(text string) bool {
	cells, _ := splitLink(nil, text)
	return len(cells) > 2 && isLinkLine(text)
}

// looksLikeList is true if at least half of the lines that could be links are.
func (s *source) looksLikeList() bool {
	r := newLinkRows(s, newBuilder(s.Name), splitLink)
	links, others := 0, 0
	for i, l := range s.sample() {
		switch cells, _ := splitLink(nil, l.text); {
		case isLinkLine(l.text):
			links++
		case isHeader(cells, r.next(l), l.below):
			return true
		case len(cells) != 1 && (links > 0 || i > 3):
			others++
		}
	}
	return links > 0 && links >= others
}

func recognizeList(s *source) fit {
	if !s.looksLikeList() {
		return no
	}
	sample := s.sample()
	// Beside a table of cells, a list is another reading only if a space may divide a last cell.
	cells, _ := splitCells(s.separator())(nil, sample[len(sample)-1].text)
	if recognizeCSV(s) != no && (len(cells) > 2 || !strings.Contains(strings.Join(cells, ""), " ")) {
		return loose
	}
	_, asLink := s.firstRowFits()
	return asLink
}

func readList(s *source, b *builder) error { return readLinks(s, b, &preamble{}) }

func readLinks(s *source, b *builder, above *preamble) error {
	r := list{linkRows: newLinkRows(s, b, splitLink), above: above}
	var cells []string
	for l := range s.textLines {
		var err error
		cells, err = splitLink(cells[:0], l.text)
		if r.rows > 0 && isEndMark(cells) {
			r.skipBelow(l)
			break
		}
		if err = r.take(l, cells, err); err != nil {
			return s.Errorf(l.number, "%w", err)
		}
	}
	if err := r.end(); err != nil {
		return err
	}
	return above.check(r.linkRows)
}

type list struct {
	*linkRows
	above *preamble
	// key is the attribute that has the weights, as the first row with any decides.
	key string
}

func (r *list) take(l textLine, cells []string, fault error) error {
	if r.rows == 0 && (fault == nil || !strings.HasPrefix(l.text, `"`)) {
		if r.above.take(r.linkRows, l, cells) {
			return nil
		}
		if taken, err := r.takeHeading(l, cells); taken {
			return err
		}
	}
	if fault != nil {
		return fault
	}
	if strings.IndexByte(l.text, '{') >= 0 && len(cells) == 2 {
		_, attributes := cutAttributes(cutComment(l.text))
		weight, err := r.weightIn(attributes)
		if err != nil {
			return err
		}
		if weight != "" {
			cells = append(cells, weight)
		}
	}
	return r.add(l, cells)
}

// weightIn returns the weight in NetworkX's {'weight': 2, 'capacity': 10}.
func (r *list) weightIn(attributes string) (string, error) {
	var keys []string
	for member := range strings.SplitSeq(strings.Trim(attributes, "{} "), ",") {
		key, value, found := strings.Cut(member, ":")
		if key = strings.Trim(key, ` '"`); found && r.key != "" && key == r.key {
			return strings.Trim(value, ` '"`), nil
		} else if found {
			keys = append(keys, key)
		}
	}
	if r.key != "" {
		return "", fmt.Errorf("this link has no %s, as those above it have", display.Quote(r.key))
	}
	chosen, err := r.weightAmong(keys)
	switch {
	case err != nil || chosen < 0:
		return "", err
	case r.rows > 0:
		return "", fmt.Errorf("this link has a %s, and those above it have none", display.Quote(keys[chosen]))
	}
	r.key, r.weights = keys[chosen], "weights from the key "+display.Quote(keys[chosen])
	for _, other := range slices.Delete(keys, chosen, chosen+1) {
		r.skipf("the key %s", display.Quote(other))
	}
	return r.weightIn(attributes)
}

// isEndMark sees what tells a course's program to stop reading links.
func isEndMark(cells []string) bool {
	if len(cells) == 1 && slices.ContainsFunc([]string{"end", "eof", "update", "-1"}, func(mark string) bool { return strings.EqualFold(cells[0], mark) }) {
		return true
	}
	return len(cells) == 3 && (cells[0] == "0" || cells[0] == "-1") && cells[1] == cells[0] && cells[2] == cells[0]
}

func (r *list) skipBelow(l textLine) {
	below := source{}
	below.Text = l.below
	if len(below.sample()) > 0 {
		r.skipf("all that follows %s on line %d", display.Quote(strings.TrimSpace(l.text)), l.number)
	}
}
