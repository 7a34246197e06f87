package hopcount

import "cmp"

// Metric is the length of a path, or of one link.
type Metric struct {
	Hops uint8
	// Loss is the worst link's, in percent. Latency is the sum of the round
	// trips in milliseconds, and infinite until they are measured.
	Loss, Latency float64
}

func (m Metric) plus(link Metric) Metric {
	return Metric{min(m.Hops+link.Hops, Unreachable), max(m.Loss, link.Loss), m.Latency + link.Latency}
}

// A path that is lossy yields to one that is clean, whatever their hops, and gets its place back
// only when it is clean itself. Lossy is below half, since a mean only creeps up to the truth.
const clean, lossy = 25, 45

func (m Metric) compare(other Metric) int {
	if (m.Loss >= lossy) != (other.Loss >= lossy) {
		return cmp.Compare(m.Loss, other.Loss)
	}
	return cmp.Or(cmp.Compare(m.Hops, other.Hops), cmp.Compare(m.Loss, other.Loss), cmp.Compare(m.Latency, other.Latency))
}

// beats reports whether m is better by more than noise. The margins grow with
// the values, as the noise does.
func (m Metric) beats(current Metric) bool {
	switch {
	case m.Loss < clean && current.Loss >= lossy:
		return true
	case m.Hops != current.Hops:
		return m.Hops < current.Hops && (m.Loss < clean || current.Loss >= clean)
	}
	return m.Loss*1.5+5 <= current.Loss || (m.Loss <= current.Loss && m.Latency*1.25+5 < current.Latency)
}
