package topology

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
	"udprip/internal/jsonwire"
)

// The keys of a JSON file, the best first.
var (
	jsonNodeKeys     = []string{"nodes", "routers", "vertices", "names", "labels"}
	jsonEdgeKeys     = []string{"links", "edges", "connections", "elements"}
	jsonMatrixKeys   = []string{"matrix", "adjacency_matrix", "cost_matrix", "adjacency", "costs", "weights"}
	jsonNeighborKeys = []string{"neighbors", "neighbours", "adjacency", "links", "edges", "connections"}
	jsonWrapperKeys  = []string{"config", "elements", "topology", "network", "graph"}
	jsonIDKeys       = []string{"id", "key", "name", "label", "router", "node"}
	jsonEndKeys      = [][2]string{
		{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"src", "dest"}, {"source", "destination"}, {"source", "dest"},
		{"u", "v"}, {"a", "b"}, {"node1", "node2"}, {"router1", "router2"}, {"start", "end"},
	}
	// jsonDetailKeys hold more attributes of the same node or edge.
	jsonDetailKeys = []string{"data", "attributes", "properties", "metadata"}
)

// jsonStart leaves out lines such as [A, B, 2] and matrices without commas.
var jsonStart = regexp.MustCompile(`\A(\{\s*(["'“‘}#/]|[\pL\pN_.-]+\s*:)|\[\s*([{#/]|\(\s*["'\d]|\[[^\]]*,))`)

func recognizeJSON(s *source) fit {
	const enough = 1 << 10
	text := skipComments(s.Text)
	return s.sureOr(jsonStart.MatchString(text[:min(len(text), enough)]), ".json")
}

type jsonGraph struct {
	*collector
	// declared is whether the file lists its nodes, so that a link to any other is a fault.
	declared bool
	// isMatrix is whether the builder has been given a matrix, and the collector nothing.
	isMatrix bool
	// list is used again for each edge.
	list attributes
}

func readJSON(s *source, b *builder) error {
	text := jsonwire.Trim(jsonwire.Tidy(s.Text))
	tidied := *s
	tidied.Text = string(text)
	err := jsonwire.Check(text)
	if invalid, ok := errors.AsType[jsonwire.SyntaxError](err); ok {
		return tidied.errorAt(int(invalid), "this is not valid JSON; look for a missing comma, quote or bracket")
	}
	if err != nil {
		return s.Errorf(1, "the JSON is %w", err)
	}
	g := jsonGraph{collector: newCollector(&tidied, b)}
	g.directed, g.byPosition = true, true
	root := strings.TrimSpace(tidied.Text)
	if err := g.read(jsonValue{root, len(tidied.Text) - len(root)}); err != nil || g.isMatrix {
		return err
	}
	return g.build()
}

// jsonParts is an object's members, so that looking up many keys takes one pass over a long text.
type jsonParts map[string]jsonValue

func (p jsonParts) find(keys []string, fits func(jsonValue) bool) (string, jsonValue) {
	for _, key := range keys {
		if fits(p[key]) {
			return key, p[key]
		}
	}
	return "", jsonValue{}
}

func (g *jsonGraph) read(v jsonValue) error {
	switch {
	case v.isList() && g.looksLikeMatrix(v):
		return g.matrix(nil, v)
	case v.isList():
		return g.elements(v)
	case !v.isObject():
		return g.errorAt(v.at, "expected an object or a list")
	}
	parts := jsonParts{}
	for key, value := range v.members {
		if len(parts) <= MaxRouters {
			parts[strings.ToLower(key)] = value
		}
	}
	if parts["directed"].raw == "false" {
		g.directed = false
	}
	isNested := func(v jsonValue) bool { return v.isList() || v.isObject() }
	isTable := func(v jsonValue) bool { return v.isList() && !v.first().isScalar() }
	nodesKey, nodes := parts.find(jsonNodeKeys, isNested)
	edgesKey, edges := parts.find(jsonEdgeKeys, isTable)
	matrixKey, matrix := parts.find(jsonMatrixKeys, isTable)
	neighborsKey, neighbors := parts.find(jsonNeighborKeys, jsonValue.isObject)
	wrapperKey, wrapped := parts.find(jsonWrapperKeys, func(v jsonValue) bool { return isNested(v) && v.first().exists() })
	switch {
	case edges.exists():
		g.skipOthers(v, nodesKey, edgesKey)
		return g.nodesAndEdges(nodes, edges)
	case matrix.exists():
		g.skipOthers(v, nodesKey, matrixKey)
		return g.nodesAndEdges(nodes, matrix)
	case isNeighborMap(v):
		return g.neighborMap(v)
	case neighbors.exists():
		g.skipOthers(v, nodesKey, neighborsKey)
		if err := g.declare(nodes); err != nil {
			return err
		}
		return g.neighborMap(neighbors)
	case wrapped.exists():
		if kind := parts["type"].text(); wrapperKey == "config" && kind != "" && !strings.EqualFold(kind, "topo") && !strings.Contains(wrapped.raw, `"neighbors"`) {
			return g.errorAt(parts["type"].at, `this is a %s file, and the links are in the "topo" file`, display.Quote(kind))
		}
		g.skipOthers(v, wrapperKey)
		return g.read(wrapped)
	case nodes.exists() && (nodes.isObject() || nodes.first().get(jsonNeighborKeys...).exists()):
		g.skipOthers(v, nodesKey)
		return g.read(nodes)
	case nodes.exists():
		return g.errorAt(nodes.at, `these nodes have no "links", "edges" or "matrix" beside them`)
	}
	return g.neighborMap(v)
}

// skipOthers tells the log of the lists and objects that were not read.
func (g *jsonGraph) skipOthers(v jsonValue, read ...string) {
	var others []string
	for key, value := range v.members {
		if value.first().exists() && !slices.Contains(read, strings.ToLower(key)) {
			others = append(others, key)
		}
	}
	if len(others) > 0 {
		g.b.skipf("what is under %s", listKeys(others))
	}
}

func (g *jsonGraph) nodesAndEdges(nodes, edges jsonValue) error {
	if err := g.declare(nodes); err != nil {
		return err
	}
	if g.looksLikeMatrix(edges) {
		var names []string
		for _, n := range g.nodes {
			names = append(names, cmp.Or(n.label, n.id))
		}
		return g.matrix(names, edges)
	}
	for row := range edges.items {
		if row.isList() && row.first().isObject() {
			return g.neighborRows(edges)
		}
		if row.first().exists() {
			break
		}
	}
	return g.elements(edges)
}

func (g *jsonGraph) declare(nodes jsonValue) error {
	for id, node := range nodes.members {
		if err := g.node(id, node); err != nil {
			return err
		}
	}
	for node := range nodes.items {
		id := jsonID(node)
		if !id.isName() && !node.isObject() {
			return g.errorAt(node.at, "expected a node, found %s", display.Quote(node.raw))
		}
		if err := g.node(cmp.Or(id.text(), strconv.Itoa(len(g.nodes))), node); err != nil {
			return err
		}
	}
	g.declared = len(g.nodes) > 0
	return nil
}

// jsonID returns what names a node: itself, or one of its members.
func jsonID(node jsonValue) jsonValue {
	switch {
	case node.isObject():
		return cmp.Or(node.get("id"), node.get("data").get(jsonIDKeys...), node.get(jsonIDKeys...))
	case node.first().isScalar() && node.next(node.first()).isObject(): // NetworkX's (id, attributes).
		return node.first()
	}
	return node
}

// node describes a node, which an edge may have named before.
func (g *jsonGraph) node(id string, node jsonValue) error {
	list := slices.DeleteFunc(appendAttributes(nil, node), func(a attribute) bool { return g.valueOf(a).raw == "null" })
	n := graphNode{id: id, label: list.get("label", "name"), place: list.place(), at: node.at}
	if pos := cmp.Or(node.get("pos", "position"), node.get("data").get("pos")); pos.isObject() {
		n.place = cmp.Or(n.place, flipped(placeAt(pos.get("x").text(), pos.get("y").text(), false)))
	} else if pos.first().exists() {
		n.place = cmp.Or(n.place, placeAt(pos.first().text(), pos.next(pos.first()).text(), false))
	}
	return g.addNode(n)
}

func appendAttributes(list attributes, v jsonValue) attributes {
	for key, value := range v.members {
		if value.isObject() && slices.Contains(jsonDetailKeys, key) {
			list = appendAttributes(list, value)
		} else if key != bareKey {
			list = append(list, value.as(key))
		}
	}
	return list
}
