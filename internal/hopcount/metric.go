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

func (m Metric) compare(other Metric) int {
	return cmp.Or(cmp.Compare(m.Hops, other.Hops), cmp.Compare(m.Loss, other.Loss), cmp.Compare(m.Latency, other.Latency))
}

// beats reports whether m is better by more than noise. The margins grow with
// the values, as the noise does.
func (m Metric) beats(current Metric) bool {
	if m.Hops != current.Hops {
		return m.Hops < current.Hops
	}
	return m.Loss*1.5+5 <= current.Loss || (m.Loss <= current.Loss && m.Latency*1.25+5 < current.Latency)
}
