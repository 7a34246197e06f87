package topology

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
	"udprip/internal/textfile"
)

func everyName(string) bool { return true }

func recognizeNeighbors(s *source) fit {
	files, _ := readNeighborFiles(s.Name, s.folder, everyName)
	r, _ := chooseRoster(files)
	if r != nil && r.isConvincing() {
		return sure
	}
	return loose // Reading it says what to type instead.
}

// readNeighborFolder makes a network of files that each list one router's neighbors.
func readNeighborFolder(s *source, b *builder) error {
	files, err := readNeighborFiles(s.Name, s.folder, everyName)
	if err != nil {
		return err
	}
	r, err := chooseRoster(files)
	switch {
	case err != nil:
		return &textfile.Error{File: s.Name, Err: err}
	case r == nil || (s.Format == "" && !r.isConvincing()):
		return s.adviseOnFolder(files, r)
	}
	others := slices.DeleteFunc(files, r.has)
	var names []string
	for _, f := range others {
		names = append(names, f.base)
	}
	b.skipFiles(names)
	err = r.build(b, s.Weight)
	if err != nil || s.Format != "" || b.parts() == 1 {
		return err
	}
	// Some courses keep the links in one file, and only the unusual costs in the routers' files.
	if i := slices.IndexFunc(others, (*neighborFile).isTopology); i >= 0 {
		return s.Errorf(0, "files like %s give a network in %d separate parts, and %s gives a whole one; name that file, or give --format neighbor-files",
			r.members[0].base, b.parts(), others[i].base)
	}
	return nil
}

func (r *roster) build(b *builder, choice string) error {
	all, err := r.addRouters(b)
	if err != nil || len(all) == 0 {
		return err
	}
	column, err := all.costColumn(choice, r.shift)
	if err != nil {
		return err
	}
	if column > 0 {
		b.weights = fmt.Sprintf("weights from column %d, as %s in %s", column+1+r.shift, all[0].cells[column], all[0].quoted())
	}
	if err := r.addLinks(b, all, column); err != nil {
		return err
	}
	r.noteGaps(b)
	return nil
}

func (r *roster) addRouters(b *builder) (all mentions, err error) {
	slices.SortStableFunc(r.members, func(a, b member) int { return compareNumbered(a.router, b.router) })
	for i := range r.members {
		m := &r.members[i]
		if m.fault != nil {
			return nil, m.fault
		}
		index, err := b.router(m.router)
		switch {
		case err != nil:
			return nil, m.Errorf(0, "%w", err)
		case index != i:
			return nil, m.Errorf(0, "%s is the file of %s already", r.members[index].base, display.Quote(m.router))
		}
		if err := m.checkOwnLines(len(r.members)); err != nil {
			return nil, err
		}
		for _, l := range m.neighbors {
			all = append(all, mention{m, l})
		}
	}
	return all, nil
}

// compareNumbered puts r2 before r10.
func compareNumbered(a, b string) int {
	const digits = "0123456789"
	return cmp.Or(strings.Compare(strings.TrimRight(a, digits), strings.TrimRight(b, digits)), len(a)-len(b), strings.Compare(a, b))
}

// checkOwnLines wants a meaning for each line that is no neighbor, so that a wrong
// count, or a file under another router's name, does not pass.
func (m *member) checkOwnLines(routers int) error {
	for _, l := range m.own {
		first := l.cells[0]
		count, err := strconv.Atoi(first)
		isCount := err == nil && len(l.cells) == 1
		switch {
		case strings.EqualFold(first, m.router) && (len(l.cells) == 1 || slices.ContainsFunc(l.cells[1:], describesSelf)):
		case first == m.router && len(l.cells) == 2 && l.cells[1] == strconv.Itoa(len(m.neighbors)):
		case first == m.router:
			return m.Errorf(l.number, "this is the file of %s, but it lists that router as a neighbor", display.Quote(m.router))
		case len(l.cells) == 1 && mayBePort(first):
		case isCount && (count == len(m.neighbors) || count == len(m.rows)):
		case isCount && len(m.head) > 1 && l.number == m.head[0].number && (count == routers || count == len(m.servers)):
		case isCount:
			return m.Errorf(l.number, "the count is %d, but the file lists %s", count, display.Count(len(m.neighbors), "neighbor"))
		default:
			return m.Errorf(l.number, "%s is not a count, a neighbor, or the name and port of %s", l.quoted(), display.Quote(m.router))
		}
	}
	return nil
}

// describesSelf holds for what a router says of itself: its port, its host, or the cost 0.
func describesSelf(cell string) bool {
	return mayBePort(cell) || hostCell.MatchString(cell) || strings.Trim(cell, "0.") == ""
}

func (r *roster) addLinks(b *builder, all mentions, column int) error {
	listsAll, unreachable := len(r.members) > 2 && r.mutual == len(r.members)*(len(r.members)-1), 0
	for _, m := range all {
		cost, err := m.cost(column, listsAll)
		if err != nil {
			return err
		}
		if cost == 0 {
			if unreachable == 0 {
				b.skipf("neighbors at the cost %s", m.cells[column])
			}
			unreachable++
			continue
		}
		to, err := b.router(m.cells[0])
		if err == nil {
			err = b.link(b.index[m.by.router], to, cost, cost, true)
		}
		if err != nil {
			return m.errorf("%w", err)
		}
	}
	return nil
}

// noteGaps tells where the files do not bear each other out.
func (r *roster) noteGaps(b *builder) {
	var fileless, oneSided []string
	for _, router := range b.routers[len(r.members):] {
		fileless = append(fileless, router.Name)
	}
	for _, a := range b.arcs {
		if a.implied && a.from < len(r.members) {
			oneSided = append(oneSided, b.routers[a.from].Name+" does not list "+b.routers[a.to].Name)
		}
	}
	if len(fileless) > 0 {
		b.notef("there is no file for %s, so the neighbors' costs count both ways", abridge(fileless))
	}
	if len(oneSided) > 0 {
		b.notef("%s; a link that one end lists goes both ways", abridge(oneSided))
	}
	if i := slices.IndexFunc(r.members, func(m member) bool { return m.FirstGuess > 0 }); i >= 0 {
		b.notes = append(b.notes, (&source{File: r.members[i].File}).encodingWarning()...)
	}
}
