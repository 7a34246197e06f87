package rip

import (
	"bytes"
	"slices"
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

// expectedUntil is how long a route to dest may be waited for. Among loop-free
// routers, a way around a failure takes a request and its answer.
func (g *Gateway) expectedUntil(now time.Time, dest ip4) time.Time {
	s, known := g.table.slots[dest]
	if !known || !slices.ContainsFunc(g.neighbors, func(n *neighbor) bool { return n.session != nil }) {
		return now
	}
	switch r := &g.table.routes[s]; {
	case r.starved:
		return now.Add(holdTime)
	case r.bound != 0:
		return g.started.Add(r.lostAt + holdTime)
	}
	return now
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
			if held.source != g.self {
				g.stats.Forwarded++
			}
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
