package rip

import (
	"math"
	"slices"
)

// slot numbers a destination.
type slot int32

const unreachable = math.MaxUint32

// table has a row for each destination and a column for each neighbor. The rows
// lie in pages, so that a new destination moves no other.
type table struct {
	pages     []page
	index     index
	width     int    // Columns in a row, with the free ones.
	end       slot   // All slots are below this.
	reachable int    // How many routes have a next hop.
	changed   []slot // Since the last updates.

	preloaded uint32 // Keeps the compiler from dropping the reads of preload.go.

	freeSlots   []slot
	freeColumns []int
}

const pageRows = 64

type page struct {
	routes   *[pageRows]route
	entries  []entry            // Row by row.
	numbers  []numbers          // Beside the entries. Nil while all are zero.
	setbacks *[pageRows]setback // Nil while all are zero.
}

// route is derived from the entries of its row, by choose alone.
type route struct {
	dest  ip4    // Zero in a free slot.
	cost  uint32 // Valid if hops > 0, and above the cap otherwise.
	seq   seqno
	bound uint32 // The least cost that it has had under seq, or zero.
	hops  uint16 // How many entries are next hops.

	changed bool // It is in table.changed.
	lack    lack
}

// lack is why a destination that is offered has no next hop.
type lack uint8

const (
	noLack      lack = iota
	starved          // It has offers within the cap, but none is feasible.
	capped           // It has offers, but all above the cap.
	capReported      // It is capped, and the user knows.
)

// setback is when a route last got worse.
type setback struct {
	lostAt instant // When it lost its next hops.
	// risingUntil is how long after its cost rose it may be counting to infinity.
	risingUntil instant
}

// row is all that we know of one destination. It is valid until the table grows.
type row struct {
	*route
	slot  slot
	page  *page
	first int // Where its entries begin in the page.
}

func (t *table) size() int { return int(t.end) - len(t.freeSlots) }

func (t *table) route(s slot) *route { return &t.pages[uint(s)/pageRows].routes[uint(s)%pageRows] }

func (t *table) row(s slot) row {
	p, i := &t.pages[uint(s)/pageRows], uint(s)%pageRows
	return row{&p.routes[i], s, p, int(i) * t.width}
}

// rows yields the row of every slot, also of the free ones, which are blank.
func (t *table) rows(yield func(row) bool) {
	for s := range t.end {
		if !yield(t.row(s)) {
			return
		}
	}
}

func (r row) entry(n *neighbor) *entry { return &r.page.entries[r.first+n.column] }

// hasNumbers is false if the route's number and all of its entries' are zero.
func (r row) hasNumbers() bool { return r.seq != 0 || r.page.numbers != nil }

func (r row) numbers(n *neighbor) numbers {
	if r.page.numbers == nil {
		return numbers{}
	}
	return r.page.numbers[r.first+n.column]
}

func (r row) setNumbers(n *neighbor, to numbers) {
	if r.page.numbers == nil {
		if to == (numbers{}) {
			return
		}
		r.page.numbers = make([]numbers, len(r.page.entries))
	}
	r.page.numbers[r.first+n.column] = to
}

func (r row) setback() setback {
	if r.page.setbacks == nil {
		return setback{}
	}
	return r.page.setbacks[r.slot%pageRows]
}

func (r row) editSetback() *setback {
	if r.page.setbacks == nil {
		r.page.setbacks = new([pageRows]setback)
	}
	return &r.page.setbacks[r.slot%pageRows]
}

// forgetHeard drops what the neighbor has said. It must not be a next hop.
func (r row) forgetHeard(n *neighbor) {
	e, seq := r.entry(n), r.numbers(n)
	e.heard, e.heardIn, seq.offer, seq.wants = 0, 0, 0, 0
	r.setNumbers(n, seq)
}

// forgetTold drops what we have said to the neighbor.
func (r row) forgetTold(n *neighbor) {
	e, seq := r.entry(n), r.numbers(n)
	e.said, e.toldIn, seq.told, seq.asked = 0, 0, 0, 0
	r.setNumbers(n, seq)
}

func (r row) forget(n *neighbor) {
	r.forgetHeard(n)
	r.forgetTold(n)
}

// rowFor returns the destination's row, which it adds if there is none.
func (t *table) rowFor(dest ip4) row {
	if s, known := t.find(dest); known {
		return t.row(s)
	}
	if 2*t.size() >= len(t.index.cells) {
		t.reindex()
	}
	s := t.takeSlot()
	*t.cell(dest) = s + 1
	*t.route(s) = route{dest: dest, cost: unreachable}
	return t.row(s)
}

func (t *table) takeSlot() (s slot) {
	if last := len(t.freeSlots) - 1; last >= 0 {
		s, t.freeSlots = t.freeSlots[last], t.freeSlots[:last]
		return s
	}
	if t.end%pageRows == 0 {
		t.pages = append(t.pages, page{routes: new([pageRows]route), entries: make([]entry, pageRows*t.width)})
	}
	t.end++
	return t.end - 1
}

func (t *table) takeColumn() (column int) {
	if len(t.freeColumns) == 0 {
		t.widen()
	}
	column, t.freeColumns = t.freeColumns[0], t.freeColumns[1:]
	return column
}

func (t *table) freeColumn(n *neighbor) {
	for r := range t.rows {
		r.forget(n)
	}
	t.freeColumns = append(t.freeColumns, n.column)
}

// widen has to copy every row, so it gives a hub many columns at a time.
func (t *table) widen() {
	wider := t.width + max(1, t.width/4)
	for i := range t.pages {
		p := &t.pages[i]
		p.entries = widened(p.entries, t.width, wider)
		if p.numbers != nil {
			p.numbers = widened(p.numbers, t.width, wider)
		}
	}
	for ; t.width < wider; t.width++ {
		t.freeColumns = append(t.freeColumns, t.width)
	}
}

func widened[Cell any](cells []Cell, width, wider int) []Cell {
	grown := make([]Cell, pageRows*wider)
	for i := range pageRows {
		copy(grown[i*wider:], cells[i*width:][:width])
	}
	return grown
}

// sweep frees the slots of destinations that nobody speaks of any more.
func (g *Gateway) sweep(lostBefore instant) {
	t := &g.table
	before := t.size()
	if t.reachable == before {
		return
	}
	for r := range t.rows {
		if r.dest == 0 || r.hops > 0 || r.changed || r.setback().lostAt > lostBefore || slices.ContainsFunc(g.neighbors, r.inUse) {
			continue
		}
		for _, n := range g.neighbors {
			r.forget(n)
		}
		*r.route, *r.editSetback() = route{}, setback{}
		t.freeSlots = append(t.freeSlots, r.slot)
	}
	if t.size() < before {
		t.reindex()
	}
}

func (r row) inUse(n *neighbor) bool {
	e, x := r.entry(n), n.session
	return e.offered() || e.told() != 0 || (x != nil && (e.toldIn > x.acked || e.heardIn > x.received.complete()))
}
