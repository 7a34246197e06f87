package node

import "time"

// Alarm is one of a protocol's deadlines. The zero Alarm is not set.
type Alarm struct{ at time.Time }

// NoLaterThan sets the alarm, unless it is set for an earlier time.
func (a *Alarm) NoLaterThan(t time.Time) {
	if a.at.IsZero() || t.Before(a.at) {
		a.at = t
	}
}

// Due reports whether the alarm's time has come, and if so clears it.
func (a *Alarm) Due(now time.Time) bool {
	if a.at.IsZero() || now.Before(a.at) {
		return false
	}
	a.at = time.Time{}
	return true
}

// Earliest returns the first of t and the alarms that are set.
func Earliest(t time.Time, alarms ...Alarm) time.Time {
	for _, a := range alarms {
		if !a.at.IsZero() && a.at.Before(t) {
			t = a.at
		}
	}
	return t
}

// NextBeat returns the first time after now that is whole periods from last,
// so that a late tick neither shifts the beat nor causes a burst.
func NextBeat(last time.Time, period time.Duration, now time.Time) time.Time {
	return last.Add((now.Sub(last)/period + 1) * period)
}

// Later returns the later of two times.
func Later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
