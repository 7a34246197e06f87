package lab

import (
	"context"
	"fmt"
	"time"

	"udprip/internal/display"
	"udprip/internal/words"
	"udprip/shell"
)

const (
	frameTime = 40 * time.Millisecond
	fastest   = 1000
)

// clockCommands move the simulator's clock by hand.
func (l *Lab) clockCommands() shell.Table {
	rows := shell.Table{
		{Name: "play", Usage: "[speed]", Help: "let time pass by itself; 0.01 is a hundred times slower", Example: "play 0.01", Parse: func(a *shell.Args) shell.Action {
			speed := shell.Optional(a, 1, parseSpeed, nil)
			return func(context.Context) error { l.play(speed); return nil }
		}},
		{Name: "pause", Help: "stop playing", Parse: func(*shell.Args) shell.Action {
			return func(context.Context) error { l.play(0); return nil }
		}},
		{Name: "round", Usage: "[n]", Help: "with --rounds: all routers send, then all recompute", Example: "round 3", Parse: l.roundCommand},
		{Name: "back", Usage: "[n]", Help: "undo the last commands that changed the network or let time pass", Example: "back 2", Parse: l.back},
		{Name: "step", Help: "run until a datagram leaves or arrives, and show it", Parse: func(*shell.Args) shell.Action { return l.step }},
	}
	if l.sim == nil {
		for i, row := range rows {
			rows[i].Hidden, rows[i].Parse = true, needsSim(row)
		}
	}
	return rows
}

func needsSim(row shell.Command) func(*shell.Args) shell.Action {
	return func(a *shell.Args) shell.Action {
		row.Parse(a)
		return func(context.Context) error {
			return fmt.Errorf("%q needs the simulator's clock: start the lab with --sim", row.Name)
		}
	}
}

func parseSpeed(word string) (float64, error) {
	speed, ok := words.Decimal(word)
	if !ok || speed == 0 || speed > fastest {
		return 0, fmt.Errorf("the speed %s is not a number above 0 and at most %d", display.Quote(word), fastest)
	}
	return speed, nil
}

// play with speed zero pauses. It needs the turn.
func (l *Lab) play(speed float64) {
	l.stopPlaying()
	l.locked(func() { l.speed = speed })
	if speed == 0 {
		return
	}
	ctx, stop := context.WithCancel(context.Background())
	l.stopPlaying = stop
	frame := l.inTurn(func(ctx context.Context) error {
		l.recordPlay(func() { l.advance(ctx, speed) })
		l.logCapture(l.flushCapture())
		return ctx.Err()
	})
	go func() {
		beat := time.NewTicker(frameTime)
		defer beat.Stop()
		for frame(ctx) == nil {
			<-beat.C
		}
	}()
}

// advance plays one frame, and gives up on what a frame has no time for. Slow
// motion applies only while there is something to see.
func (l *Lab) advance(ctx context.Context, speed float64) {
	ctx, cancel := context.WithTimeout(ctx, frameTime)
	defer cancel()
	if speed >= 1 || l.sim.Busy() {
		l.sim.Wait(ctx, time.Duration(speed*float64(frameTime)), nil)
	} else {
		l.sim.Wait(ctx, frameTime, l.sim.Busy)
	}
}
