package topology

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
)

// maxNesting is how deep the brackets or elements of a file may stand in each other.
const maxNesting = 64

// attribute is a key with its value, and their offset in the file.
type attribute struct {
	key, value string
	at         int
}

type attributes []attribute

// get returns the first value that is not empty, trying the keys in order.
func (list attributes) get(keys ...string) string {
	for _, key := range keys {
		for _, a := range list {
			if strings.EqualFold(a.key, key) && a.value != "" {
				return a.value
			}
		}
	}
	return ""
}

// with sets a value, in the place of an earlier one if there is one.
func (list attributes) with(a attribute) attributes {
	i := slices.IndexFunc(list, func(old attribute) bool { return old.key == a.key })
	if i < 0 {
		return append(list, a)
	}
	list[i] = a
	return list
}

func (list attributes) place() *Place {
	return cmp.Or(placeAt(list.get("lon", "longitude", "lng"), list.get("lat", "latitude"), true), placeAt(list.get("x"), list.get("y"), false))
}

func placeAt(x, y string, geographic bool) *Place {
	px, errX := strconv.ParseFloat(strings.TrimSpace(x), 64)
	py, errY := strconv.ParseFloat(strings.TrimSpace(y), 64)
	if errX != nil || errY != nil || !(math.Abs(px)+math.Abs(py) < 1e12) {
		return nil
	}
	return &Place{px, py, geographic && math.Abs(py) <= 90}
}

// flipped makes a Place of a position on a screen, where Y grows downward.
func flipped(p *Place) *Place {
	if p != nil {
		p.Y = 0 - p.Y
	}
	return p
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// collector gathers the nodes and edges of a format in which both have attributes.
// They may come in any order, so the builder gets them only at the end.
type collector struct {
	*source
	b     *builder
	nodes []graphNode
	byID  map[string]int
	// bundles holds each repeated edge once, which bounds the memory.
	bundles  []bundle
	byKind   map[edgeKind]int
	edges    int
	keys     []*edgeKey
	keyNamed map[string]*edgeKey

	// directed makes all edges directed.
	directed bool
	// firstKeys, if any edge has one, are the only keys with weights, the best first.
	firstKeys []string
	// lastKey has the weight only if a label has not.
	lastKey string
	// byPosition lets the edges name all their ends by position, or all by label.
	byPosition bool
}

type graphNode struct {
	id, label string
	place     *Place
	at        int
	// group marks a frame around other nodes, which is a router only if it has an edge.
	group bool
	// onlyMentioned marks a node that the file may yet describe.
	onlyMentioned bool
}

// edgeKind is what parallel edges must share to be merged at once.
type edgeKind struct {
	ends     [2]string
	directed bool
	key      *edgeKey // It has the weight, or is nil.
}

type bundle struct {
	edgeKind
	at           [2]int
	count        int
	weight, back float64
	hasBack      bool
}

func newCollector(s *source, b *builder) *collector {
	return &collector{source: s, b: b, byID: map[string]int{}, byKind: map[edgeKind]int{}, keyNamed: map[string]*edgeKey{}}
}

func (s *source) errorAt(offset int, format string, args ...any) error {
	return s.Errorf(s.LineAt(offset), format, args...)
}

func (c *collector) addNode(n graphNode) error {
	i, known := c.byID[n.id]
	if known && c.nodes[i].onlyMentioned {
		c.nodes[i] = n
		return nil
	}
	if known {
		return c.errorAt(n.at, "the id %s is used twice", display.Quote(n.id))
	}
	if len(c.nodes) == MaxRouters {
		return c.errorAt(n.at, "a lab has at most %d routers", MaxRouters)
	}
	c.byID[n.id], c.nodes = len(c.nodes), append(c.nodes, n)
	return nil
}

// mention adds a node that needs no declaration, unless it is known.
func (c *collector) mention(id string, at int) error {
	if _, known := c.byID[id]; known {
		return nil
	}
	return c.addNode(graphNode{id: id, at: at, onlyMentioned: true})
}

// addEdge does not keep list, so the caller may use it again.
func (c *collector) addEdge(from, to attribute, directed bool, list attributes) error {
	w, err := c.weigh(list)
	if err != nil {
		return err
	}
	c.edges++
	kind := edgeKind{[2]string{from.value, to.value}, directed && !w.hasBack, w.key}
	i, known := c.byKind[kind]
	if !known {
		i = len(c.bundles)
		c.byKind[kind] = i
		c.bundles = append(c.bundles, bundle{edgeKind: kind, at: [2]int{from.at, to.at}, weight: w.weight, back: w.back})
	}
	// One line of DOT can stand for a great many edges, so their number is bounded too.
	if len(c.bundles) > 4*maxLinks || c.edges > len(c.Text)+2*maxLinks {
		return c.errorAt(from.at, "a lab has at most %d links", maxLinks)
	}
	e := &c.bundles[i]
	e.count, e.weight, e.back, e.hasBack = e.count+1, min(e.weight, w.weight), min(e.back, w.back), e.hasBack || w.hasBack
	return nil
}

// build hands all that was gathered to the builder.
func (c *collector) build() error {
	if err := c.settleKeys(); err != nil {
		return err
	}
	c.dropGroups()
	if err := c.addRouters(); err != nil {
		return err
	}
	index := c.chooseIndex()
	unweighted := 0
	for _, e := range c.bundles {
		var ends [2]int
		for i, id := range e.ends {
			var found bool
			if ends[i], found = index[id]; !found {
				return c.errorAt(e.at[i], "the %s %s is no node's id", [...]string{"source", "target"}[i], display.Quote(id))
			}
		}
		if e.key == nil || !e.key.counts {
			e.weight, e.back, unweighted = 1, 1, unweighted+e.count
		}
		if err := c.b.link(ends[0], ends[1], e.weight, e.back, (e.directed || c.directed) && !e.hasBack); err != nil {
			return c.errorAt(e.at[0], "%w", err)
		}
		if ends[0] == ends[1] {
			c.b.selfLoops += e.count - 1
		} else {
			c.b.parallels += e.count - 1
		}
	}
	if unweighted > 0 && unweighted < c.edges {
		c.b.notef("gave weight 1 to %s without one", display.Count(unweighted, "edge"))
	}
	return nil
}

func (c *collector) dropGroups() {
	linked := map[string]bool{}
	for _, e := range c.bundles {
		linked[e.ends[0]], linked[e.ends[1]] = true, true
	}
	before := len(c.nodes)
	c.nodes = slices.DeleteFunc(c.nodes, func(n graphNode) bool { return n.group && !linked[n.id] })
	if len(c.nodes) < before {
		c.b.skipf("%s around other nodes", display.Count(before-len(c.nodes), "frame"))
	}
}

// addRouters names each node by its label, or else its id, or both if it must.
func (c *collector) addRouters() error {
	uses, renamed := map[string]int{}, 0
	for _, n := range c.nodes {
		uses[n.label]++
	}
	for _, n := range c.nodes {
		name := cmp.Or(n.label, n.id)
		unique := name == "" || uses[name] == 0 || (uses[name] == 1 && name == n.label)
		if !unique {
			renamed++
			for uses[name] > 0 {
				name += "_" + n.id
			}
		}
		uses[name] = max(uses[name], 1)
		i, err := c.b.router(name)
		if err != nil {
			return c.errorAt(n.at, "%w", err)
		}
		c.b.routers[i].Place = n.place
	}
	if renamed > 0 {
		c.b.notef("added the id to %s that would not be unique", display.Count(renamed, "name"))
	}
	return nil
}

// chooseIndex returns the routers by the words that the edges use for them.
func (c *collector) chooseIndex() map[string]int {
	byID, byPosition := map[string]int{}, map[string]int{}
	for i, n := range c.nodes {
		byID[n.id], byPosition[strconv.Itoa(i)] = i, i
	}
	serves := func(index map[string]int) bool {
		return !slices.ContainsFunc(c.bundles, func(e bundle) bool {
			_, hasFrom := index[e.ends[0]]
			_, hasTo := index[e.ends[1]]
			return !hasFrom || !hasTo
		})
	}
	switch {
	case !c.byPosition || serves(byID):
	case serves(c.b.index):
		return c.b.index
	case serves(byPosition):
		c.b.notef("took the ends of the links for positions in the list of nodes, counted from 0")
		return byPosition
	}
	return byID
}
