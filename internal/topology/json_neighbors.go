package topology

import (
	"net"
	"slices"

	"udprip/internal/display"
	"udprip/internal/jsonwire"
	"udprip/internal/words"
)

var jsonNeighborIDKeys = []string{"to", "target", "neighbor", "neighbour", "dest", "destination", "id", "name", "node", "router"}

// isNeighborMap reports whether each member of v is a list or an object, and one of
// them names another. That holds even if a router is called "graph" or "nodes".
func isNeighborMap(v jsonValue) bool {
	names := map[string]bool{}
	for name, entry := range v.members {
		if entry.isScalar() || len(names) > MaxRouters {
			return false
		}
		names[name] = true
	}
	for name, entry := range v.members {
		for neighbor, weight := range entry.members {
			if neighbor != name && names[neighbor] && !weight.isList() {
				return true
			}
		}
		for neighbor := range entry.items {
			if neighbor.text() != name && names[neighbor.text()] {
				return true
			}
		}
	}
	return false
}

// neighborMap reads {"A": neighbors, …}, where the neighbors may also be a member
// of an object that describes the router.
func (g *jsonGraph) neighborMap(v jsonValue) error {
	if names, rows := fullTable(v); rows != nil {
		return g.cells(names, rows, v)
	}
	if names, rows := namedRows(v); rows != nil {
		return g.cells(names, rows, v)
	}
	entries := 0
	for name, entry := range v.members {
		entries++
		if g.declared {
			continue
		}
		described := jsonValue{at: entry.at}
		if neighborsIn(entry) != entry {
			described = entry
		}
		if err := g.node(name, described); err != nil {
			return err
		}
	}
	for name, entry := range v.members {
		if err := g.neighbors(jsonString(name, entry.at), neighborsIn(entry)); err != nil {
			return err
		}
	}
	if g.declared || len(g.nodes) == entries {
		return nil
	}
	// Any JSON of two levels would pass for routers, so some of its names must meet.
	stranger := g.nodes[entries]
	joined := slices.ContainsFunc(g.bundles, func(e bundle) bool { return g.byID[e.ends[1]] < entries })
	isOneRouter := entries == 1 && !slices.ContainsFunc(g.keys, func(k *edgeKey) bool { return k.tier == noWeight })
	if !joined && !isOneRouter && g.Format == "" {
		return g.errorAt(stranger.at, "this JSON does not look like a network: no neighbor, such as %s, has an entry of its own; if it is one, give --format json", display.Quote(stranger.id))
	}
	g.b.notef("added %s with no entry in the file, such as %s", display.Count(len(g.nodes)-entries, "neighbor"), display.Quote(stranger.id))
	return nil
}

func jsonString(text string, at int) jsonValue {
	return jsonValue{string(jsonwire.AppendString(nil, text)), at}
}

func neighborsIn(entry jsonValue) jsonValue {
	if inner := entry.get(jsonNeighborKeys...); inner.isList() || inner.isObject() {
		return inner
	}
	return entry
}

// neighbors reads {"B": weight or attributes}, or a list of names, pairs or objects.
func (g *jsonGraph) neighbors(router, v jsonValue) error {
	if v.isScalar() && v.raw != "null" {
		return g.errorAt(v.at, "expected the neighbors of %s in a list or an object, found %s", display.Quote(router.text()), display.Quote(v.text()))
	}
	if err := g.namedNeighbors(router, v); err != nil {
		return err
	}
	for item := range v.items {
		neighbor, weight := item, jsonValue{}
		switch {
		case item.isList() && item.size() == 2:
			neighbor, weight = item.first(), item.next(item.first())
		case item.get(jsonNeighborIDKeys...).exists():
			neighbor, weight = item.get(jsonNeighborIDKeys...), item
		case item.isObject() && item.size() == 1:
			neighbor, weight = item.first(), item.next(item.first())
		}
		g.setWeight(weight)
		g.list = slices.DeleteFunc(g.list, func(a attribute) bool { return a.at == neighbor.at })
		if err := g.edge(router, neighbor); err != nil {
			return err
		}
	}
	return nil
}

func (g *jsonGraph) namedNeighbors(router, v jsonValue) error {
	if !v.isObject() {
		return nil
	}
	for neighbor := v.first(); neighbor.exists(); {
		value := v.next(neighbor)
		parallel := []jsonValue{value}
		if value.get("0").isObject() { // NetworkX numbers the edges of a multigraph.
			parallel = nil
			for _, edge := range value.members {
				parallel = append(parallel, edge)
			}
		}
		for _, weight := range parallel {
			g.setWeight(weight)
			if weight.isString() && isHostPort(weight.text()) { // A topo file may have it in the place of a weight.
				g.list = append(g.list[:0], weight.as("address"))
			}
			if err := g.edge(router, neighbor); err != nil {
				return err
			}
		}
		neighbor = v.next(value)
	}
	return nil
}

func isHostPort(text string) bool {
	_, port, err := net.SplitHostPort(text)
	if err == nil {
		_, err = words.Port(port)
	}
	return err == nil
}

// neighborRows reads NetworkX's adjacency: a list of neighbors for each node, in their order.
func (g *jsonGraph) neighborRows(rows jsonValue) error {
	if rows.size() != len(g.nodes) {
		return g.errorAt(rows.at, "there are %s of neighbors for %s", display.Count(rows.size(), "list"), display.Count(len(g.nodes), "node"))
	}
	g.directed = true // Each link is listed at both its ends.
	i := 0
	for row := range rows.items {
		if err := g.neighbors(jsonString(g.nodes[i].id, row.at), row); err != nil {
			return err
		}
		i++
	}
	return nil
}
