package babel

import (
	"math/bits"
	"time"
)

const historyLength = 16

// history is which of a neighbor's last Hellos of one kind have come (RFC 8966, A.1).
type history struct {
	// bits has the latest Hello lowest. Only length of them were ever due.
	bits     uint16
	length   int
	expected uint16
	interval time.Duration
	// missedAt is when the next Hello counts as lost.
	missedAt moment
}

func (h *history) isEmpty() bool { return h.bits == 0 }

// showsRestart reports whether the seqno is too far from the expected one to be of the same run.
func (h *history) showsRestart(seqno uint16) bool {
	gap := int(int16(seqno - h.expected))
	return !h.isEmpty() && (gap > historyLength || gap < -historyLength)
}

// record notes a Hello. One without an interval leaves the last promise in force. If there never
// was one, the usual interval stands in, so that the history still runs out.
func (h *history) record(now moment, seqno uint16, interval, usual time.Duration) {
	gap := int(int16(seqno - h.expected))
	switch {
	case h.isEmpty():
		*h = history{interval: usual, missedAt: now + usual*3/2}
	case gap < 0: // We counted Hellos as lost that were never sent.
		h.bits, h.length = h.bits>>-gap, max(h.length+gap, 0)
	default:
		h.shift(gap)
	}
	h.shift(1)
	h.bits, h.expected = h.bits|1, seqno+1
	if interval > 0 {
		h.interval, h.missedAt = interval, now+interval*3/2
	}
}

func (h *history) shift(count int) {
	h.bits, h.length = h.bits<<count, min(h.length+count, historyLength)
}

// age counts the Hellos that are overdue.
func (h *history) age(now moment) {
	for !h.isEmpty() && h.missedAt <= now {
		h.shift(1)
		h.expected, h.missedAt = h.expected+1, h.missedAt+h.interval
	}
}

func (h *history) deadline() moment {
	if h.isEmpty() {
		return never
	}
	return h.missedAt
}

// lost returns how many of the last few Hellos did not come.
func (h *history) lost(last int) int {
	last = min(last, h.length)
	return last - bits.OnesCount16(h.bits<<(historyLength-last))
}

// twoOfThree does not count against a neighbor the Hellos from before we met it.
func (h *history) twoOfThree() bool { return !h.isEmpty() && h.lost(3) <= 1 }
