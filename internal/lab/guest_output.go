package lab

import (
	"bytes"
	"fmt"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"udprip/internal/program"
)

const (
	longestLine = 1000
	// lineBurst is enough for a stack trace. After it, one line a second is shown.
	lineBurst = 40
)

// guestOutput shows what a program prints, under its name. It holds that back until the
// program has sent an update, so that a style that it refuses makes no noise.
type guestOutput struct {
	of      *member
	limiter *rate.Limiter

	mu       sync.Mutex
	line     []byte
	held     []string
	released bool
	skipped  int
}

func newGuestOutput(of *member) *guestOutput {
	return &guestOutput{of: of, limiter: rate.NewLimiter(rate.Every(time.Second), lineBurst)}
}

func (o *guestOutput) Write(b []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for piece := range bytes.Lines(b) {
		o.line = append(o.line, piece[:min(len(piece), longestLine+1-len(o.line))]...)
		if piece[len(piece)-1] == '\n' {
			o.show(strings.TrimRight(string(o.line), " \r\n"))
			o.line = o.line[:0]
		}
	}
	return len(b), nil
}

func (o *guestOutput) show(line string) {
	switch {
	case line == "":
		return
	case !o.limiter.Allow() || len(o.held) == lineBurst:
		o.skipped++
		return
	}
	line = o.of.name + "| " + o.tidy(line)
	if o.skipped > 0 {
		line += fmt.Sprintf(" (%d more not shown)", o.skipped)
	}
	o.skipped = 0
	if o.released {
		o.of.lab.out.Log(line)
	} else {
		o.held = append(o.held, line)
	}
}

func (o *guestOutput) tidy(line string) string {
	if len(line) > longestLine {
		line = strings.ToValidUTF8(line[:longestLine], "") + "…"
	}
	return string(o.of.lab.sockets.Relay.Unmask([]byte(line)))
}

func (o *guestOutput) release() {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, line := range o.held {
		o.of.lab.out.Log(line)
	}
	o.held, o.released = nil, true
}

// ending puts the program's last lines under a heading.
func (o *guestOutput) ending(heading string, p *program.Process, most int) []string {
	last := p.All.Lines(most)
	if len(last) == 0 {
		return []string{heading + ", and printed nothing"}
	}
	lines := []string{heading + "; its output ends:"}
	for _, line := range last {
		lines = append(lines, "  "+o.tidy(line))
	}
	return lines
}

// releaseOutput shows what the programs that never sent an update have printed.
func (l *Lab) releaseOutput() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, g := range l.guests {
		if g.state == Running && g.output != nil {
			g.output.release()
		}
	}
}
