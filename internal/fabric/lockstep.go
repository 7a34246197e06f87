package fabric

import (
	"context"
	"time"
)

// lockstep is the state of a Simulator whose Round is set. Timers then run only at the
// start of a round. Routers send on their timers, so all send at once, and each has heard
// every neighbor before it speaks again.
type lockstep struct {
	rounds    int
	lastRound int64
	// holding keeps the next round from beginning, and ticking lets timers run.
	holding, ticking bool
}

// Recomputer is a protocol that computes its routes on a timer. In lock step, it is asked
// to do so once it has heard a round's datagrams.
type Recomputer interface{ Recompute(now time.Time) }

func (h *host) recompute(at int64) {
	if protocol, waits := h.protocol.(Recomputer); waits {
		protocol.Recompute(epoch.Add(time.Duration(at)))
		h.worker.endTurn(at, h.station)
	}
}

// Rounds counts those that have begun.
func (s *Simulator) Rounds() int { return s.rounds }

// NextRound begins a round.
func (s *Simulator) NextRound() { s.beginRound(s.nextRound()) }

// Deliver is Wait for the datagrams on their way and their answers. It begins no round.
func (s *Simulator) Deliver(ctx context.Context, limit time.Duration, done func() bool) bool {
	s.holding = true
	s.Wait(ctx, limit, func() bool { return !s.Busy() || (done != nil && done()) })
	s.holding = false
	return done != nil && done()
}

func (s *Simulator) nextRound() int64 {
	if s.Round == 0 || s.holding {
		return never
	}
	return max(s.now.Load(), s.lastRound+int64(s.Round))
}

func (s *Simulator) beginRound(at int64) {
	s.now.Store(at)
	s.rounds, s.lastRound = s.rounds+1, at
	if s.tap.Round != nil {
		s.tap.Round()
	}
	s.ticking = true
	for _, h := range s.hosts {
		h.Do(func(time.Time) {})
	}
	s.ticking = false
}
