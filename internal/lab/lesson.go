package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/lesson"
	"udprip/shell"
)

// beginsStep is the move that opens a step of a lesson. The step's other moves are undone
// with it, so back takes back a whole step.
const beginsStep moveKind = -1

// teaching is a lesson that is being played.
type teaching struct {
	*lesson.Lesson
	// playing is held for a whole step, whose commands take the lab's turn one by one.
	playing chan struct{}
	// begun is the step that was last played or replayed, from 1. It needs the lab's lock, as failures does.
	begun, failures int
}

// Teach checks a lesson, and makes it the one that `next` plays. Call it before any command runs.
func (l *Lab) Teach(taught *lesson.Lesson) error {
	checked, err := l.checkLesson(taught)
	if err == nil {
		l.lesson = &teaching{Lesson: checked, playing: make(chan struct{}, 1)}
	}
	return err
}

// LessonCommands returns `next`, if there is a lesson.
func (l *Lab) LessonCommands() shell.Table {
	if l.lesson == nil {
		return nil
	}
	return shell.Table{{Name: "next", Help: "play the lesson's next step, as Enter does", Parse: func(*shell.Args) shell.Action { return l.NextStep }}}
}

// lessonProgress tells how many steps have been played, of how many. It needs the lock.
func (l *Lab) lessonProgress() (title string, step, steps int) {
	if l.lesson == nil {
		return "", 0, 0
	}
	for _, m := range l.moves {
		if m.kind == beginsStep {
			step++
		}
	}
	if l.sim == nil || l.lesson.begun < step { // Sockets keep no moves, and a replay has not made them all yet.
		step = l.lesson.begun
	}
	return l.lesson.Title, step, len(l.lesson.Steps)
}

// StepsLeft returns how many steps of the lesson are still to be played.
func (l *Lab) StepsLeft() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, step, steps := l.lessonProgress()
	return steps - step
}

// LessonFailures returns how many of the lesson's commands have failed.
func (l *Lab) LessonFailures() (count int) {
	if l.lesson != nil {
		l.locked(func() { count = l.lesson.failures })
	}
	return count
}

// NextStep plays one step. A command that fails is logged and the step goes on, as in a script.
func (l *Lab) NextStep(ctx context.Context) error {
	select {
	case l.lesson.playing <- struct{}{}:
		defer func() { <-l.lesson.playing }()
	case <-ctx.Done():
		return fmt.Errorf("the previous step is still playing: %w", ctx.Err())
	}
	var step lesson.Step
	err := l.inTurn(func(context.Context) (err error) {
		step, err = l.beginStep()
		return err
	})(ctx)
	if err != nil {
		return err
	}
	defer l.endStep()
	for i, line := range step {
		if i > 0 && (line.Narration != "" || step[i-1].Narration != "") {
			l.withTurn(ctx, func() { l.out.Print("") })
		}
		err := l.playLine(ctx, line)
		if ctx.Err() != nil {
			return l.lesson.Errorf(line.Number, "the step was cut short here: %w", ctx.Err())
		}
		if err != nil {
			l.locked(func() { l.lesson.failures++ })
			l.withTurn(ctx, func() { l.out.Log(l.lesson.Errorf(line.Number, "%w", err).Error()) })
		}
	}
	return nil
}

// beginStep needs the turn.
func (l *Lab) beginStep() (lesson.Step, error) {
	steps := len(l.lesson.Steps)
	number := steps - l.StepsLeft() + 1
	if number > steps {
		return nil, errors.New("the lesson has no more steps")
	}
	l.out.Print("\n" + display.Strong(fmt.Sprintf("── %s, %d of %d ──", display.Escape(l.lesson.Title), number, steps)))
	if own := l.ownMoves(); own > 0 {
		l.out.Log(fmt.Sprintf("after %s of your own the text may not fit; `back %d` returns to the lesson", display.Count(own, "command"), own+1))
	}
	l.locked(func() {
		l.lesson.begun = number
		if l.sim != nil {
			l.moves = append(l.moves, move{action: l.markStep(number), kind: beginsStep})
		}
	})
	return l.lesson.Steps[number-1], nil
}

// markStep is what a replay does where a step began.
func (l *Lab) markStep(number int) shell.Action {
	return func(context.Context) error {
		l.locked(func() { l.lesson.begun = number })
		return nil
	}
}

// sinceStep returns the moves after the latest step began. It needs the turn or the lock.
func (l *Lab) sinceStep() []move {
	for i, m := range slices.Backward(l.moves) {
		if m.kind == beginsStep {
			return l.moves[i+1:]
		}
	}
	return l.moves
}

// ownMoves counts what the learner has done to the network since the latest step.
func (l *Lab) ownMoves() (count int) {
	for _, m := range l.sinceStep() {
		if m.kind != narrating {
			count++
		}
	}
	return count
}

// endStep binds the step's moves to its beginning.
func (l *Lab) endStep() {
	l.withTurn(context.Background(), func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		moves := l.sinceStep()
		for i := range moves {
			if moves[i].kind == changing {
				moves[i].kind = narrating
			}
		}
	})
}

func (l *Lab) playLine(ctx context.Context, line lesson.Line) error {
	if line.Narration != "" {
		return l.inTurn(l.recorded(func(context.Context) error {
			l.narrate(line.Narration)
			return nil
		}))(ctx)
	}
	var action shell.Action
	err := l.inTurn(func(context.Context) (err error) {
		l.out.Print(display.Name("lab") + "> " + display.Escape(line.Command))
		action, err = l.commandsOfLab().Parse(line.Command)
		return err
	})(ctx)
	if err != nil {
		return err
	}
	return action(ctx)
}

// narrate is Say for a paragraph: a terminal keeps its line breaks, and a page finds its own.
func (l *Lab) narrate(paragraph string) {
	lines := strings.Split(paragraph, "\n")
	l.locked(func() { l.narration = append(l.narration, strings.Join(lines, " ")) })
	for _, line := range lines {
		l.out.Print(display.Escape(line))
	}
}

// commandsOfLab leaves out those of the router that the learner has chosen with `use`.
func (l *Lab) commandsOfLab() shell.Table {
	if l.current != nil {
		return l.Commands()[len(l.current.Commands):]
	}
	return l.Commands()
}

// withTurn skips f if ctx ends first.
func (l *Lab) withTurn(ctx context.Context, f func()) {
	_ = l.inTurn(func(context.Context) error { f(); return nil })(ctx)
}
