package topology

import (
	"cmp"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot/ast"
)

func recognizeDOT(s *source) fit { return s.sureOr((&dotScanner{source: s}).opening(), ".dot", ".gv") }

type dotGraph struct {
	*collector
	// at is the start of the piece of the file that is being read.
	at int
	// list is used again for each edge.
	list attributes
}

// dotScope is a graph or subgraph: its defaults, and the nodes that it has named.
type dotScope struct {
	node, edge attributes
	members    map[string]bool
}

func readDOT(s *source, b *builder) error {
	g := dotGraph{collector: newCollector(s, b)}
	g.lastKey = "len" // It is often there only for the layout.
	var top dotScope
	err := (&dotScanner{source: s}).statements(func(list []ast.Stmt, at int) error {
		g.at = at
		return g.read(list, &top)
	})
	if err != nil {
		return err
	}
	for _, k := range g.keys {
		if k.texts > 0 {
			k.firstText.at = s.locate(k.name, k.firstText.value, k.firstText.at)
		}
	}
	return g.build()
}

func (g *dotGraph) read(list []ast.Stmt, scope *dotScope) (err error) {
	for _, statement := range list {
		switch statement := statement.(type) {
		case *ast.AttrStmt:
			switch statement.Kind {
			case ast.NodeKind:
				scope.node = g.merge(scope.node, statement.Attrs)
			case ast.EdgeKind:
				scope.edge = g.merge(scope.edge, statement.Attrs)
			case ast.GraphKind:
			}
		case *ast.NodeStmt:
			_, err = g.node(statement.Node, g.merge(nil, statement.Attrs), scope)
		case *ast.Subgraph:
			_, err = g.vertex(statement, scope)
		case *ast.EdgeStmt:
			err = g.chain(statement, scope)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *dotGraph) merge(list attributes, more []*ast.Attr) attributes {
	for _, a := range more {
		if key := dotText(a.Key); key != bareKey && len(list) <= maxEdgeKeys { // addEdge refuses more.
			list = list.with(attribute{key, dotValue(key, a.Val), g.at})
		}
	}
	return list
}

func (g *dotGraph) node(node *ast.Node, own attributes, scope *dotScope) (id string, err error) {
	id = dotText(node.ID)
	if scope.members != nil {
		scope.members[id] = true
	}
	if _, known := g.byID[id]; !known {
		if err := g.addNode(graphNode{id: id, at: g.at}); err != nil {
			return "", err
		}
		own = slices.Concat(own, scope.node)
	}
	if len(own) > 0 {
		n := &g.nodes[g.byID[id]]
		label := strings.ReplaceAll(own.get("label"), `\N`, id)
		isTable := len(label) > MaxName || strings.Contains(own.get("shape"), "record")
		if isTable {
			label = ""
		}
		pos := append(strings.Split(strings.TrimSuffix(own.get("pos"), "!"), ","), "")
		n.label, n.place = cmp.Or(own.get("router"), label, n.label), cmp.Or(placeAt(pos[0], pos[1], false), own.place(), n.place)
	}
	return id, nil
}

// vertex returns the ids at one end of an edge: a node, or all nodes of a subgraph.
func (g *dotGraph) vertex(vertex ast.Vertex, scope *dotScope) (ids []string, err error) {
	switch vertex := vertex.(type) {
	case *ast.Node:
		id, err := g.node(vertex, nil, scope)
		return []string{id}, err
	case *ast.Subgraph:
		inner := dotScope{slices.Clone(scope.node), slices.Clone(scope.edge), map[string]bool{}}
		err = g.read(vertex.Stmts, &inner)
		for id := range inner.members {
			ids = append(ids, id)
			if scope.members != nil {
				scope.members[id] = true
			}
		}
		slices.SortFunc(ids, func(a, b string) int { return g.byID[a] - g.byID[b] })
	}
	return ids, err
}

func (g *dotGraph) chain(statement *ast.EdgeStmt, scope *dotScope) error {
	tails, err := g.vertex(statement.From, scope)
	if err != nil {
		return err
	}
	for step := statement.To; step != nil; step = step.To {
		heads, err := g.vertex(step.Vertex, scope)
		if err != nil {
			return err
		}
		g.list = g.merge(append(g.list[:0], scope.edge...), statement.Attrs)
		arrows := g.list.get("dir")
		directed := step.Directed && arrows != "both" && arrows != "none"
		// Graphviz writes an empty value for an attribute that an edge does not have.
		g.list = slices.DeleteFunc(g.list, func(a attribute) bool { return a.value == "" })
		for _, tail := range tails {
			for _, head := range heads {
				if err := g.addEdge(attribute{value: tail, at: g.at}, attribute{value: head, at: g.at}, directed, g.list); err != nil {
					return err
				}
			}
		}
		tails = heads
	}
	return nil
}

var (
	dotEscapes      = strings.NewReplacer(`\\`, `\`, `\"`, `"`, "\\\n", "")
	dotLabelEscapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`, "\\\n", "", `\n`, " ", `\l`, " ", `\r`, " ")
	htmlTag         = regexp.MustCompile(`<[^>]*>`)
)

// dotText takes the quotes off a name.
func dotText(token string) string {
	switch {
	case len(token) < 2 || (token[0] != '"' && token[0] != '<'):
		return token
	case strings.Contains(token, `\`):
		return dotEscapes.Replace(token[1 : len(token)-1])
	}
	return token[1 : len(token)-1]
}

// dotValue is dotText, but gives a label as Graphviz shows it.
func dotValue(key, token string) string {
	switch {
	case key == "router": // The lab's draw quotes it as Go does, which keeps every byte.
		if name, err := strconv.Unquote(token); err == nil {
			return name
		}
	case key != "label" || len(token) < 2:
	case token[0] == '<':
		return oneLine(html.UnescapeString(htmlTag.ReplaceAllString(token[1:len(token)-1], " ")))
	case token[0] == '"':
		return oneLine(html.UnescapeString(dotLabelEscapes.Replace(token[1 : len(token)-1])))
	}
	return dotText(token)
}
