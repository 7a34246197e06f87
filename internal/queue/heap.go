// Package queue is a priority queue that, unlike container/heap, does not
// allocate for each item.
package queue

// Heap yields the value with the least key first, and of equal keys the oldest.
// The zero Heap is empty.
type Heap[V any] struct {
	items  []item[V]
	pushed uint64
}

type item[V any] struct {
	key   int64
	order uint64
	value V
}

func (a *item[V]) before(b *item[V]) bool {
	return a.key < b.key || (a.key == b.key && a.order < b.order)
}

// Len returns the number of values.
func (h *Heap[V]) Len() int { return len(h.items) }

// Least returns the key that Pop would.
func (h *Heap[V]) Least() int64 { return h.items[0].key }

// Push adds a value.
func (h *Heap[V]) Push(key int64, value V) {
	h.pushed++
	h.items = append(h.items, item[V]{})
	h.rise(len(h.items)-1, item[V]{key, h.pushed, value})
}

func (h *Heap[V]) rise(hole int, it item[V]) {
	for ; hole > 0 && it.before(&h.items[(hole-1)/2]); hole = (hole - 1) / 2 {
		h.items[hole] = h.items[(hole-1)/2]
	}
	h.items[hole] = it
}

// Pop removes the first value.
func (h *Heap[V]) Pop() (int64, V) {
	first, end, hole := h.items[0], len(h.items)-1, 0
	for child := 1; child < end; hole, child = child, 2*child+1 {
		if child+1 < end && h.items[child+1].before(&h.items[child]) {
			child++
		}
		h.items[hole] = h.items[child]
	}
	h.rise(hole, h.items[end])
	h.items[end], h.items = item[V]{}, h.items[:end]
	return first.key, first.value
}
