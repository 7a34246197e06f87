package console

import (
	"fmt"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// Throttle keeps the network from flooding the log: after a burst, one line a
// second passes. The zero Throttle is ready to use.
type Throttle struct {
	mu      sync.Mutex
	limiter *rate.Limiter
	skipped int
}

// Log passes the line on to log, unless there have been too many.
func (t *Throttle) Log(now time.Time, log func(string), line string) {
	const burst = 10
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.limiter == nil {
		t.limiter = rate.NewLimiter(rate.Every(time.Second), burst)
	}
	if !t.limiter.AllowN(now, 1) {
		t.skipped++
		return
	}
	if t.skipped > 0 {
		line += fmt.Sprintf(" (%d more not shown)", t.skipped)
	}
	t.skipped = 0
	log(line)
}
