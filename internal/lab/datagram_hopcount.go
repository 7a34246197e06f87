package lab

import (
	"fmt"
	"math"
	"slices"

	"udprip/internal/console"
	"udprip/internal/hopcount"
)

var probeNames = map[hopcount.Purpose]string{
	hopcount.LatencyProbe: "latency probe", hopcount.LatencyReply: "answer to a latency probe",
	hopcount.LossProbe: "loss probe", hopcount.LossReply: "answer to a loss probe",
}

func (l *Lab) openHopCount(h HopCount, data []byte) (Opened, error) {
	c, err := h.Open(data)
	if err != nil {
		return Opened{}, err
	}
	if name, isProbe := probeNames[c.Purpose]; isProbe {
		return Opened{Kind: kindProbe, Summary: name}, nil
	}
	slices.SortStableFunc(c.Entries, func(a, b hopcount.Entry) int { return a.Prefix.Compare(b.Prefix) })
	var dests, costs, lines []string
	for _, e := range c.Entries {
		dest, cost := l.nameOfPrefix(e.Prefix), console.Infinity
		if e.Hops < hopcount.Unreachable {
			cost = l.scale().Format(e.Cost)
		}
		dests, costs = append(dests, dest), append(costs, dest+" "+cost)
		lines = append(lines, fmt.Sprintf("%s %s (%s)", dest, cost, h.describeMetric(e.Metric)))
	}
	if c.Skipped > 0 {
		bad := fmt.Sprintf("%d unreadable", c.Skipped)
		dests, costs, lines = append(dests, bad), append(costs, bad), append(lines, bad)
	}
	switch {
	case c.Purpose == hopcount.Request && len(dests) == 0:
		return Opened{Kind: kindRequest, Summary: "request for the whole table"}, nil
	case c.Purpose == hopcount.Request:
		return listing(kindRequest, "request", dests), nil
	case len(costs) == 0:
		return Opened{Kind: kindUpdate, Summary: "update: no routes"}, nil
	}
	return Opened{kindUpdate, "update: " + firstOf(costs), lines}, nil
}

// describeMetric gives what stands on the wire. RIP's metric is one above the lab's cost.
func (h HopCount) describeMetric(m hopcount.Metric) string {
	switch {
	case !h.Measures:
		return fmt.Sprint("metric ", m.Hops)
	case math.IsInf(m.Latency, 0):
		return fmt.Sprintf("loss %g%%, latency unknown", m.Loss)
	}
	return fmt.Sprintf("loss %g%%, latency %g ms", m.Loss, m.Latency)
}
