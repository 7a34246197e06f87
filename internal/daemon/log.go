package daemon

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/host"
)

// logbook words what happens to the daemon.
type logbook struct {
	write    func(line string)
	throttle console.Throttle
}

func (l *logbook) printf(format string, args ...any) { l.write(fmt.Sprintf(format, args...)) }

// warn is for what any packet may cause, and so has a bounded rate.
func (l *logbook) warn(err error) { l.throttle.Log(time.Now(), l.write, err.Error()) }

func (l *logbook) lines(text string) {
	for line := range strings.SplitSeq(text, "\n") {
		l.write(line)
	}
}

func (l *logbook) subnets(before, after host.Subnets) {
	for _, s := range before {
		if s.Routed && !slices.Contains(after, s) {
			l.printf("%s is down on %s", s.Addr, s.Interface)
		}
	}
	for _, s := range after {
		if !s.Routed || slices.Contains(before, s) {
			continue
		}
		l.printf("%s is up on %s", s.Addr, s.Interface)
	}
}
