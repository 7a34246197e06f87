package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"udprip/internal/display"
	"udprip/shell"
)

// history is what a simulated lab has done. The same moves give the same run, so the
// way back is to start again and leave the last ones out. It needs the turn.
type history struct {
	moves []move // Changed only under the lock too.
	// founders is how many members the topology had.
	founders int
	// replaying is set while moves are made again, and observe is then told of each moment.
	replaying bool
	observe   func()
	// stopAt ends a move that was interrupted at the same time again.
	stopAt time.Time
	stop   func()
	// rewinds counts the replays, so that a command that makes one is not a move itself.
	rewinds int
	// unmarked is set from the start of a command until it changes a route. It needs the lock.
	unmarked bool
	reader   Output
}

// move is a command that changed the network, let time pass or narrated.
type move struct {
	action shell.Action
	kind   moveKind
	// until is when the move was interrupted, or when playing stopped.
	until time.Time
}

type moveKind int

const (
	changing moveKind = iota
	playing
	// narrating is undone with the move before it, and is not counted by back.
	narrating
)

// simulated prints all that the simulator produces, however slow the reader, and nothing twice.
type simulated struct {
	Output
	muted *bool
}

func (o simulated) Announce(line string) { o.Print(display.Escape(line)) }

func (o simulated) Print(text string) { o.unlessMuted(o.Output.Print, text) }

func (o simulated) Log(line string) { o.unlessMuted(o.Output.Log, line) }

func (o simulated) Progress(line string) { o.unlessMuted(o.Output.Progress, line) }

func (o simulated) unlessMuted(write func(string), text string) {
	if !*o.muted {
		write(text)
	}
}

// pace comes between two moments of the simulator.
func (l *Lab) pace(ctx context.Context) {
	if !l.replaying {
		l.reader.Pace(ctx)
		return
	}
	l.observe()
	if !l.stopAt.IsZero() && !l.sim.Now().Before(l.stopAt) {
		l.stop()
	}
}

// footprint differs after anything that is a move.
type footprint struct {
	time              time.Time
	version, messages int
}

func (l *Lab) footprint() (f footprint, narrated int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return footprint{l.network.Now(), l.version, l.tally.messages}, len(l.narration)
}

// recorded makes a command a move, if it turns out to be one. A command that runs other
// recorded ones is no move itself.
func (l *Lab) recorded(action shell.Action) shell.Action {
	return func(ctx context.Context) error {
		before, narrated := l.footprint()
		moves, rewinds := len(l.moves), l.rewinds
		err := l.perform(ctx, action)
		err = errors.Join(err, l.flushCapture())
		after, narrates := l.footprint()
		if l.sim == nil || l.rewinds != rewinds || len(l.moves) != moves || (after == before && narrates == narrated) {
			return err
		}
		m := move{action: action}
		if after == before {
			m.kind = narrating
		} else if ctx.Err() != nil {
			m.until = after.time
		}
		l.locked(func() { l.moves = append(l.moves, m) })
		return err
	}
}

// perform runs a command, and what follows from it.
func (l *Lab) perform(ctx context.Context, action shell.Action) error {
	before, _ := l.footprint()
	rewinds := l.rewinds
	l.locked(func() { l.unmarked = true })
	err := action(ctx)
	after, _ := l.footprint()
	if l.rewinds != rewinds {
		return err
	}
	if l.config.Rounds && after.version != before.version {
		l.tellEnds()
	}
	l.locked(func() {
		if l.unmarked && (after.version != before.version || (l.sim != nil && after != before && !l.config.Rounds)) {
			clear(l.before)
		}
		l.unmarked = false
	})
	l.noteCounts()
	return err
}

// recordPlay makes one move of all the frames that are played in a row.
func (l *Lab) recordPlay(frame func()) {
	frame()
	l.noteCounts()
	l.locked(func() {
		if len(l.moves) == 0 || l.moves[len(l.moves)-1].kind != playing {
			l.moves = append(l.moves, move{kind: playing})
		}
		l.moves[len(l.moves)-1].until = l.sim.Now()
	})
}

// canGoBack needs the lock.
func (l *Lab) canGoBack() bool {
	return slices.ContainsFunc(l.moves, func(m move) bool { return m.kind != narrating })
}

func (l *Lab) back(a *shell.Args) shell.Action {
	count := shell.Optional(a, 1, parseCount, nil)
	return func(ctx context.Context) error {
		kept, undone := len(l.moves), 0
		for ; kept > 0 && undone < count; kept-- {
			if l.moves[kept-1].kind != narrating {
				undone++
			}
		}
		switch {
		case undone == 0:
			return errors.New("there is nothing to undo")
		case undone < count:
			return fmt.Errorf("only %s can be undone", display.Count(undone, "command"))
		}
		l.play(0)
		l.locked(func() { l.moves = l.moves[:kept] })
		err := l.rerun(ctx, func() {})
		if l.config.Rounds {
			l.out.Print(fmt.Sprintf("back at round %d", l.roundCount()))
		} else {
			l.out.Print(fmt.Sprintf("back at %.3f s", l.age(l.sim.Now())))
		}
		return err
	}
}

// rerun starts the simulator again and makes every move in silence. It calls observe at the
// start, and after each moment and move. It cannot be interrupted, for that would lose the
// rest of the run. It needs the turn.
func (l *Lab) rerun(ctx context.Context, observe func()) error {
	l.replaying, l.observe = true, observe
	defer func() { l.replaying, l.observe, l.stopAt = false, nil, time.Time{} }()
	l.rewinds++
	l.sim.Reset()
	l.reset()
	l.locked(func() {
		l.lockstep, l.unmarked = lockstep{}, false
		for i, m := range l.members {
			l.names.setPresent(i, i < l.founders)
			if i >= l.founders {
				m.state = Removed
			}
		}
	})
	if err := l.startAll(); err != nil {
		return err
	}
	observe()
	for _, m := range l.moves {
		l.repeat(context.WithoutCancel(ctx), m)
		observe()
	}
	l.rewindCapture()
	if l.current != nil && l.current.state == Removed {
		l.current = nil
	}
	return nil
}

func (l *Lab) repeat(ctx context.Context, m move) {
	if m.kind == playing {
		l.stopAt = time.Time{}
		l.sim.Wait(ctx, m.until.Sub(l.sim.Now()), nil)
		l.noteCounts()
		return
	}
	ctx, l.stop = context.WithCancel(ctx)
	defer l.stop()
	l.stopAt = m.until
	_ = l.perform(ctx, m.action) // Its error was reported the first time.
}

// Say narrates. It needs the turn.
func (l *Lab) Say(text string) {
	l.locked(func() { l.narration = append(l.narration, text) })
	l.out.Print(display.Escape(text))
}

func (l *Lab) say(a *shell.Args) shell.Action {
	text := a.Text("some text")
	return func(context.Context) error { l.Say(text); return nil }
}
