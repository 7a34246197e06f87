package queue

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	. "udprip/internal/testkit"
)

func TestAHeapIsAStableSort(t *testing.T) {
	var h Heap[int64]
	var want [][2]int64
	random := rand.New(rand.NewPCG(1, 1))
	for i := range int64(5000) {
		if h.Len() == 0 || random.IntN(5) < 3 {
			key := random.Int64N(50)
			h.Push(key, i)
			want = append(want, [2]int64{key, i})
			continue
		}
		slices.SortStableFunc(want, func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) })
		Equal(t, h.Least(), want[0][0])
		key, value := h.Pop()
		Equal(t, [2]int64{key, value}, want[0])
		want = want[1:]
	}
}
