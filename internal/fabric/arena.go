package fabric

import "slices"

const blockSize = 64 << 10 // Holds the largest datagram.

// arena is where datagrams wait for their arrival, many to a block. A block is used
// again once all that it held have arrived.
type arena struct {
	filling []byte
	// full is oldest first. The last so many have yet to be dated.
	full    []block
	undated int
	free    [][]byte
}

type block struct {
	bytes       []byte
	lastArrival int64
}

func (a *arena) clone(data []byte) []byte {
	if cap(a.filling)-len(a.filling) < len(data) {
		a.nextBlock()
	}
	start := len(a.filling)
	a.filling = append(a.filling, data...)
	return slices.Clip(a.filling[start:])
}

func (a *arena) nextBlock() {
	if a.filling != nil {
		a.full = append(a.full, block{bytes: a.filling})
		a.undated++
	}
	if last := len(a.free) - 1; last >= 0 {
		a.filling, a.free = a.free[last][:0], a.free[:last]
	} else {
		a.filling = make([]byte, 0, blockSize)
	}
}

// recycle is told the time, and the latest arrival of all that has been sent.
func (a *arena) recycle(now, lastArrival int64) {
	for ; a.undated > 0; a.undated-- {
		a.full[len(a.full)-a.undated].lastArrival = lastArrival
	}
	// At the very moment of an arrival, a command may come before it.
	for len(a.full) > 0 && a.full[0].lastArrival < now {
		a.free, a.full = append(a.free, a.full[0].bytes), a.full[1:]
	}
}
