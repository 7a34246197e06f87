package rip

import (
	"math/bits"
	"math/rand/v2"
)

// index finds a destination's slot by linear probing. It holds no addresses,
// since whoever looks for a route is about to read it anyway.
type index struct {
	cells []slot // A slot plus one, or zero. At most half are taken.
	shift uint8  // Turns a hash into a place in cells.
	salt  ip4    // Keeps a sender from knowing which addresses collide.
}

// home is the first cell to look in.
func (x *index) home(dest ip4) int {
	const golden = 0x9e3779b9 // Spreads consecutive addresses evenly.
	return int((dest ^ x.salt) * golden >> x.shift)
}

// cell returns the cell that holds dest, or else the empty one that would.
func (t *table) cell(dest ip4) *slot {
	x := &t.index
	for i := x.home(dest); ; i = (i + 1) & (len(x.cells) - 1) {
		if c := &x.cells[i]; *c == 0 || t.route(*c-1).dest == dest {
			return c
		}
	}
}

func (t *table) find(dest ip4) (s slot, known bool) {
	s = *t.cell(dest) - 1
	return s, s >= 0
}

// reindex builds the index anew, with room for at least one more destination.
func (t *table) reindex() {
	width := max(5, bits.Len(uint(t.size()))+1)
	t.index = index{cells: make([]slot, 1<<width), shift: uint8(32 - width), salt: ip4(rand.Uint32())}
	for s := range t.end {
		if dest := t.route(s).dest; dest != 0 {
			*t.cell(dest) = s + 1
		}
	}
}
