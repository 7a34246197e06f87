package lab

import (
	"context"
	"errors"
	"time"
)

// mostExplained is the largest network in which a Snapshot explains every route.
const mostExplained = 16

// Interest is how much a moment of a run matters to someone who follows it.
type Interest int

// The interests, from the least.
const (
	// Routine moves only datagrams and the clock.
	Routine Interest = iota
	RoutesChanged
	// Milestone is the start, a change to the network, or narration.
	Milestone
)

// Snapshot has all that a viewer could choose to see of one moment.
type Snapshot struct {
	// View has Tables for a network of any size.
	View
	// Chapter counts the steps of a lesson, or else the lines of narration.
	Chapter  int
	Silences []Silence
	Routers  []RouterSnapshot
}

// RouterSnapshot is the inside of one router. Why is by destination.
type RouterSnapshot struct {
	Neighbors []Neighbor
	Sheets    []Sheet
	Why       []*Sheet
}

// Replay runs the simulator through its whole history again, and ends where it was. It
// calls observe at each moment, but in lock step not within a round. It needs the turn,
// which a command has.
func (l *Lab) Replay(ctx context.Context, observe func(Interest)) error {
	if l.sim == nil {
		return errors.New("only a simulated run can be replayed: start the lab with --sim")
	}
	viewed := l.config.Viewed
	l.locked(func() {
		l.config.Viewed = true
		if l.lesson != nil {
			l.lesson.begun = 0 // Each step sets it again as it is replayed.
		}
	})
	defer l.locked(func() { l.config.Viewed = viewed })
	before := bookmark{version: -1}
	return l.rerun(ctx, func() {
		now := l.bookmark()
		switch {
		case now.step != before.step: // A lesson's step has begun, and has yet to say or do anything.
		case now.version != before.version || now.said != before.said:
			observe(Milestone)
		case l.config.Rounds && l.sim.Busy():
			return
		case !now.changed.Equal(before.changed):
			observe(RoutesChanged)
		default:
			observe(Routine)
		}
		before = now
	})
}

// bookmark is compared between two moments, to tell what has happened.
type bookmark struct {
	step, said, version int
	changed             time.Time
}

func (l *Lab) bookmark() bookmark {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, step, _ := l.lessonProgress()
	return bookmark{step, len(l.narration), l.version, l.tally.changed}
}

// Snapshot needs the turn.
func (l *Lab) Snapshot() Snapshot {
	s := Snapshot{View: l.Look(-1, -1), Silences: l.silences(), Chapter: l.bookmark().said}
	if s.Story.Steps > 0 {
		s.Chapter = s.Story.Step
	}
	if s.Tables == nil {
		l.locked(func() { s.Tables = l.allTables() })
	}
	for _, m := range l.members {
		router := RouterSnapshot{Neighbors: l.neighborsOf(m)}
		if len(l.members) <= mostExplained {
			router.Sheets = l.sheetsOf(m)
			for _, dest := range l.members {
				router.Why = append(router.Why, m.why(dest))
			}
		}
		s.Routers = append(s.Routers, router)
	}
	return s
}
