package topology

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"udprip/internal/display"
	"udprip/internal/words"
)

// weightKeys are the keys that may hold an edge's weight, the best first.
var weightKeys = []string{"weight", "cost", "metric", "dist", "distance", "length"}

var looksLikeGML = regexp.MustCompile(`(?im)^\s*graph\s*\[`)

func recognizeGML(s *source) fit {
	return fitIf(s.hasExtension(".gml") || looksLikeGML.MatchString(s.Text), sure)
}

func readGML(s *source, b *builder) error {
	file := s.File
	scanner := gmlScanner{file: file}
	var root gmlItem
	if err := scanner.items(&root, 0); err != nil {
		return err
	}
	graph, found := root.find("graph")
	if !found {
		return file.Errorf(1, `there is no "graph [" in it`)
	}
	g := gmlGraph{builder: b, byID: map[string]int{}, labels: map[string]int{}}
	for _, node := range graph.all("node") {
		label, _ := node.find("label", "name")
		g.labels[label.text]++
	}
	for _, node := range graph.all("node") {
		if err := g.addNode(node); err != nil {
			return scanner.errorf(node.offset, "%w", err)
		}
	}
	directed, _ := graph.find("directed")
	edges := graph.all("edge")
	for _, edge := range edges {
		if at, err := g.addEdge(edge, directed.text == "1"); err != nil {
			return scanner.errorf(at.offset, "%w", err)
		}
	}
	if g.renamed > 0 {
		g.notef("added the id to %s that would not be unique", display.Count(g.renamed, "name"))
	}
	if g.unweighted > 0 && g.unweighted < len(edges) {
		g.notef("gave weight 1 to %s without one", display.Count(g.unweighted, "edge"))
	}
	return nil
}

type gmlGraph struct {
	*builder
	byID                map[string]int
	labels              map[string]int
	renamed, unweighted int
}

func (g *gmlGraph) addNode(node gmlItem) error {
	id, found := node.find("id")
	if !found {
		return errors.New("this node has no id")
	}
	if _, taken := g.byID[id.text]; taken {
		return fmt.Errorf("the id %s is used twice", display.Quote(id.text))
	}
	label, _ := node.find("label", "name")
	name := cmp.Or(label.text, id.text)
	if unique := g.labels[name] == 0 || (g.labels[name] == 1 && name == label.text); !unique {
		g.renamed++
		for g.labels[name] > 0 {
			name += "_" + id.text
		}
	}
	g.labels[name] = 1
	i, err := g.router(name)
	if err == nil {
		g.byID[id.text], g.routers[i].Place = i, placeOf(node)
	}
	return err
}

func placeOf(node gmlItem) *Place {
	place := func(x, y gmlItem, geographic bool) *Place {
		px, errX := strconv.ParseFloat(x.text, 64)
		py, errY := strconv.ParseFloat(y.text, 64)
		if errX != nil || errY != nil || !(math.Abs(px)+math.Abs(py) < 1e12) {
			return nil
		}
		return &Place{px, py, geographic && math.Abs(py) <= 90}
	}
	if pos := node.all("pos"); len(pos) == 2 { // NetworkX repeats a key to write a pair.
		return place(pos[0], pos[1], false)
	}
	lon, _ := node.find("lon", "longitude")
	lat, _ := node.find("lat", "latitude")
	drawn := node
	if graphics, found := node.find("graphics"); found {
		drawn = graphics
	}
	x, _ := drawn.find("x")
	y, _ := drawn.find("y")
	return cmp.Or(place(lon, lat, true), place(x, y, false))
}

// addEdge returns, with an error, the item that is at fault.
func (g *gmlGraph) addEdge(edge gmlItem, directed bool) (gmlItem, error) {
	var ends [2]int
	for i, key := range []string{"source", "target"} {
		id, found := edge.find(key)
		if !found {
			return edge, fmt.Errorf("this edge has no %s", key)
		}
		if ends[i], found = g.byID[id.text]; !found {
			return id, fmt.Errorf("the %s %s is no node's id", key, display.Quote(id.text))
		}
	}
	weight := 1.0
	if item, found := edge.find(weightKeys...); !found {
		g.unweighted++
	} else if weight, found = words.Decimal(item.text); !found {
		return item, fmt.Errorf("the %s %s is not a number from 0 up", item.key, display.Quote(item.text))
	}
	return edge, g.link(ends[0], ends[1], weight, weight, directed)
}
