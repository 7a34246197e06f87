package babel

import (
	"math"
	"time"
)

// hellosPerTrend is the time constant with which a smoothed metric follows the real one.
const hellosPerTrend = 2

// trend is a route's metric, and the same smoothed over time (RFC 8966, A.3).
type trend struct {
	since    moment
	smoothed float32
	metric   uint16
}

// follow brings the smoothed metric up to now, and notes the metric from now on. A
// route that is new or has come back has no past to be held against it.
func (t *trend) follow(now moment, metric uint16, hello time.Duration) {
	lag := float64(t.smoothed) - float64(t.metric)
	switch {
	case t.metric == Infinity:
		t.smoothed = float32(metric)
	case lag != 0:
		lag *= math.Exp(-float64(now-t.since) / float64(hellosPerTrend*hello))
		if math.Abs(lag) < float64(t.metric)/64 { // It would never quite arrive.
			lag = 0
		}
		t.smoothed = float32(float64(t.metric) + lag)
	}
	t.since, t.metric = now, metric
}

// hasOvertaken reports whether a route is better than the other, and has been for a while.
func (t *trend) hasOvertaken(other *trend) bool {
	return t.metric < other.metric && t.smoothed < other.smoothed
}
