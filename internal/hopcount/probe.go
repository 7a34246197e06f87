package hopcount

import (
	"encoding/binary"
	"math"
	"math/bits"
	"net/netip"
	"time"

	"udprip/internal/host"
)

const (
	// A test sends its probes in the first half of its steps. The rest is for replies.
	probesPerTest = 10
	stepsPerTest  = 2 * probesPerTest
	stepsPerPing  = 5
	// smoothing is how many samples a mean remembers.
	smoothing = 8
)

// prober measures the link to one neighbor.
type prober struct {
	nextProbe time.Time
	step      int
	test      uint32
	answered  uint16 // A bit for each probe of the test.
	token     byte
	pinged    time.Time // Zero once answered.

	loss, latency mean
	// probed is set once the neighbor's own probes have shown what kind of router it is.
	probed bool
}

// mean is exact for the first samples, and then forgets exponentially.
type mean struct{ value, samples float64 }

func (m *mean) add(sample float64) float64 {
	m.samples = min(m.samples+1, smoothing)
	m.value += (sample - m.value) / m.samples
	return m.value
}

func (r *Router) sendProbes(now time.Time) {
	for _, n := range r.neighbors {
		if !now.Before(n.nextProbe) {
			n.nextProbe = now.Add(r.config.Probe / stepsPerTest)
			r.probeStep(now, n)
		}
		r.probe.NoLaterThan(n.nextProbe)
	}
}

func (r *Router) probeStep(now time.Time, n *neighbor) {
	to := netip.AddrPortFrom(n.Addr, r.config.Protocol.Port)
	if n.step == 0 {
		if n.test > 0 {
			lost := probesPerTest - bits.OnesCount16(n.answered)
			n.Metric.Loss = math.Round(n.loss.add(100 * float64(lost) / probesPerTest))
			r.expiry.NoLaterThan(now.Add(gatherTime)) // Its sweep chooses again.
		}
		n.test, n.answered = n.test+1, 0
	}
	if n.step%stepsPerPing == 0 {
		n.token, n.pinged = n.token+1+byte(r.random.IntN(255)), now // Never the last one again.
		r.transmit(n.subnet.Link, to, appendProbe(r.scratch[:0], kindLatencyRequest, n.token))
	}
	if n.step < probesPerTest {
		r.transmit(n.subnet.Link, to, appendLossRequest(r.scratch[:0], n.test, uint32(n.step)))
	}
	n.step = (n.step + 1) % stepsPerTest
}

func (r *Router) receiveProbe(now time.Time, subnet host.Subnet, from netip.AddrPort, m *message) {
	n := r.neighbor(subnet.Link, from.Addr())
	switch m.kind {
	case kindLatencyRequest:
		r.transmit(subnet.Link, from, appendProbe(r.scratch[:0], kindLatencyReply, m.probe...))
	case kindLossRequest:
		r.transmit(subnet.Link, from, appendProbe(r.scratch[:0], kindLossReply, m.probe...))
		r.noteProbe(now, NextHop{from.Addr(), subnet.Link}, binary.BigEndian.Uint32(m.probe[4:]))
		if binary.BigEndian.Uint64(m.probe) == 0 {
			r.transmit(subnet.Link, from, appendLossRequest(r.scratch[:0], introduction, 0))
			r.sendTableSoon(now, subnet, r.everyone(subnet))
		}
	case kindLatencyReply:
		if n != nil && !n.pinged.IsZero() && m.probe[0] == n.token {
			n.Metric.Latency, n.pinged = n.latency.add(n.tamed(now.Sub(n.pinged))), time.Time{}
			r.expiry.NoLaterThan(now.Add(gatherTime))
		}
	case kindLossReply:
		test, seq := binary.BigEndian.Uint32(m.probe), binary.BigEndian.Uint32(m.probe[4:])
		if n != nil && test == n.test && seq < probesPerTest {
			n.answered |= 1 << seq
		}
	}
}

// tamed keeps one stall of either host from counting as a slow link.
func (p *prober) tamed(roundTrip time.Duration) float64 {
	sample := roundTrip.Seconds() * 1000
	if p.latency.samples > 0 {
		return min(sample, 4*p.latency.value+8)
	}
	return sample
}

// Measures reports whether loss and latency mean anything.
func (r *Router) Measures() bool { return r.config.Protocol.Measures }
