package check

import (
	"time"

	"udprip/internal/node"
)

// Rules wait for so many beats: the router's own updates, at least most of a period
// apart. A busy machine or a wrong period then slows the wait as it slows the router.
const (
	// promptly is for what the next update must show. It ends before a route that is not
	// refreshed would expire.
	promptly = 2
	soon     = 4
	// eventually is for what may take four periods of silence, and a sweep after them.
	eventually = 8
)

// await waits for a condition, which runs under the trial's lock, while the trial lasts.
func (t *trial) await(limit time.Duration, condition func() bool) bool {
	node.SystemClock{}.Wait(t.ctx, limit, func() bool { return t.holds(condition) || t.over() })
	return t.holds(condition)
}

// within waits for a condition for some beats. It also reports whether the beats stopped.
func (t *trial) within(beats int, condition func() bool) (held, stalled bool) {
	longestPause := 5*t.Period + 2*time.Second
	for last := time.Now(); beats > 0 && !held && !stalled; beats-- {
		hasBeaten := func() bool { return t.clock.update.at.Sub(last) >= t.Period*4/5 }
		stalled = !t.await(longestPause, func() bool { return condition() || hasBeaten() })
		t.locked(func() { held, last = condition(), t.clock.update.at })
	}
	return held, stalled
}

// expect fails the trial unless, within some beats, problem has nothing to say.
func (t *trial) expect(beats int, expected string, witness *peer, problem func() string) {
	if t.result.Verdict != Pass {
		return
	}
	var got string
	held, stalled := t.within(beats, func() bool {
		got = problem()
		return got == ""
	})
	switch {
	case held:
	case stalled && t.exitStatus() == "":
		t.reliesOn("period")
		t.result.inSetup = t.holds(func() bool { return t.clock.updates == 0 })
		t.fail(expected, got+", and its updates stopped", witness)
	default:
		t.fail(expected, t.trouble(got), witness)
	}
}

// pass lets some beats go by.
func (t *trial) pass(beats int) { t.within(beats, func() bool { return false }) }

// unless is a problem that a condition rules out.
func unless(fine bool, problem string) string {
	if fine {
		return ""
	}
	return problem
}
