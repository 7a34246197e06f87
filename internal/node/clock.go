package node

import (
	"context"
	"time"
)

// Clock is real or simulated time, as commands use it.
type Clock interface {
	Now() time.Time
	// Wait lets time pass until done holds, and reports whether it does. It
	// gives up after limit, or when ctx ends. A nil done never holds.
	Wait(ctx context.Context, limit time.Duration, done func() bool) bool
}

// SystemClock is real time.
type SystemClock struct{}

// Now implements Clock.
func (SystemClock) Now() time.Time { return time.Now() }

// Wait implements Clock. It polls, the more slowly the longer it has waited.
func (SystemClock) Wait(ctx context.Context, limit time.Duration, done func() bool) bool {
	const briskest, slowest = 200 * time.Microsecond, 20 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	if done == nil {
		<-ctx.Done()
		return false
	}
	for start := time.Now(); !done(); {
		select {
		case <-ctx.Done():
			return done()
		case <-time.After(min(briskest+time.Since(start)/16, slowest)):
		}
	}
	return true
}
