package topology

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"udprip/internal/display"
)

func recognizeGraphML(s *source) fit {
	return s.sureOr(strings.HasPrefix(strings.TrimSpace(s.Text), "<") && strings.Contains(s.Text, "<graphml"), ".graphml")
}

// graphML walks a file with a decoder that knows only XML's own five entities, so
// that a file can neither swell itself nor read another.
type graphML struct {
	*collector
	decoder *xml.Decoder
	depth   int
	// names has the name of each key by its id.
	names map[string]string
	// defaults are by the kind of element: "node" or "edge".
	defaults map[string]attributes
}

// xmlElement is a start tag, with the offset of its end.
type xmlElement struct {
	xml.StartElement
	at int
}

func (e xmlElement) get(name string) attribute {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return attribute{name, a.Value, e.at}
		}
	}
	return attribute{name, "", e.at}
}

func readGraphML(s *source, b *builder) error {
	g := graphML{collector: newCollector(s, b), decoder: xml.NewDecoder(strings.NewReader(s.Text)), names: map[string]string{}, defaults: map[string]attributes{}}
	// The text is decoded already, whatever encoding it declares.
	g.decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	graphs := 0
	_, err := g.content(xmlElement{}, func(root xmlElement) error {
		if root.Name.Local != "graphml" {
			return g.errorAt(root.at, "expected <graphml>, found %s", display.Quote(root.Name.Local))
		}
		return g.children(root, func(e xmlElement) error {
			switch e.Name.Local {
			case "key":
				return g.declare(e)
			case "graph":
				graphs++
				if graphs > 1 {
					return g.errorAt(e.at, "this is a second graph; keep one in the file")
				}
				return g.graph(e)
			}
			return g.skip(e)
		})
	})
	if err != nil {
		return err
	}
	if graphs == 0 {
		return s.Errorf(1, "there is no <graph> in it")
	}
	return g.build()
}

// content reads to the end of parent, and returns its own text. It passes each child
// to visit, which must read to the child's end.
func (g *graphML) content(parent xmlElement, visit func(xmlElement) error) (string, error) {
	g.depth++
	defer func() { g.depth-- }()
	if g.depth > maxNesting {
		return "", g.errorAt(parent.at, "elements are nested deeper than %d levels", maxNesting)
	}
	var text []byte
	for {
		token, err := g.decoder.RawToken()
		at := int(g.decoder.InputOffset()) - 1
		if invalid, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = errors.New(invalid.Msg)
		}
		switch {
		case errors.Is(err, io.EOF) && g.depth == 1:
			return "", nil
		case errors.Is(err, io.EOF):
			return "", g.errorAt(parent.at, "the element %s is not closed", display.Quote(parent.Name.Local))
		case err != nil:
			return "", g.errorAt(at, "this is not valid XML: %s", display.Escape(err.Error()))
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := visit(xmlElement{token, at}); err != nil {
				return "", err
			}
		case xml.EndElement:
			if token.Name != parent.Name {
				return "", g.errorAt(at, "this closes %s, but %s is open", display.Quote(token.Name.Local), display.Quote(parent.Name.Local))
			}
			return string(text), nil
		case xml.CharData:
			if parent.Name.Local != "graph" { // Its text is only the layout of a long file.
				text = append(text, token...)
			}
		}
	}
}

func (g *graphML) children(parent xmlElement, visit func(xmlElement) error) error {
	_, err := g.content(parent, visit)
	return err
}

func (g *graphML) skip(e xmlElement) error { return g.children(e, g.skip) }

func (g *graphML) declare(key xmlElement) error {
	id := key.get("id").value
	name := cmp.Or(key.get("attr.name").value, id)
	if len(g.names) == 5*maxEdgeKeys {
		return g.errorAt(key.at, "there are more than %d keys", len(g.names))
	}
	g.names[id] = name
	return g.children(key, func(e xmlElement) error {
		text, err := g.content(e, g.skip)
		for _, kind := range []string{"node", "edge"} {
			applies := slices.Contains([]string{kind, "all", ""}, key.get("for").value)
			if applies && e.Name.Local == "default" && strings.TrimSpace(text) != "" {
				g.defaults[kind] = g.defaults[kind].with(attribute{name, text, e.at})
			}
		}
		return err
	})
}

func (g *graphML) graph(graph xmlElement) error {
	directed := graph.get("edgedefault").value == "directed"
	return g.children(graph, func(e xmlElement) error {
		switch e.Name.Local {
		case "node":
			return g.node(e)
		case "edge":
			return g.edge(e, directed)
		case "hyperedge":
			return g.errorAt(e.at, "a hyperedge is not a link; write an edge for each pair")
		}
		return g.skip(e)
	})
}

func (g *graphML) node(e xmlElement) error {
	id := e.get("id").value
	if id == "" {
		return g.errorAt(e.at, "this node has no id")
	}
	i := len(g.nodes)
	if err := g.addNode(graphNode{id: id, at: e.at}); err != nil {
		return err
	}
	d, err := g.details(e)
	n := &g.nodes[i]
	n.label, n.place = oneLine(cmp.Or(d.list.get("label", "name"), d.caption.value)), cmp.Or(d.list.place(), d.place)
	n.group = len(g.nodes) > i+1 || e.get("yfiles.foldertype").value != ""
	return err
}

func (g *graphML) edge(e xmlElement, directed bool) error {
	from, to := e.get("source"), e.get("target")
	if from.value == "" || to.value == "" {
		return g.errorAt(e.at, "this edge needs a source and a target")
	}
	if own := e.get("directed").value; own != "" {
		directed = own == "true" || own == "1"
	}
	d, err := g.details(e)
	if err != nil {
		return err
	}
	if d.caption.value != "" && d.list.get("label") == "" {
		d.list = d.list.with(d.caption)
	}
	for _, a := range e.Attr { // Files written by hand have <edge weight="2">.
		isOwn := slices.Contains([]string{"id", "source", "target", "directed"}, a.Name.Local)
		if !isOwn && len(d.list) <= maxEdgeKeys { // addEdge refuses more.
			d.list = d.list.with(attribute{a.Name.Local, a.Value, e.at})
		}
	}
	return g.addEdge(from, to, directed, d.list)
}

// graphMLDetails is the data of a node or an edge, and what yEd draws for it.
type graphMLDetails struct {
	list    attributes
	caption attribute
	place   *Place
}

func (g *graphML) details(owner xmlElement) (d graphMLDetails, err error) {
	d.list = slices.Clone(g.defaults[owner.Name.Local])
	err = g.children(owner, func(e xmlElement) error {
		if e.Name.Local == "graph" {
			return g.graph(e)
		}
		if e.Name.Local != "data" {
			return g.skip(e)
		}
		isDrawing := false
		text, err := g.content(e, func(part xmlElement) error {
			isDrawing = true
			return g.drawing(part, &d)
		})
		id := e.get("key").value
		if !isDrawing && len(d.list) <= maxEdgeKeys {
			d.list = d.list.with(attribute{cmp.Or(g.names[id], id, "data"), strings.TrimSpace(text), e.at})
		}
		return err
	})
	return d, err
}

func (g *graphML) drawing(e xmlElement, d *graphMLDetails) error {
	text, err := g.content(e, func(part xmlElement) error { return g.drawing(part, d) })
	switch e.Name.Local {
	case "NodeLabel", "EdgeLabel", "Label.Text", "Label":
		if d.caption.value == "" {
			d.caption = attribute{"label", oneLine(cmp.Or(e.get("Text").value, text)), e.at}
		}
	case "Geometry":
		d.place = flipped(placeAt(e.get("x").value, e.get("y").value, false))
	case "RectD":
		d.place = flipped(placeAt(e.get("X").value, e.get("Y").value, false))
	}
	return err
}
