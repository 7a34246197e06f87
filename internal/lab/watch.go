package lab

import (
	"slices"
	"time"

	"udprip/internal/console"
)

func (l *Lab) watch(who func(*member) bool) { l.locked(func() { l.watching = who }) }

// disturb changes the network under the lock, and notes when.
func (l *Lab) disturb(now time.Time, change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.recordDisturbance(now)
	if l.tally.disturbed.IsZero() {
		l.tally.disturbed = now
	}
	change()
}

func (l *Lab) routeChanged(m *member, e console.Event) {
	dest, known := l.names.byName[e.Route.Dest]
	if !known {
		return // A router outside the lab may know of others.
	}
	var buffer [8]int32
	via := buffer[:0]
	for _, name := range e.Route.Via {
		via = append(via, int32(l.names.byName[name]))
	}
	slices.Sort(via)

	l.mu.Lock()
	defer l.mu.Unlock()
	l.tally.changed = l.network.Now()
	l.record(routeChange{router: m.index, dest: dest, event: e}, l.watching != nil && l.watching(m))
	if loop := l.observer.setRoute(m.index, dest, e.Route.Cost, via); loop != nil {
		l.loopFound(dest, loop)
	}
}

func (l *Lab) loopFound(dest int, loop []int32) {
	l.tally.loops++
	l.journal.episode.loops++
	l.record(routeChange{dest: dest, loop: loop}, l.watching != nil && slices.ContainsFunc(loop, func(i int32) bool { return l.watching(l.members[i]) }))
}
