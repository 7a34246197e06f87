package topology

import (
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
	"udprip/internal/words"
)

// mention is a line on which a router lists a neighbor.
type mention struct {
	by *member
	neighborLine
}

func (m mention) errorf(format string, args ...any) error {
	return m.by.Errorf(m.number, format, args...)
}

// mentions are the lines of all files. The columns mean the same in each.
type mentions []mention

// width returns the number of cells that every line must have.
func (all mentions) width() (int, error) {
	lines, usual := map[int]int{}, all[0]
	for _, m := range all {
		lines[len(m.cells)]++
		if lines[len(m.cells)] > lines[len(usual.cells)] {
			usual = m
		}
	}
	for _, m := range all {
		if len(m.cells) != len(usual.cells) {
			return 0, m.errorf("%s has %s, where other neighbors have %d, as in %s",
				m.quoted(), display.Count(len(m.cells), "field"), len(usual.cells), usual.quoted())
		}
	}
	return len(usual.cells), nil
}

func (l neighborLine) quoted() string {
	return display.Quote(strings.Join(strings.Fields(l.text), " "))
}

func (all mentions) count(column int, holds func(cell string) bool) (n int) {
	for _, m := range all {
		if holds(m.cells[column]) {
			n++
		}
	}
	return n
}

// followsNeighbor reports whether all routers say the same of a neighbor, as they do of its port.
func (all mentions) followsNeighbor(column int) bool {
	said := map[string]string{}
	for _, m := range all {
		if earlier, ok := said[m.cells[0]]; ok && earlier != m.cells[column] {
			return false
		}
		said[m.cells[0]] = m.cells[column]
	}
	return true
}

// followsLink reports whether both ends say the same of a link, as they mostly do of its cost.
func (all mentions) followsLink(column int) bool {
	said := map[[2]string]string{}
	for _, m := range all {
		if back, ok := said[[2]string{m.cells[0], m.by.router}]; ok && back != m.cells[column] {
			return false
		}
		said[[2]string{m.by.router, m.cells[0]}] = m.cells[column]
	}
	return true
}

// isSurelyPort holds for ports that follow a host, or that the routers give as their own.
func (all mentions) isSurelyPort(column int) bool {
	if column > 1 && all.count(column-1, hostCell.MatchString) == len(all) {
		return true
	}
	own := map[[2]string]bool{}
	for _, m := range all {
		for _, l := range m.by.own {
			own[[2]string{m.by.router, l.cells[len(l.cells)-1]}] = true
		}
	}
	return !slices.ContainsFunc(all, func(m mention) bool { return !own[[2]string{m.cells[0], m.cells[column]}] })
}

// costColumn returns the column of the costs, or 0 if there is none. The user's choice
// is a name from the header, "none", or a number that counts the shift.
func (all mentions) costColumn(choice string, shift int) (int, error) {
	width, err := all.width()
	if err != nil || strings.EqualFold(choice, "none") {
		return 0, err
	}
	first := all[0]
	header := first.by.header[min(shift, len(first.by.header)):]
	for column := 1; column < width; column++ {
		name := ""
		if len(header) == width {
			name = header[column]
		}
		if choice == strconv.Itoa(column+1+shift) || (choice != "" && strings.EqualFold(choice, name)) || (choice == "" && weightRank(name) >= 0) {
			return column, nil
		}
	}
	if choice != "" {
		return 0, first.errorf("--weight %s is no column of costs here; give a column's number, or none", display.Quote(choice))
	}
	column, err := all.inferCostColumn(width, shift)
	if column > 0 && len(header) == width {
		return 0, first.errorf("none of the columns %q is named as a cost; choose one with --weight, or give --weight none", header[1:])
	}
	return column, err
}

func (all mentions) inferCostColumn(width, shift int) (int, error) {
	var costs, ports []int
	first := all[0]
	for column := 1; column < width; column++ {
		switch {
		case all.count(column, hostCell.MatchString) == len(all):
		case all.count(column, mayBePort) == len(all):
			ports = append(ports, column)
		case all.count(column, isQuantity) > 0:
			costs = append(costs, column)
		case all.followsNeighbor(column) && !slices.ContainsFunc(all, func(m mention) bool { return m.cells[column] == m.by.router }) && column+1 < width && mayBePort(first.cells[column+1]):
			// A word before a port is the name of a host.
		default:
			return 0, first.errorf("%s is no cost, port or host; a line has one neighbor, as in: B 2 5001", display.Quote(first.cells[column]))
		}
	}
	// Large numbers that go with the link, and not with the neighbor, may be costs too.
	large := slices.DeleteFunc(slices.Clone(ports), func(column int) bool { return all.followsNeighbor(column) || !all.followsLink(column) })
	switch {
	case len(costs) == 1 && len(large) == 0:
		return costs[0], nil
	case len(costs) == 0 && len(large) == 1 && len(ports) > 1:
		return large[0], nil
	case len(costs) == 0 && (len(ports) == 0 || (len(ports) == 1 && all.isSurelyPort(ports[0]))):
		return 0, nil
	case len(costs) == 0:
		return 0, first.errorf("%s may be a port or a cost; give --weight %d if it is a cost, or else --weight none", first.cells[ports[0]], ports[0]+1+shift)
	}
	costs = append(costs, large...)
	return 0, first.errorf("the cost in %s may be %s or %s; choose with --weight %d or --weight %d", first.quoted(),
		display.Quote(first.cells[costs[0]]), display.Quote(first.cells[costs[1]]), costs[0]+1+shift, costs[1]+1+shift)
}

// cost returns 0 for a neighbor that the file marks as out of reach. Where every file
// lists every router, numbers such as -1 and 999 are such marks.
func (m mention) cost(column int, listsAll bool) (float64, error) {
	if column == 0 {
		return 1, nil
	}
	cell := m.cells[column]
	cost, ok := words.Decimal(cell)
	switch {
	case slices.Contains([]string{"inf", "infinity", "∞"}, strings.ToLower(cell)):
		return 0, nil
	case listsAll && (cell == "-1" || cell == "65535" || (len(cell) > 2 && strings.Trim(cell, "9") == "")):
		return 0, nil
	case !ok || cost == 0:
		return 0, m.errorf("the cost %s is not a number above 0", display.Quote(cell))
	}
	return cost, nil
}
