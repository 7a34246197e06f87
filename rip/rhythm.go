package rip

import (
	"strconv"
	"time"
)

// rhythm finds out whether a neighbor expires only because its period is too long.
type rhythm struct {
	returned time.Time     // When it was first heard, or last came back.
	silence  time.Duration // How long it had been away then.
	reported bool
}

// noteReturn is called when a neighbor speaks for the first time, or after it
// expired. A loop-free one returns as soon as we call it, so its silences say
// nothing, and it tells its period instead.
func (g *Gateway) noteReturn(now time.Time, n *neighbor, m *message) {
	r, period := &n.rhythm, m.period
	var silence time.Duration
	if spokeOnce := !n.heard.IsZero() && n.heard.Sub(r.returned) < g.config.Period; spokeOnce {
		silence = now.Sub(r.returned)
	}
	if regular := (silence - r.silence).Abs() < silence/8; regular && m.mark == unmarked {
		period = roughly((silence + r.silence) / 2)
	}
	r.returned, r.silence = now, silence
	if period >= silentPeriods*g.config.Period && !r.reported {
		r.reported = true
		g.warn(n.ip.addr(), "%s keeps expiring: its period is %g s, ours is %g s, and we wait for only %d of ours; give both routers the same period",
			n.ip, period.Seconds(), g.config.Period.Seconds(), silentPeriods)
	}
}

// roughly keeps two digits of a measured time.
func roughly(d time.Duration) time.Duration {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(d), 'e', 1, 64), 64)
	return time.Duration(rounded)
}
