package lab

import (
	"slices"

	"udprip/internal/console"
)

type state uint8

const (
	killed state = iota
	running
	outside
)

// observer mirrors the links and every router's table. It knows at each moment
// how many entries differ from the reference, and finds forwarding loops.
// Routers are indexes here.
type observer struct {
	states []state
	links  []weights
	cuts   map[[2]int]bool
	tables [][]mirrored // By router, then destination.

	// reference is nil when the network has changed since it was computed.
	reference *reference
	version   int // Counts those changes.
	wrong     int
	wrongAt   []int // By router.

	// disordered marks the destinations toward which some next hop may have cost
	// no less than its user. Toward the others, no loop need be looked for.
	disordered []bool

	identity []int32 // Backs every set of one next hop, which is most of them.
	visited  []uint64
	search   uint64
}

type mirrored struct {
	via  []int32
	cost console.Cost
	// upstream counts the routers that forward to this one. Without any, it
	// cannot be in a loop.
	upstream uint16
	wrong    bool
}

func newObserver(size int) *observer {
	o := &observer{states: make([]state, size), cuts: map[[2]int]bool{}, visited: make([]uint64, size), disordered: make([]bool, size), wrongAt: make([]int, size)}
	for i := range size {
		o.links = append(o.links, weights{})
		o.tables = append(o.tables, make([]mirrored, size))
		o.identity = append(o.identity, int32(i))
	}
	return o
}

func (o *observer) outdate() { o.reference, o.version = nil, o.version+1 }

func (o *observer) setState(router int, s state) {
	o.outdate()
	if o.states[router] = s; s == killed {
		clear(o.links[router])
		for dest := range o.tables[router] {
			o.setRoute(router, dest, 0, nil)
		}
	}
}

// setLink with weight zero removes the link.
func (o *observer) setLink(from, to int, weight console.Cost) {
	o.outdate()
	if o.links[from][to] = weight; weight == 0 {
		delete(o.links[from], to)
	}
}

func ends(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

func (o *observer) isCut(a, b int) bool { return len(o.cuts) > 0 && o.cuts[ends(a, b)] }

func (o *observer) setCut(a, b int, cut bool) {
	o.outdate()
	if o.cuts[ends(a, b)] = true; !cut {
		delete(o.cuts, ends(a, b))
	}
}

// working returns the links that both ends have, and that are not cut.
func (o *observer) working() [][]arc {
	arcs := make([][]arc, len(o.links))
	for from, links := range o.links {
		for to, weight := range links {
			if o.links[to][from] != 0 && !o.isCut(from, to) {
				arcs[from] = append(arcs[from], arc{int32(to), weight})
			}
		}
		slices.SortFunc(arcs[from], func(a, b arc) int { return int(a.to - b.to) })
	}
	return arcs
}

func (o *observer) setReference(r *reference) {
	o.reference, o.wrong = r, 0
	clear(o.wrongAt)
	for router, table := range o.tables {
		for dest := range table {
			table[dest].wrong = false
			o.judge(router, dest)
		}
	}
}

func (o *observer) judge(router, dest int) {
	entry := &o.tables[router][dest]
	if entry.wrong {
		o.wrong--
		o.wrongAt[router]--
	}
	entry.wrong = o.states[router] == running && !o.reference.agrees(router, dest, entry.cost, entry.via)
	if entry.wrong {
		o.wrong++
		o.wrongAt[router]++
	}
}

// setRoute records a route, whose next hops are sorted. It returns the loop
// that the change has closed, or nil.
func (o *observer) setRoute(router, dest int, cost console.Cost, via []int32) (loop []int32) {
	entry := &o.tables[router][dest]
	old := entry.via
	o.noteOrder(entry, dest, cost, via)
	entry.cost = cost
	if !slices.Equal(old, via) {
		if len(via) == 1 {
			entry.via = o.identity[via[0] : via[0]+1]
		} else {
			entry.via = append([]int32(nil), via...)
		}
		for _, hop := range old {
			o.tables[hop][dest].upstream--
		}
		for _, hop := range via {
			o.tables[hop][dest].upstream++
			if loop == nil && !slices.Contains(old, hop) {
				loop = o.loopThrough(router, int(hop), dest)
			}
		}
	}
	if o.reference != nil {
		o.judge(router, dest)
	}
	return loop
}

func (o *observer) noteOrder(entry *mirrored, dest int, cost console.Cost, via []int32) {
	rises := len(via) > 0 && entry.upstream > 0 && (len(entry.via) == 0 || cost > entry.cost)
	if rises || slices.ContainsFunc(via, func(hop int32) bool { return o.tables[hop][dest].cost >= cost }) {
		o.disordered[dest] = true
	}
}

// loopThrough returns a circle of next hops that begins with router and hop, or
// nil. A cut link carries nothing, and so closes no circle.
func (o *observer) loopThrough(router, hop, dest int) []int32 {
	if !o.disordered[dest] || o.tables[router][dest].upstream == 0 {
		return nil
	}
	o.search++
	loop := o.wayBack(router, hop, router, dest)
	if loop != nil {
		loop = append(loop, int32(router))
		slices.Reverse(loop)
	}
	return loop
}

// wayBack returns, reversed, a way from here to home, having come from previous.
func (o *observer) wayBack(previous, here, home, dest int) []int32 {
	switch {
	case o.isCut(previous, here) || o.visited[here] == o.search:
		return nil
	case here == home:
		return []int32{int32(home)}
	}
	o.visited[here] = o.search
	for _, hop := range o.tables[here][dest].via {
		if way := o.wayBack(here, int(hop), home, dest); way != nil {
			return append(way, int32(here))
		}
	}
	return nil
}

// loopsAcross calls found with the loops that run over the link between a and b.
func (o *observer) loopsAcross(a, b int, found func(dest int, loop []int32)) {
	for _, link := range [][2]int{{a, b}, {b, a}} {
		for dest, entry := range o.tables[link[0]] {
			if !slices.Contains(entry.via, int32(link[1])) {
				continue
			}
			if loop := o.loopThrough(link[0], link[1], dest); loop != nil {
				found(dest, loop)
			}
		}
	}
}
