package lab

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"udprip/internal/display"
	"udprip/internal/fabric"
	"udprip/internal/node"
	"udprip/shell"
)

// mostRounds is how long settle waits in lock step: a count to the usual cap fits.
const mostRounds = 600

// lockstep is the lab's part of --rounds.
type lockstep struct {
	// round is the latest, and disturbedIn the one after which the network last changed. They need the lock.
	round, disturbedIn int
	losingLink         bool
}

// roundCount counts from the last change to the network, as textbooks do. It needs the lock.
func (l *Lab) roundCount() int { return l.round - l.disturbedIn }

func (l *Lab) roundBegins() {
	l.locked(func() {
		l.round = l.sim.Rounds()
		clear(l.before)
	})
}

// betweenRounds is a clock whose waits begin no round, so that a trace leaves the tables alone.
type betweenRounds struct{ *fabric.Simulator }

func (c betweenRounds) Wait(ctx context.Context, limit time.Duration, done func() bool) bool {
	return c.Deliver(ctx, limit, done)
}

func (l *Lab) consoleClock() node.Clock {
	if l.config.Rounds {
		return betweenRounds{l.sim}
	}
	return l.network
}

func parseCount(word string) (int, error) {
	n, err := strconv.Atoi(word)
	if err != nil || n < 1 {
		return 0, fmt.Errorf("%s is not a whole number above 0", display.Quote(word))
	}
	return n, nil
}

func (l *Lab) roundCommand(a *shell.Args) shell.Action {
	count := shell.Optional(a, 1, parseCount, nil)
	return func(ctx context.Context) error {
		if !l.config.Rounds {
			return errors.New(`"round" needs routers in lock step: start the lab with --rounds`)
		}
		l.play(0)
		for range count {
			l.pace(ctx)
			l.sim.Deliver(ctx, l.config.Period, nil) // What `step` has left on its way.
			if ctx.Err() != nil {
				return ctx.Err()
			}
			l.sim.NextRound()
			l.sim.Deliver(ctx, l.config.Period+3*l.links.LongestDelay(), nil)
			l.out.Print(l.describeRound())
			l.noteCounts()
		}
		return nil
	}
}

// tellEnds lets both ends of a link know at once that it is gone, or back, as textbooks assume.
func (l *Lab) tellEnds() {
	for _, m := range l.members {
		for _, to := range slices.Sorted(maps.Keys(m.links)) {
			other := l.members[to]
			gone := other.port == nil || l.condition(m, other) == Cut
			if gone == m.severed[to] {
				continue
			}
			m.severed[to] = gone
			if gone {
				m.loseLink(other)
			} else {
				_ = m.do(func(r node.Router, now time.Time) error { return r.Add(now, l.names.peer(to), m.links[to]) }) // It had this very link.
			}
		}
	}
}

// byLostLink stands in for the del that nobody typed.
const byLostLink node.Cause = "loss of the link to"

// loseLink deletes a link that is dead, and over which no goodbye can therefore leave.
func (m *member) loseLink(other *member) {
	l := m.lab
	fault := l.links.Fault(m.index, other.index)
	l.links.SetFault(m.index, other.index, fabric.Fault{Cut: true})
	l.locked(func() { l.losingLink = true })
	_ = m.do(func(r node.Router, now time.Time) error { return r.Del(now, other.console.ID) }) // It has this very link.
	l.locked(func() { l.losingLink = false })
	l.links.SetFault(m.index, other.index, fault)
}
