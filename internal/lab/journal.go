package lab

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"udprip/internal/fabric"
	"udprip/internal/node"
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
	trace              Trace
	sent               int // Counts the datagrams of the whole run.

	// The rest is kept only for a lab that is Viewed.
	changes []routeChange
	flights []flight
	flown   int
	// held is the size of the flights' data. The flights before ID oldestHeld have none.
	held, oldestHeld int
}

// routeChange is a change at a router, or else a loop toward its Dest.
type routeChange struct {
	fabric.Change
	at   time.Time
	loop []int32
	// text words a change in an outside router's updates.
	text string
}

// keepLatest appends to a list of which only the latest journalSize matter.
func keepLatest[T any](list []T, item T) []T {
	if len(list) == 2*journalSize {
		list = append(list[:0], list[journalSize:]...)
	}
	return append(list, item)
}

func (l *Lab) tap() fabric.Tap {
	return fabric.Tap{Sent: l.datagramSent, Changed: l.routesChanged, Round: l.roundBegins, Notify: func(i int, e node.Event) { l.members[i].notify(e) }}
}

func (l *Lab) datagramSent(d *fabric.Datagram) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.losingLink && d.Lost {
		return
	}
	j := &l.journal
	l.tally.count(d)
	j.episode.count(d)
	j.sent++
	if l.packets.wanted.Load() {
		l.showDeparture(d)
	}
	if l.recording != nil {
		l.captureDatagram(d)
	}
	if l.config.Viewed {
		l.keepFlight(d)
	}
}

func (l *Lab) routesChanged(changes []fabric.Change) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.tally.changed, l.tally.changedIn = l.network.Now(), l.round
	marked := l.config.Rounds || len(l.members) <= mostMarked
	watched := l.watching != nil && l.watching(changes[0].Router)
	for i := range changes {
		l.judge.Expect(changes[i].Router, changes[i].Dest, changes[i].Via)
	}
	for i := range changes {
		c := &changes[i]
		shown := l.packets.showsChange(watched)
		if shown || l.config.Viewed {
			l.record(c, nil, shown)
		}
		if marked {
			l.noteBefore(c.Router, c.Dest)
		}
		if c.Cost > l.peaks[c.Dest].cost && len(c.Via) > 0 {
			l.peaks[c.Dest] = peak{c.Router, c.Cost}
		}
		if loop := l.judge.SetRoute(c.Router, c.Dest, c.Cost, c.Via); loop != nil {
			l.loopFound(c.Dest, loop)
		}
	}
}

func (l *Lab) loopFound(dest int, loop []int32) {
	l.tally.loops++
	l.journal.episode.loops++
	watched := l.watching != nil && slices.ContainsFunc(loop, func(i int32) bool { return l.watching(int(i)) })
	l.record(&fabric.Change{Dest: dest}, loop, l.packets.showsChange(watched))
}

func (l *Lab) record(change *fabric.Change, loop []int32, watched bool) {
	c := routeChange{Change: *change, at: l.network.Now(), loop: loop}
	c.Via = slices.Clone(c.Via)
	if l.losingLink {
		c.Cause = byLostLink
	}
	l.keep(c, watched)
}

func (l *Lab) keep(c routeChange, watched bool) {
	j := &l.journal
	if l.config.Viewed {
		j.episode.changed = c.at
		j.converged, j.changes = j.episode, keepLatest(j.changes, c)
	}
	if watched {
		l.out.Announce(fmt.Sprintf("%8.3f  %s", l.age(c.at), l.describe(c)))
	}
}

func (l *Lab) describe(c routeChange) string {
	if c.text != "" {
		return c.text
	}
	if c.loop != nil {
		return fmt.Sprintf("LOOP toward %s: %s", l.names.list[c.Dest], strings.Join(l.names.all(c.loop), " → "))
	}
	change := node.Change{Route: l.route(c.Dest, c.Cost, c.Via), Cause: c.Cause}
	if c.Peer != fabric.Nobody {
		change.Peer = l.names.peer(c.Peer).ID
	}
	m := l.members[c.Router]
	return m.name + ": " + m.console.DescribeChange(&change)
}

// route gives the judge's numbers their IDs again, for a console to word them.
func (l *Lab) route(dest int, cost node.Cost, via []int32) node.Route {
	route := node.Route{Dest: l.names.peer(dest).ID, Cost: cost}
	for _, hop := range via {
		route.Via = append(route.Via, node.Hop{ID: l.names.peer(int(hop)).ID})
	}
	return route
}

// disturb changes the network under the lock, and notes when. An episode begins at the
// first change after a settle or a pause.
func (l *Lab) disturb(now time.Time, change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	j, gap := &l.journal, episodeGap
	if l.sim != nil {
		gap = 0
	}
	if l.tally.disturbed.IsZero() || now.Sub(j.episode.disturbed) > gap {
		j.episode, j.converged = tally{since: now}, tally{}
	}
	j.episode.disturbed, j.trace = now, Trace{}
	if l.tally.disturbed.IsZero() {
		l.tally.disturbed = now
	}
	l.disturbedIn = l.round
	clear(l.peaks)
	l.outdate()
	change()
}

func (l *Lab) age(t time.Time) float64 { return t.Sub(l.started).Seconds() }

func (l *Lab) recordTrace(e node.Event) {
	trace := Trace{Arrived: e.Kind == node.Traced}
	for _, id := range e.Path {
		if m := l.at(id); m != nil {
			trace.Path = append(trace.Path, m.index)
		}
	}
	l.locked(func() { l.journal.trace = trace })
}
