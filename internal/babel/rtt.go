package babel

import "time"

// The values that RFC 9616 recommends.
const (
	rttMemory         = 0.836
	shortRTT, longRTT = 10 * time.Millisecond, 120 * time.Millisecond
	maxPenalty        = 150
	// stampLifetime is the age beyond which a timestamp may be of an earlier run, or have wrapped.
	stampLifetime = 3 * time.Minute
)

// timestamp counts microseconds on one router's clock, and wraps.
type timestamp uint32

func stampAt(now moment) timestamp { return timestamp(now.Microseconds()) }

// since is only plausible if t is a little later than the earlier timestamp.
func (t timestamp) since(earlier timestamp) (elapsed time.Duration, plausible bool) {
	elapsed = time.Duration(t-earlier) * time.Microsecond
	return elapsed, elapsed <= stampLifetime
}

// stopwatch times the round trip to a neighbor by Mills's algorithm, which needs no common clock.
type stopwatch struct {
	// Our IHUs return the timestamp of its last Hello, and when that came.
	stamped                  bool
	helloSent, helloReceived timestamp
	// rtt is smoothed, and zero until it is known.
	rtt     time.Duration
	samples int
}

// measure takes the Hello and the IHU of one packet. Either may be nil.
func (s *stopwatch) measure(now moment, hello, ihu *message) {
	if hello == nil || !hello.stamped {
		return
	}
	s.stamped, s.helloSent, s.helloReceived = true, hello.sent, stampAt(now)
	if ihu == nil || !ihu.stamped {
		return
	}
	away, awayIsPlausible := stampAt(now).since(ihu.sent)
	kept, keptIsPlausible := hello.sent.since(ihu.received)
	if awayIsPlausible && keptIsPlausible {
		s.smooth(max(away-kept, time.Microsecond))
	}
}

// smooth starts from the least of the first samples, since a tunnel's first packets may have waited for its handshake.
func (s *stopwatch) smooth(sample time.Duration) {
	const firstSamples = 6
	s.samples++
	if s.rtt == 0 || (s.samples <= firstSamples && sample < s.rtt) {
		s.rtt = sample
	}
	s.rtt += time.Duration((1 - rttMemory) * float64(sample-s.rtt))
}

// penalty grows evenly from shortRTT to longRTT, and no further, so that congestion cannot swing routes about.
func (s *stopwatch) penalty() int64 {
	excess := min(max(s.rtt, shortRTT), longRTT) - shortRTT
	return int64(maxPenalty * excess / (longRTT - shortRTT))
}
