package topology

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
)

// A course's file often begins with the numbers of routers and links, and declares
// its routers. "4 5" is also a link, so a list under counts is a format of its own.

func isCounts(cells []string) bool {
	cells = withoutTrailingBlanks(cells)
	return len(cells) > 0 && len(cells) <= 2 && !slices.ContainsFunc(cells, func(cell string) bool { return !isWhole(cell) || len(cell) > 6 })
}

// firstRowFits weighs the first row of numbers as counts, and as a link.
func (s *source) firstRowFits() (asCounts, asLink fit) {
	var first, last []string
	hasZero := false
	for _, l := range s.sample() {
		cells, _ := splitLink(nil, l.text)
		switch {
		case first == nil && (isCounts(cells) || isLinkLine(l.text)):
			first = cells
		case isLinkLine(l.text) && !isEndMark(cells):
			last, hasZero = cells, hasZero || slices.Contains(cells[:2], "0")
		}
	}
	if !isCounts(first) || last == nil {
		return no, good
	}
	routers, _ := strconv.Atoi(first[0])
	links, _ := strconv.Atoi(cellAt(first, 1))
	switch connected := routers >= 3 && links >= routers-1; {
	case routers < 2 && isWhole(last[0]):
		return no, good
	case len(withoutTrailingBlanks(first)) == 1 || !isWhole(last[0]) || (len(last) > 2 && connected):
		return good, no
	case len(last) == 2 && links <= routers && !hasZero: // Both numbers may well be routers.
		return good, good
	}
	return good, loose
}

func recognizeCountedList(s *source) fit {
	asCounts, _ := s.firstRowFits()
	return fitIf(s.looksLikeList(), asCounts)
}

func readCountedList(s *source, b *builder) error { return readLinks(s, b, &preamble{counted: true}) }

// preamble is what stands above the links, apart from a title and a header.
type preamble struct {
	counted bool
	counts  []count
	// names are the routers that are declared, first on namesLine.
	names     []string
	namesLine int
}

type count struct{ value, line int }

// take reports whether the line belongs to the preamble.
func (p *preamble) take(r *linkRows, l textLine, cells []string) bool {
	cells = withoutTrailingBlanks(cells)
	switch {
	case p.counted && isCounts(cells) && len(p.counts)+len(cells) <= 2:
		for _, cell := range cells {
			value, _ := strconv.Atoi(cell)
			p.counts = append(p.counts, count{value, l.number})
		}
		return true
	case len(p.names) > MaxRouters:
		return false
	case isServer(cells), len(cells) == 1 && !isWhole(cells[0]) && hasName(l.below, cells[0]):
		cells = cells[:1]
	case p.names != nil || !p.isNamesLine(r, l, cells):
		return false
	}
	if p.names == nil {
		p.namesLine = l.number
	}
	for _, name := range cells {
		p.names = append(p.names, name)
		_, _ = r.router(name) // A bad name fails when a link uses it.
	}
	return true
}

// isServer sees a line such as "1 127.0.0.1 4001".
func isServer(cells []string) bool {
	const lowestPort = 1024
	isHost := func(word string) bool {
		_, err := netip.ParseAddr(word)
		return err == nil || word == "localhost" || strings.Count(word, ".") >= 2
	}
	port, _ := strconv.Atoi(cellAt(cells, 2))
	return port >= lowestPort && isHost(cells[1]) && !isHost(cells[0])
}

func (p *preamble) isNamesLine(r *linkRows, l textLine, cells []string) bool {
	asCounted := len(p.counts) > 0 && p.counts[0].value == len(cells)
	if len(cells) < 3 || len(cells) > MaxRouters || len(slices.Compact(slices.Sorted(slices.Values(cells)))) < len(cells) {
		return false
	}
	if isLinkLine(l.text) { // "1 2 3" is the link from 1 to 2, unless that comes again.
		inOrder := slices.Equal(cells, []string{"1", "2", "3", "4"}[:len(cells)]) || slices.Equal(cells, []string{"0", "1", "2", "3"}[:len(cells)])
		return asCounted && inOrder && (len(cells) > len(r.next(l)) || strings.Contains("\n"+l.below, "\n"+cells[0]+" "+cells[1]+" "))
	}
	return asCounted || !slices.ContainsFunc(cells, func(name string) bool { return !hasName(l.below, name) })
}

// check holds the links to what the preamble says.
func (p *preamble) check(r *linkRows) error {
	if len(p.names) > 1 {
		for _, router := range r.routers {
			if !slices.Contains(p.names, router.Name) {
				return r.Errorf(p.namesLine, "these routers do not include %s, which a link has", display.Quote(router.Name))
			}
		}
	}
	routers, links := len(r.routers), len(r.arcs)/2
	countsLinks := func(c count) bool { return c.value == r.rows || c.value == links }
	for i, c := range p.counts {
		advice := ""
		if len(p.counts) == 2 && p.counts[0].line == p.counts[1].line {
			advice = "; if this line is a link, say --format list"
		}
		// Numbers alone are too weak a sign for routers that no link names.
		someUnlinked := c.value > routers && (r.weighted > 0 || advice == "" || !isWhole(r.routers[0].Name))
		switch {
		case i == 1 && !countsLinks(c):
			return r.Errorf(c.line, "this says %s, but the file lists %d%s", display.Count(c.value, "link"), r.rows, advice)
		case i == 1 || c.value == routers || (len(p.counts) == 1 && countsLinks(c)):
		case someUnlinked:
			r.notef("line %d says %s; left out the %d that no link names", c.line, display.Count(c.value, "router"), c.value-routers)
		default:
			return r.Errorf(c.line, "this says %s, but the links name %d%s", display.Count(c.value, "router"), routers, advice)
		}
	}
	return nil
}
