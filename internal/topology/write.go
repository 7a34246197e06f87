package topology

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/textfile"
)

// writer is a format that Write knows.
type writer struct {
	name, title string
	// extensions has the usual one first.
	extensions []string
	// spellings are the ways to write a network, the plainest first.
	spellings []func(*Topology, []edge) []byte
}

var writers = []writer{
	{"list", "a link list", []string{".txt", ".links", ".edges", ""}, listSpellings},
	{"gml", "GML", []string{".gml"}, []func(*Topology, []edge) []byte{writeGML}},
	{"dot", "DOT", []string{".dot", ".gv"}, []func(*Topology, []edge) []byte{writeDOT}},
}

// FormatOfFile returns the format that a file's extension asks of Write.
func FormatOfFile(path string) (string, error) {
	for _, w := range writers {
		if slices.Contains(w.extensions, strings.ToLower(filepath.Ext(path))) {
			return w.name, nil
		}
	}
	return "", fmt.Errorf("%s does not end in .txt (a link list), .gml or .dot", display.Quote(path))
}

// Write returns a file in the format "list", "gml" or "dot". It reads that file itself,
// and fails unless Load would find the same routers and weights in it. GML and DOT also
// keep the routers' order and places. A link list keeps the order where it can.
func Write(t *Topology, format string) ([]byte, error) {
	chosen := slices.IndexFunc(writers, func(w writer) bool { return w.name == format })
	if chosen < 0 {
		return nil, fmt.Errorf("the format %s is not one of list, gml, dot", display.Quote(format))
	}
	edges, err := edgesOf(t)
	if err != nil {
		return nil, err
	}
	file, err := writers[chosen].write(t, edges)
	if err == nil {
		return file, nil
	}
	for _, other := range writers {
		if _, fault := other.write(t, edges); fault == nil {
			return nil, fmt.Errorf("%w; save it as %s (%s), which can", err, other.title, other.extensions[0])
		}
	}
	return nil, err
}

// edge is both directions of a link, with a < b and the weights in the file's units.
type edge struct {
	a, b         int
	weight, back string
}

// edgesOf sorts the edges by their later router, so that a list of them tends to name
// the routers in their order.
func edgesOf(t *Topology) ([]edge, error) {
	if len(t.Routers) == 0 {
		return nil, errors.New("the network has no routers")
	}
	weights := map[[2]int]node.Cost{}
	for from, router := range t.Routers {
		for _, link := range router.Links {
			weights[[2]int{from, link.To}] = link.Weight
		}
	}
	var edges []edge
	for from, router := range t.Routers {
		for _, link := range router.Links {
			back, mutual := weights[[2]int{link.To, from}]
			if !mutual {
				return nil, fmt.Errorf("%s has a link to %s, which has none back, and only a folder of startup files can hold that; "+
					"add the way back, or remove the link", display.Quote(router.Name), display.Quote(t.Routers[link.To].Name))
			}
			if from < link.To {
				edges = append(edges, edge{from, link.To, t.Scale.Format(link.Weight), t.Scale.Format(back)})
			}
		}
	}
	slices.SortFunc(edges, func(x, y edge) int { return cmp.Or(x.b-y.b, x.a-y.a) })
	return edges, nil
}

// write takes the first spelling that reads back in order, or else the first that reads back.
func (w writer) write(t *Topology, edges []edge) ([]byte, error) {
	var reordered []byte
	for _, spell := range w.spellings {
		file := spell(t, edges)
		read, err := w.readBack(file)
		switch {
		case err != nil || !sameNetwork(t, read):
		case slices.EqualFunc(t.Routers, read.Routers, func(a, b Router) bool { return a.Name == b.Name }):
			return file, nil
		case reordered == nil:
			reordered = file
		}
	}
	if reordered == nil {
		return nil, fmt.Errorf("%s cannot hold %s", w.title, w.obstacle(t, edges))
	}
	return reordered, nil
}

func (w writer) readBack(file []byte) (*Topology, error) {
	text, err := textfile.Decode("network"+w.extensions[0], bytes.NewReader(file))
	if err != nil {
		return nil, err
	}
	return (&source{File: text}).interpret(fileFormats)
}

// sameNetwork compares routers by name, in any order.
func sameNetwork(a, b *Topology) bool {
	facts := func(t *Topology) (list [][3]string) {
		for _, router := range t.Routers {
			list = append(list, [3]string{router.Name})
			for _, link := range router.Links {
				list = append(list, [3]string{router.Name, t.Routers[link.To].Name, t.Scale.Format(link.Weight)})
			}
		}
		slices.SortFunc(list, func(x, y [3]string) int { return slices.Compare(x[:], y[:]) })
		return list
	}
	return slices.Equal(facts(a), facts(b))
}

// obstacle names what keeps a network from reading back.
func (w writer) obstacle(t *Topology, edges []edge) string {
	holds := func(name string) bool {
		pair := &Topology{Routers: []Router{{Name: name, Links: []Link{{1, 1}}}, {Name: "other", Links: []Link{{0, 1}}}}}
		return slices.ContainsFunc(w.spellings, func(spell func(*Topology, []edge) []byte) bool {
			read, err := w.readBack(spell(pair, []edge{{0, 1, "1", "1"}}))
			return err == nil && sameNetwork(pair, read)
		})
	}
	for _, router := range t.Routers {
		if !isPlainName(router.Name) && !holds(router.Name) {
			return "the name " + display.Quote(router.Name)
		}
	}
	alone := slices.IndexFunc(t.Routers, func(r Router) bool { return len(r.Links) == 0 })
	if alone >= 0 && w.name == "list" {
		return display.Quote(t.Routers[alone].Name) + ", a router without links"
	}
	if _, err := w.readBack(w.spellings[0](t, edges)); err != nil {
		if placed, ok := errors.AsType[*textfile.Error](err); ok {
			err = placed.Err
		}
		return "this network, since reading it would fail: " + err.Error()
	}
	return "this network, since it would be read as another"
}
