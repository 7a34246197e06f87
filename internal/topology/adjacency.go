package topology

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"udprip/internal/display"
)

// adjacency is a line for each router, with its neighbors: "A: B C", or if weighted,
// "A,B,2,C,7". Numbers as names let one file look like both, and like a link list.
type adjacency struct{ weighted bool }

// cutHead returns a line's router and the rest, and whether a colon or an arrow parts them.
func cutHead(text string) (head, rest string, marked bool) {
	for _, mark := range []string{"->", "=>", "→", "|", ":", "="} {
		before, after, found := strings.Cut(text, mark)
		if names, _ := appendWords(nil, before, ",;"); found && len(names) == 1 {
			return names[0], after, true
		}
	}
	return "", text, false
}

func indentOf(l textLine) int {
	return len(l.text) - len(strings.TrimLeftFunc(l.text, unicode.IsSpace))
}

// recognize reads the whole file, which ends at the first router that comes again.
func (a adjacency) recognize(s *source) fit {
	sample := s.sample()
	if len(sample) == 0 || slices.ContainsFunc(sample, func(l textLine) bool { return len(l.text) > 64*MaxRouters }) {
		return no
	}
	_, _, marked := cutHead(cutComment(sample[len(sample)-1].text))
	nested := slices.ContainsFunc(sample, func(l textLine) bool {
		return strings.HasSuffix(l.text, ":") && indentOf(l) < indentOf(sample[len(sample)-1])
	})
	b := newBuilder(s.Name)
	heads, err := a.readLines(s, b)
	switch {
	case nested: // YAML, where a line means something else.
		return no
	case err != nil:
		return fitIf(marked && heads > 1 && len(b.arcs) > 2, loose)
	case len(b.arcs) == 0:
		return no
	case b.isSymmetric():
		return good
	case marked:
		return fitIf(b.parts() == 1, loose)
	case a.weighted:
		hasTwoPairs := func(l textLine) bool {
			items, _ := appendWords(nil, cutComment(l.text), ",;")
			return len(items) >= 5
		}
		return fitIf(!isWhole(b.routers[0].Name) && slices.ContainsFunc(sample, hasTwoPairs), loose)
	}
	// NetworkX gives each router a line, and lists each link once.
	twice := slices.ContainsFunc(b.arcs, func(a *arc) bool { return !a.implied && !b.arc(a.to, a.from).implied })
	return fitIf(heads == len(b.routers) && !twice, loose)
}

func (a adjacency) read(s *source, b *builder) error {
	_, err := a.readLines(s, b)
	if a.weighted {
		b.weights = "weights from the number after each neighbor"
	}
	return err
}

func (a adjacency) readLines(s *source, b *builder) (lines int, err error) {
	heads, count := map[string]bool{}, 0
	var cells weightCells
	for l := range s.textLines {
		head, rest, marked := cutHead(cutComment(l.text))
		items, err := appendWords(nil, rest, ",;:=()[]{}")
		if !marked && len(items) > 0 {
			head, items = items[0], items[1:]
		}
		isCount := len(heads) == 0 && count == 0 && !marked && len(items) == 0 && isCounts([]string{head})
		switch {
		case err != nil:
		case isCount:
			count, _ = strconv.Atoi(head)
			continue
		case heads[head]:
			err = fmt.Errorf("%s has a line already", display.Quote(head))
		case !a.weighted && isWhole(head) && strings.ContainsAny(rest, ":=("):
			err = errors.New("these neighbors have weights")
		default:
			err = a.addNeighbors(b, &cells, head, items)
		}
		if err != nil {
			return len(heads), s.Errorf(l.number, "%w", err)
		}
		heads[head] = true
	}
	if count > 0 && count != len(b.routers) {
		return len(heads), s.Errorf(1, "this says %s, but the file has %d", display.Count(count, "router"), len(b.routers))
	}
	return len(heads), nil
}

func (a adjacency) addNeighbors(b *builder, cells *weightCells, head string, items []string) error {
	if _, err := b.router(head); err != nil {
		return err
	}
	for len(items) > 0 {
		name, weight, err := items[0], 1.0, error(nil)
		items = items[1:]
		switch {
		case (isNumber(name) && !isNumber(head)) || isErrorCell(name):
			err = fmt.Errorf("%s stands where a neighbor of %s belongs", display.Quote(name), display.Quote(head))
		case a.weighted && len(items) == 0:
			err = fmt.Errorf("the neighbor %s has no weight", display.Quote(name))
		case a.weighted && name == head && isNoLink(items[0]): // Some list themselves, at 0.
			items = items[1:]
			continue
		case a.weighted:
			weight, err = cells.parse(items[0])
			items = items[1:]
		}
		if err == nil {
			err = b.linkNamed(head, name, weight, weight, true)
		}
		if err == nil && b.parallels+b.selfLoops > 0 {
			err = fmt.Errorf("%s comes twice on this line", display.Quote(name))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
