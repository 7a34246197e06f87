package rip

// In a large lab, hardly a row is in the cache when its router's turn comes. The
// processor waits for each in turn while it chooses routes, but for many at once
// in loops as short as these. They change no result.

// preloadChanges reads the rows that the changes of a part are likely to concern.
func (t *table) preloadChanges(changes []change) {
	x, sum := &t.index, uint32(0)
	for i := range changes {
		sum += uint32(x.cells[x.home(changes[i].dest)])
	}
	for i := range changes {
		sum += t.touch(max(0, x.cells[x.home(changes[i].dest)]-1))
	}
	t.preloaded = sum
}

func (t *table) preloadSlots(slots []slot) {
	var sum uint32
	for _, s := range slots {
		sum += t.touch(s)
	}
	t.preloaded = sum
}

// touch reads a route and both ends of its row.
func (t *table) touch(s slot) uint32 {
	r := t.row(s)
	return r.cost + r.page.entries[r.first].heard + r.page.entries[r.first+t.width-1].heard
}
