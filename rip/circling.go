package rip

import (
	"bytes"
	"hash/maphash"
	"net/netip"
	"time"
)

// UDPRIP has no hop limit, and a plain router refuses a field that could carry
// one. So a router counts how often the same message passes. Someone may honestly
// send the same message again and again, so it counts only where a loop shows.

// circling counts the passes of suspect messages, by their fingerprints.
type circling struct {
	passes  map[uint64]uint8
	seed    maphash.Seed
	counted time.Time // When the last was counted.
}

// endsCircling reports whether the message has passed too often, and is dropped.
func (g *Gateway) endsCircling(now time.Time, from netip.Addr, m *message) bool {
	if !g.mayCircle(now, from, m) {
		return false
	}
	c := &g.circling
	if len(c.passes) == maxSuspects || now.Sub(c.counted) > silentPeriods*g.config.Period {
		c.passes, c.seed = map[uint64]uint8{}, maphash.MakeSeed()
	}
	c.counted = now
	key := m.fingerprint(c.seed)
	if c.passes[key] < maxPasses {
		c.passes[key]++
		return false
	}
	delete(c.passes, key) // The next one like it is a new message.
	g.stats.Dropped++
	g.warn(m.source.addr(), "dropped a message from %s to %s that goes in circles: it has passed here %d times", m.source, m.destination, maxPasses)
	return true
}

// mayCircle looks for the signs of a loop. Every loop has a plain router in it, so
// it is enough to watch where we hand a message to one, for it to pass on.
func (g *Gateway) mayCircle(now time.Time, from netip.Addr, m *message) bool {
	var own [len(`"255.255.255.255"`)]byte
	hasBeenHere := m.source == g.self || (m.kind == kindTrace && bytes.Contains(m.value(m.list), g.self.appendQuoted(own[:0])))
	if hasBeenHere {
		return true
	}
	s, known := g.table.find(m.destination)
	if !known {
		return false
	}
	r := g.table.row(s)
	countingUp := func() bool { return g.instantOf(now) < r.setback().risingUntil }
	for _, n := range g.neighbors {
		if n.session == nil && r.entry(n).nextHop() && n.ip != m.destination && (from == n.addr.Addr() || countingUp()) {
			return true
		}
	}
	return false
}

// fingerprint leaves out what changes on the way: a ttl, and a trace's list.
func (m *message) fingerprint(seed maphash.Seed) uint64 {
	type identity struct {
		kind                kind
		source, destination ip4
		payload             uint64
	}
	return maphash.Comparable(seed, identity{m.kind, m.source, m.destination, maphash.Bytes(seed, m.value(m.payload))})
}
