package rip

import (
	"bytes"
	"time"

	"udprip/internal/node"
)

// heldMessages wait for routes that are expected shortly.
type heldMessages struct {
	queue []heldMessage
	bytes int
	// learningUntil is how long our own messages wait for a new link's routes,
	// so that a trace may follow an add at once.
	learningUntil time.Time
}

type heldMessage struct {
	packet
	until time.Time
}

// hold keeps a packet until a route appears, and reports whether it could.
func (g *Gateway) hold(now time.Time, p packet, until time.Time) bool {
	h := &g.held
	if !now.Before(until) || h.bytes+len(p.bytes) > maxHeldBytes {
		return false
	}
	p.bytes = bytes.Clone(p.bytes)
	h.queue = append(h.queue, heldMessage{p, until})
	h.bytes += len(p.bytes)
	g.timers.hold.NoLaterThan(until)
	return true
}

func (h *heldMessages) recheck(now time.Time, alarm *node.Alarm) {
	if len(h.queue) > 0 {
		alarm.NoLaterThan(now)
	}
}

func (g *Gateway) releaseHeld(now time.Time) {
	h := &g.held
	queue := h.queue
	h.queue = nil
	for _, held := range queue {
		switch {
		case g.pass(now, held.packet):
		case now.Before(held.until):
			h.queue = append(h.queue, held)
			g.timers.hold.NoLaterThan(held.until)
			continue
		default:
			g.giveUp(now, held.packet)
		}
		h.bytes -= len(held.bytes)
	}
}
