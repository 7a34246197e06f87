package rip

import (
	"bytes"
	"slices"
	"time"
)

// expectedUntil is how long a route to dest may be waited for. Among loop-free
// routers, a way around a failure takes a request and its answer.
func (g *Gateway) expectedUntil(now time.Time, dest ip4) time.Time {
	s, known := g.table.find(dest)
	if !known || !slices.ContainsFunc(g.neighbors, func(n *neighbor) bool { return n.session != nil }) {
		return now
	}
	switch r := g.table.row(s); {
	case r.lack == starved:
		return now.Add(holdTime)
	case r.bound != 0:
		return g.timeOf(r.setback().lostAt.add(holdTime))
	}
	return now
}

// hold keeps a packet until a route appears, and reports whether it could.
func (g *Gateway) hold(now time.Time, p packet, until time.Time) bool {
	if !g.held.Admits(now, until, len(p.bytes)) {
		return false
	}
	p.bytes = bytes.Clone(p.bytes)
	g.held.Hold(p, until, len(p.bytes))
	return true
}

func (g *Gateway) releaseHeld(now time.Time) {
	g.held.Release(now, func(p packet) bool { return g.pass(now, p) }, func(p packet) { g.giveUp(now, p) })
}
