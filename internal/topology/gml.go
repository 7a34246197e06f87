package topology

import (
	"cmp"
	"strings"
	"unicode"
)

// gmlWeightKeys win over all others, so that a file keeps its weights when the
// words that we know for a weight grow.
var gmlWeightKeys = []string{"weight", "cost", "metric", "dist", "distance", "length"}

// recognizeGML looks for "graph [" at the start of a line, or anywhere in a .gml file.
func recognizeGML(s *source) fit {
	named := s.hasExtension(".gml")
	for rest := s.Text; ; {
		before, after, found := strings.Cut(rest, "[")
		if !found {
			return s.sureOr(false, ".gml")
		}
		before = strings.TrimRightFunc(before, unicode.IsSpace)
		start := max(0, len(before)-len("graph"))
		if strings.EqualFold(before[start:], "graph") {
			lead := strings.TrimRight(before[:start], " \t")
			if named || strings.HasSuffix(lead, "\n") || (lead == "" && len(rest) == len(s.Text)) {
				return sure
			}
		}
		rest = after
	}
}

type gmlGraph struct {
	*collector
	scanner gmlScanner
	// list is used again for each edge.
	list attributes
}

func readGML(s *source, b *builder) error {
	g := gmlGraph{collector: newCollector(s, b), scanner: gmlScanner{source: s}}
	g.firstKeys = gmlWeightKeys
	graphs := 0
	err := g.scanner.items(gmlItem{}, 0, func(item gmlItem) error {
		if item.key == "graph" {
			graphs++
		}
		if item.key == "graph" && graphs == 1 && item.isList {
			return g.scanner.items(item, 1, g.add)
		}
		return g.scanner.fill(&item, 1)
	})
	switch {
	case err != nil:
		return err
	case graphs == 0:
		return s.Errorf(1, `there is no "graph [" in it`)
	case graphs > 1:
		b.skipf("all but the first of %d graphs", graphs)
	}
	return g.build()
}

func (g *gmlGraph) add(item gmlItem) error {
	if err := g.scanner.fill(&item, 2); err != nil {
		return err
	}
	switch item.key {
	case "directed":
		g.directed = item.value == "1"
	case "node":
		id, found := item.find("id")
		if !found {
			return g.errorAt(item.at, "this node has no id")
		}
		label, _ := item.find("label", "name")
		return g.addNode(graphNode{id: id.value, label: label.value, place: item.place(), at: item.at})
	case "edge":
		return g.edge(item)
	}
	return nil
}

func (g *gmlGraph) edge(edge gmlItem) error {
	var ends [2]gmlItem
	for i, key := range []string{"source", "target"} {
		var found bool
		if ends[i], found = edge.find(key); !found {
			return g.errorAt(edge.at, "this edge has no %s", key)
		}
	}
	g.list = g.list[:0]
	for _, item := range edge.list {
		if item.key != "source" && item.key != "target" {
			g.list = append(g.list, item.attribute)
		}
	}
	return g.addEdge(ends[0].attribute, ends[1].attribute, false, g.list)
}

func (item gmlItem) place() *Place {
	var pos []string // NetworkX repeats a key to write a pair.
	for _, child := range item.list {
		if child.key == "pos" {
			pos = append(pos, child.value)
		}
	}
	if len(pos) == 2 {
		return placeAt(pos[0], pos[1], false)
	}
	lon, _ := item.find("lon", "longitude")
	lat, _ := item.find("lat", "latitude")
	drawn := item
	if graphics, found := item.find("graphics"); found {
		drawn = graphics
	}
	x, _ := drawn.find("x")
	y, _ := drawn.find("y")
	return cmp.Or(placeAt(lon.value, lat.value, true), placeAt(x.value, y.value, false))
}
