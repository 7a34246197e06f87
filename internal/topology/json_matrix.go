package topology

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
)

// looksLikeMatrix tells a square of costs from links as [from, to, weight]. In a small
// square only the diagonal can, which in a matrix has no cost or a stand-in for none.
func (g *jsonGraph) looksLikeMatrix(rows jsonValue) bool {
	const widestLink, leastStandIn = 4, 99
	size := rows.first().size()
	if !rows.first().isList() || !rows.first().first().isScalar() || size > MaxRouters {
		return false
	}
	if size > widestLink {
		return true
	}
	var diagonal []string
	for row := range rows.items {
		if len(diagonal) == size || !row.isList() || row.size() != size {
			return false
		}
		diagonal = append(diagonal, slices.Collect(row.items)[len(diagonal)].text())
	}
	cost, err := strconv.ParseFloat(diagonal[0], 64)
	isNone := (err == nil && (cost <= 0 || cost >= leastStandIn)) || slices.Contains([]string{"null", "-", "∞", ""}, diagonal[0])
	return len(diagonal) == size && len(slices.Compact(diagonal)) == 1 && isNone
}

func (g *jsonGraph) matrix(names []string, v jsonValue) error {
	var rows [][]string
	size := cmp.Or(len(names), v.first().size())
	if v.size() != size {
		return g.errorAt(v.at, "this matrix has %s, and needs %d", display.Count(v.size(), "row"), size)
	}
	for row := range v.items {
		cells := cellsOf(row)
		if len(cells) != size {
			return g.errorAt(row.at, "this row of the matrix has %s, and needs %d", display.Count(len(cells), "cell"), size)
		}
		rows = append(rows, cells)
	}
	return g.cells(names, rows, v)
}

func cellText(cell jsonValue) string {
	if cell.raw == "null" || strings.EqualFold(cell.text(), "Infinity") {
		return "inf"
	}
	return cell.text()
}

// fullTable returns an object of objects as a matrix, if each router has a cost to
// all, itself too. There 0 and the like mean that there is no link.
func fullTable(v jsonValue) (names []string, rows [][]string) {
	column := map[string]int{}
	for name, entry := range v.members {
		if !entry.get(name).isScalar() || len(names) == MaxRouters {
			return nil, nil
		}
		column[name], names = len(names), append(names, name)
	}
	for _, entry := range v.members {
		if entry.size() != len(names) {
			return nil, nil
		}
		row := make([]string, len(names))
		for name, cell := range entry.members {
			i, known := column[name]
			if !known || row[i] != "" {
				return nil, nil
			}
			row[i] = cellText(cell)
		}
		rows = append(rows, row)
	}
	return names, rows
}

// namedRows returns {"A": [0, 2], "B": [2, 0]} as a matrix. The zeros of its diagonal
// tell it from lists of neighbors.
func namedRows(v jsonValue) (names []string, rows [][]string) {
	size := v.size()
	for name, entry := range v.members {
		if !entry.isList() || size < 2 || size > MaxRouters || entry.size() != size {
			return nil, nil
		}
		row := cellsOf(entry)
		if cost, err := strconv.ParseFloat(row[len(rows)], 64); err != nil || cost != 0 {
			return nil, nil
		}
		names, rows = append(names, name), append(rows, row)
	}
	return names, rows
}

func cellsOf(row jsonValue) (cells []string) {
	for cell := range row.items {
		cells = append(cells, cellText(cell))
	}
	return cells
}

func (g *jsonGraph) cells(names []string, rows [][]string, v jsonValue) error {
	g.isMatrix = true
	if g.Weight != "" {
		return g.Errorf(0, "--weight has no key to choose in a matrix")
	}
	if err := g.b.addMatrix(names, rows); err != nil {
		starts := slices.Collect(v.items)
		for _, row := range v.members {
			starts = append(starts, row)
		}
		fault, _ := errors.AsType[rowFault](err)
		return g.errorAt(starts[fault.row].at, "%w", err)
	}
	for i, n := range g.nodes[:min(len(g.nodes), len(g.b.routers))] {
		g.b.routers[i].Place = n.place
	}
	return nil
}
