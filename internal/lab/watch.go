package lab

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"udprip/internal/console"
)

func (l *Lab) watch(who func(*member) bool) { l.locked(func() { l.watching = who }) }

// disturb changes the network under the lock, and notes when.
func (l *Lab) disturb(now time.Time, change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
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
	if l.watching != nil && l.watching(m) {
		l.report(m.name + ": " + l.config.Topology.Scale.DescribeChange(e))
	}
	if loop := l.observer.setRoute(m.index, dest, e.Route.Cost, via); loop != nil {
		l.loopFound(dest, loop)
	}
}

func (l *Lab) loopFound(dest int, loop []int32) {
	l.tally.loops++
	if l.watching != nil && slices.ContainsFunc(loop, func(i int32) bool { return l.watching(l.members[i]) }) {
		l.report(fmt.Sprintf("LOOP toward %s: %s", l.names.list[dest], strings.Join(l.names.all(loop), " → ")))
	}
}

func (l *Lab) report(line string) {
	l.out.Announce(fmt.Sprintf("%8.3f  %s", l.network.Now().Sub(l.started).Seconds(), line))
}
