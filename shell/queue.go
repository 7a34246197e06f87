package shell

import (
	"context"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// Unasked lines are dropped past dropAbove bytes, and commands wait past
	// waitAbove. The gap keeps commands running while a flood fills the queue.
	dropAbove = 4 << 20
	waitAbove = 8 << 20
	// chunkSize is small enough that a slow reader is seen to make progress.
	chunkSize = 4096
	patience  = time.Second
)

// queue stands between the router and a writer that may block.
type queue struct {
	w        io.Writer
	dropped  atomic.Uint64
	progress chan struct{}

	mu    sync.Mutex
	texts []string
	size  int // Includes the chunk being written; a writer runs while it is above zero.
}

func newQueue(w io.Writer) *queue {
	return &queue{w: w, progress: make(chan struct{}, 1)}
}

func (q *queue) put(text string, droppable bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if droppable && q.size > dropAbove {
		q.dropped.Add(1)
		return
	}
	if q.size == 0 {
		go q.write()
	}
	q.texts, q.size = append(q.texts, text), q.size+len(text)
}

func (q *queue) write() {
	for chunk := q.next(nil); len(chunk) > 0; chunk = q.next(chunk) {
		_, _ = q.w.Write(chunk) // A reader that has gone must not stop the router.
	}
}

// next accounts for the chunk that was written, and returns the following one.
func (q *queue) next(written []byte) []byte {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.size -= len(written)
	chunk := written[:0]
	for len(q.texts) > 0 && len(chunk) < chunkSize {
		chunk = append(chunk, q.texts[0]...)
		q.texts[0], q.texts = "", q.texts[1:]
	}
	select {
	case q.progress <- struct{}{}:
	default:
	}
	return chunk
}

func (q *queue) above(size int) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.size > size
}

func (q *queue) throttle(ctx context.Context) {
	for q.above(waitAbove) && ctx.Err() == nil {
		select {
		case <-q.progress:
		case <-ctx.Done():
		}
	}
}

// drain waits until all is written, or ctx has ended and the reader has stalled.
func (q *queue) drain(ctx context.Context) {
	for q.above(0) {
		select {
		case <-q.progress:
		case <-time.After(patience):
			if ctx.Err() != nil {
				return
			}
		}
	}
}
