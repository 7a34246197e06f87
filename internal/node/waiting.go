package node

import "time"

const maxWaitingBytes = 1 << 20

// Waiting holds messages for routes that are expected shortly. Its Alarm is due
// when Release should be called.
type Waiting[M any] struct {
	Alarm
	queue []waiter[M]
	bytes int
}

type waiter[M any] struct {
	message M
	size    int
	until   time.Time
}

// Admits reports whether there is time and room to hold a message.
func (w *Waiting[M]) Admits(now, until time.Time, size int) bool {
	return now.Before(until) && w.bytes+size <= maxWaitingBytes
}

// Hold keeps a message that was admitted.
func (w *Waiting[M]) Hold(message M, until time.Time, size int) {
	w.queue, w.bytes = append(w.queue, waiter[M]{message, size, until}), w.bytes+size
	w.NoLaterThan(until)
}

// Recheck notes that a route has changed.
func (w *Waiting[M]) Recheck(now time.Time) {
	if len(w.queue) > 0 {
		w.NoLaterThan(now)
	}
}

// Release offers each message to pass, and gives up those whose time is over.
func (w *Waiting[M]) Release(now time.Time, pass func(M) bool, giveUp func(M)) {
	queue := w.queue
	w.queue, w.bytes = nil, 0
	for _, held := range queue {
		switch {
		case pass(held.message):
		case now.Before(held.until):
			w.Hold(held.message, held.until, held.size)
		default:
			giveUp(held.message)
		}
	}
}
