package rip

import (
	"time"

	"udprip/internal/node"
)

type timers struct {
	periodic   time.Time
	owed       node.Alarm // A neighbor is owed an update.
	changes    node.Alarm // Changes wait to be sent.
	expiry     node.Alarm // No neighbor expires before this.
	capped     node.Alarm
	caution    node.Alarm
	lost       node.Alarm // Parts of a neighbor's stream are missing.
	quietUntil time.Time  // Changes are gathered until then.
}

// Deadline is when Tick is next due. Any other call may move it.
func (g *Gateway) Deadline() time.Time {
	t := &g.timers
	return node.Earliest(t.periodic, t.owed, t.changes, t.expiry, g.held.Alarm, t.capped, t.caution, t.lost)
}

// Tick does what is due: it expires neighbors and sends updates.
func (g *Gateway) Tick(now time.Time) {
	t := &g.timers
	if t.expiry.Due(now) {
		g.expireSilent(now)
	}
	if !now.Before(t.periodic) {
		t.periodic = node.NextBeat(t.periodic, g.config.Period, now)
		g.sweep(now.Add(-boundPeriods * g.config.Period))
		for _, n := range g.neighbors {
			g.owe(now, n)
			if n.session != nil {
				g.askAgain(n.session)
			}
		}
	}
	if t.caution.Due(now) {
		g.reviewCaution(now)
	}
	if t.lost.Due(now) {
		g.reportLost(now)
	}
	if t.changes.Due(now) {
		g.advertiseChanges(now)
	}
	if t.owed.Due(now) {
		g.sendOwed(now)
	}
	if g.held.Due(now) {
		g.releaseHeld(now)
	}
	if t.capped.Due(now) {
		g.reportCapped()
	}
}
