package topology

import (
	"slices"
	"strings"

	"udprip/internal/display"
)

// elements reads a list of edges, among which Cytoscape and others put the nodes.
func (g *jsonGraph) elements(list jsonValue) error {
	width := 0
	for item := range list.items {
		var err error
		switch {
		case item.isObject():
			err = g.element(item)
		case item.isList():
			width, err = g.tuple(item, width)
		default:
			err = g.errorAt(item.at, "expected a link, found %s", display.Quote(item.raw))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *jsonGraph) element(item jsonValue) error {
	g.list = appendAttributes(g.list[:0], item)
	for _, keys := range jsonEndKeys {
		from := slices.IndexFunc(g.list, func(a attribute) bool { return strings.EqualFold(a.key, keys[0]) })
		to := slices.IndexFunc(g.list, func(a attribute) bool { return strings.EqualFold(a.key, keys[1]) })
		if from >= 0 && to >= 0 {
			source, target := g.valueOf(g.list[from]), g.valueOf(g.list[to])
			g.list = slices.DeleteFunc(g.list, func(a attribute) bool { return a.at == source.at || a.at == target.at })
			return g.edge(source, target)
		}
	}
	id, neighbors := jsonID(item), item.get(jsonNeighborKeys...)
	isCytoscapes := item.get("data").isObject() && g.list.get("source", "target") == ""
	if g.declared || !id.isName() || (!neighbors.exists() && !isCytoscapes) {
		return g.errorAt(item.at, `this link needs a "source" and a "target"`)
	}
	if err := g.node(id.text(), item); err != nil || !neighbors.exists() {
		return err
	}
	return g.neighbors(id, neighbors)
}

// valueOf returns the value from which an attribute was made.
func (g *jsonGraph) valueOf(a attribute) jsonValue {
	if g.Text[a.at] == '"' {
		return jsonValue{g.Text[a.at : a.at+closingQuote(g.Text[a.at:])+1], a.at}
	}
	return jsonValue{a.value, a.at}
}

// tuple reads [a, b], with a weight, a weight and a weight back, or attributes after
// them. It returns the number of items, which in rows of numbers must stay the same:
// rows of other lengths are a matrix with a fault, or lists of neighbors.
func (g *jsonGraph) tuple(row jsonValue, width int) (int, error) {
	var cells [4]jsonValue
	n := 0
	for cell := range row.items {
		if n == len(cells) {
			return 0, g.errorAt(row.at, "this is too long for a link, and the rows are not those of a square matrix")
		}
		cells[n], n = cell, n+1
	}
	if n < 2 || (width != 0 && n != width && !cells[0].isString()) {
		return 0, g.errorAt(row.at, "expected a link as [from, to] or [from, to, weight], the same in each row")
	}
	g.setWeight(cells[2])
	if cells[3].isObject() { // NetworkX's (from, to, key, attributes).
		g.setWeight(cells[3])
	} else if cells[3].exists() {
		g.list = append(g.list, cells[3].as("back"))
	}
	return n, g.edge(cells[0], cells[1])
}

// setWeight starts the next edge's attributes from a weight, an object or nothing.
func (g *jsonGraph) setWeight(v jsonValue) {
	g.list = appendAttributes(g.list[:0], v)
	if v.exists() && !v.isObject() {
		g.list = append(g.list, v.as(bareKey))
	}
}

// edge adds an edge with the attributes in list.
func (g *jsonGraph) edge(from, to jsonValue) error {
	var ends [2]attribute
	for i, end := range [...]jsonValue{from, to} {
		id := jsonID(end) // D3 puts whole nodes there.
		if !id.isName() {
			return g.errorAt(end.at, "%s is not a router's name", display.Quote(end.raw))
		}
		ends[i] = id.as("")
		if !g.declared {
			if err := g.mention(ends[i].value, end.at); err != nil {
				return err
			}
		}
	}
	return g.addEdge(ends[0], ends[1], false, g.list)
}
