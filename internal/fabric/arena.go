package fabric

import (
	"slices"
	"sync"
)

const blockSize = 64 << 10 // Holds the largest datagram.

var freeBlocks = sync.Pool{New: func() any { return new([blockSize]byte) }}

// arena is where datagrams wait for their arrival, many to a block. A block is used
// again once all that it held have arrived.
type arena struct {
	filling []byte
	// full is oldest first. The last so many have yet to be dated.
	full    []block
	undated int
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
	a.filling = freeBlocks.Get().(*[blockSize]byte)[:0]
}

// recycle is told up to when all has arrived, and the last arrival of all that was sent.
func (a *arena) recycle(delivered, lastArrival int64) {
	for ; a.undated > 0; a.undated-- {
		a.full[len(a.full)-a.undated].lastArrival = lastArrival
	}
	done := 0
	for ; done < len(a.full) && a.full[done].lastArrival <= delivered; done++ {
		freeBlocks.Put((*[blockSize]byte)(a.full[done].bytes[:blockSize]))
	}
	a.full = slices.Delete(a.full, 0, done)
}
