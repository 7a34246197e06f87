package fabric

import (
	"sync"
	"sync/atomic"
)

// block is where datagrams wait for their arrival, many to an allocation.
type block struct {
	// users counts its datagrams, and the worker that still fills it.
	users atomic.Int32
	bytes []byte
}

const blockSize = 16 << 10

var freeBlocks = sync.Pool{New: func() any { return &block{bytes: make([]byte, blockSize)} }}

func (b *block) release() {
	if b != nil && b.users.Add(-1) == 0 {
		freeBlocks.Put(b)
	}
}

// stored is a part of a block, which its holder must release.
type stored struct {
	*block
	start, end int32
}

func (s stored) data() []byte { return s.bytes[s.start:s.end:s.end] }

// store copies a datagram behind the last one, and becomes it.
func (s *stored) store(data []byte) stored {
	if s.block == nil || int(s.end)+len(data) > len(s.bytes) {
		s.release()
		*s = stored{block: freeBlocks.Get().(*block)}
		if len(data) > len(s.bytes) {
			s.bytes = make([]byte, len(data))
		}
		s.users.Store(1)
	}
	s.start, s.end = s.end, s.end+int32(copy(s.bytes[s.end:], data))
	s.users.Add(1)
	return *s
}
