package lab

import (
	"context"
	"errors"
)

// mostExplained is the largest network in which a Snapshot explains every route.
const mostExplained = 16

// Milestone differs between two moments if the network has changed or the narration has gone on.
type Milestone struct {
	// Chapter counts the steps of a lesson, or else the lines of narration.
	Chapter       int
	said, version int
}

// Snapshot has all that a viewer could choose to see of one moment.
type Snapshot struct {
	// View has Tables for a network of any size.
	View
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
// calls observe at each moment, and in lock step only between rounds. It needs the turn,
// which a command has.
func (l *Lab) Replay(ctx context.Context, observe func(Milestone)) error {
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
	return l.rerun(ctx, func() {
		if !l.config.Rounds || !l.sim.Busy() {
			observe(l.Milestone())
		}
	})
}

// Milestone returns the present one.
func (l *Lab) Milestone() Milestone {
	l.mu.Lock()
	defer l.mu.Unlock()
	m := Milestone{Chapter: len(l.narration), said: len(l.narration), version: l.version}
	if l.lesson != nil {
		_, m.Chapter, _ = l.lessonProgress()
	}
	return m
}

// Snapshot needs the turn.
func (l *Lab) Snapshot() Snapshot {
	s := Snapshot{View: l.Look(-1, -1), Silences: l.silences()}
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
