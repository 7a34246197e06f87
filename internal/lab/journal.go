package lab

import (
	"fmt"
	"net/netip"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/lab/scene"
)

const (
	journalSize = 4096
	// Changes to the network count as one if they come at one instant, which on
	// sockets lasts for episodeGap.
	episodeGap = 100 * time.Millisecond
)

// journal is the recent past, for those who look on. It needs the lab's lock.
type journal struct {
	// episode counts from the last change to the network, and converged is its
	// state at the last change to a route.
	episode, converged tally
	trace              scene.Trace

	// The rest is kept only for a lab that is Viewed.
	changes []routeChange
	flights []flight
	flown   int
}

// routeChange is an event at a router, or else a loop.
type routeChange struct {
	at           time.Time
	router, dest int
	event        console.Event
	loop         []int32
}

type flight struct {
	id, from, to  int
	sent, arrives time.Time
}

// keepLatest appends to a list of which only the latest journalSize matter.
func keepLatest[T any](list []T, item T) []T {
	if len(list) == 2*journalSize {
		list = append(list[:0], list[journalSize:]...)
	}
	return append(list, item)
}

// recordDisturbance begins an episode at the first change after a settle or a pause.
func (l *Lab) recordDisturbance(now time.Time) {
	j, gap := &l.journal, episodeGap
	if l.sim != nil {
		gap = 0
	}
	if l.tally.disturbed.IsZero() || now.Sub(j.episode.disturbed) > gap {
		j.episode, j.converged = tally{since: now}, tally{}
	}
	j.episode.disturbed, j.trace = now, scene.Trace{}
}

func (l *Lab) describe(c routeChange) string {
	if c.loop != nil {
		return fmt.Sprintf("LOOP toward %s: %s", l.names.list[c.dest], strings.Join(l.names.all(c.loop), " → "))
	}
	return l.names.list[c.router] + ": " + l.config.Topology.Scale.DescribeChange(c.event)
}

func (l *Lab) record(c routeChange, watched bool) {
	c.at = l.network.Now()
	l.journal.episode.changed = c.at
	if l.journal.converged = l.journal.episode; l.config.Viewed {
		l.journal.changes = keepLatest(l.journal.changes, c)
	}
	if watched {
		l.out.Announce(fmt.Sprintf("%8.3f  %s", l.age(c.at), l.describe(c)))
	}
}

func (l *Lab) age(t time.Time) float64 { return t.Sub(l.started).Seconds() }

func (l *Lab) recordTrace(e console.Event) {
	trace := scene.Trace{Arrived: e.Kind == console.Traced}
	for _, name := range e.Path {
		if i, known := l.names.byName[name]; known {
			trace.Path = append(trace.Path, i)
		}
	}
	l.locked(func() { l.journal.trace = trace })
}

func (l *Lab) recordFlight(from, to netip.AddrPort, delay time.Duration) {
	now, j := l.network.Now(), &l.journal
	l.locked(func() {
		j.flown++
		j.flights = keepLatest(j.flights, flight{j.flown, l.names.byAddr[from.Addr()], l.names.byAddr[to.Addr()], now, now.Add(delay)})
	})
}
