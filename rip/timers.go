package rip

import (
	"math"
	"time"

	"udprip/internal/node"
)

// instant is a time counted from the Gateway's start, which takes a fraction of
// the work of a time.Time to compare and to add to.
type instant time.Duration

const (
	longAgo instant = math.MinInt64
	never   instant = math.MaxInt64
)

func (t instant) add(d time.Duration) instant         { return t + instant(d) }
func (t instant) since(earlier instant) time.Duration { return time.Duration(t - earlier) }

func (g *Gateway) instantOf(t time.Time) instant { return instant(t.Sub(g.started)) }
func (g *Gateway) timeOf(t instant) time.Time    { return g.started.Add(time.Duration(t)) }

// alarm is a node.Alarm for instants.
type alarm struct{ at instant }

func (a *alarm) noLaterThan(t instant) { a.at = min(a.at, t) }

// due reports whether the alarm's time has come, and if so clears it.
func (a *alarm) due(now instant) bool {
	if now < a.at {
		return false
	}
	a.at = never
	return true
}

type timers struct {
	periodic   instant
	owed       alarm // A neighbor is owed an update.
	changes    alarm // Changes wait to be sent.
	expiry     alarm // No neighbor expires before this.
	capped     alarm
	caution    alarm
	lost       alarm   // Parts of a neighbor's stream are missing.
	quietUntil instant // Changes are gathered until then.
}

func newTimers(period time.Duration) timers {
	off := alarm{never}
	return timers{periodic: instant(period), owed: off, changes: off, expiry: off, capped: off, caution: off, lost: off, quietUntil: longAgo}
}

// Deadline is when Tick is next due. Any other call may move it.
func (g *Gateway) Deadline() time.Time {
	t := &g.timers
	first := min(t.periodic, t.owed.at, t.changes.at, t.expiry.at, t.capped.at, t.caution.at, t.lost.at)
	return node.Earliest(g.timeOf(first), g.held.Alarm)
}

// Tick does what is due: it expires neighbors and sends updates.
func (g *Gateway) Tick(now time.Time) {
	t, at := &g.timers, g.instantOf(now)
	if t.expiry.due(at) {
		g.expireSilent(at)
	}
	if at >= t.periodic {
		t.periodic = g.instantOf(node.NextBeat(g.timeOf(t.periodic), g.config.Period, now))
		g.beat(at)
	}
	if t.caution.due(at) {
		g.reviewCaution(at)
	}
	if t.lost.due(at) {
		g.reportLost(at)
	}
	var changed []slot
	if t.changes.due(at) {
		changed = g.takeChanges(at)
	}
	if t.owed.due(at) {
		g.sendOwed(at, changed)
	}
	if g.held.Due(now) {
		g.releaseHeld(now)
	}
	if t.capped.due(at) {
		g.reportCapped()
	}
}

// beat is the work of every period.
func (g *Gateway) beat(now instant) {
	g.sweep(now.add(-boundPeriods * g.config.Period))
	for _, n := range g.neighbors {
		g.owe(now, n)
		if n.session != nil {
			g.askAgain(n.session)
		}
	}
}
