package lab

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"udprip/internal/fabric"
	"udprip/internal/node"
	"udprip/internal/topology"
)

// Topology returns the network as it started, with every router that was ever added.
func (l *Lab) Topology() *topology.Topology {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.plan.Topology
}

// Protocol returns the protocol's name.
func (l *Lab) Protocol() string { return l.config.Protocol.String() }

// Delay returns the usual time across a link, or zero on sockets.
func (l *Lab) Delay() time.Duration {
	if l.sim == nil {
		return 0
	}
	return cmp.Or(l.links.Usual().Delay, fabric.UsualDelay)
}

// Look shows the table of one router, and all routes toward another. An index that
// is out of range chooses none. It may be called at any time.
func (l *Lab) Look(router, dest int) View {
	chosen := func(i int) bool { return i >= 0 && i < len(l.members) }
	l.refreshReference()
	var v View
	if chosen(router) {
		v.Neighbors = l.neighborsOf(l.members[router])
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	now, figures := l.network.Now(), l.journal.converged
	v.Wiring, v.Flights, v.Trace = l.wiring(), l.flights(now), l.journal.trace
	v.Status = Status{
		Time: l.age(now), Speed: l.speed, Wrong: l.wrongAt(),
		Took: figures.changed.Sub(figures.since).Seconds(), Messages: figures.messages, Bytes: figures.bytes, Loops: figures.loops,
	}
	if chosen(router) {
		v.Table = l.routes(router, func(i int) Entry { return l.entry(router, i) })
	}
	if chosen(dest) {
		v.Toward = l.routes(dest, func(i int) Entry { return l.entry(i, dest) })
	}
	v.Changes = l.latestChanges(func(c routeChange) bool { return !chosen(dest) || c.Dest == dest })
	return v
}

func (l *Lab) wiring() Wiring {
	if l.wiredAt != l.version {
		l.wiredAt, l.wired = l.version, Wiring{Links: []Link{}}
		for _, m := range l.members {
			l.wired.States = append(l.wired.States, m.state)
		}
		for _, k := range l.allLinks() {
			l.wired.Links = append(l.wired.Links, Link{A: k.a, B: k.b, Weight: l.scale().Format(k.weight), Back: l.scale().Format(k.back), State: k.state})
		}
	}
	return l.wired
}

func (l *Lab) routes(router int, entry func(i int) Entry) *Routes {
	routes := &Routes{Router: router}
	for i := range l.members {
		routes.Entries = append(routes.Entries, entry(i))
	}
	return routes
}

func (l *Lab) entry(router, dest int) Entry {
	cost, via := l.judge.Route(router, dest)
	e := Entry{Via: via}
	for _, hop := range via {
		e.Cost = l.scale().Format(cost)
		if l.judge.LoopThrough(router, int(hop), dest) != nil {
			e.Looping = append(e.Looping, hop)
		}
	}
	m := l.members[router]
	if m.showsTable() {
		e = m.toldEntry(dest)
	}
	if m.isWrong(dest) && l.judge.Reference() != nil {
		e.Should = l.describeReference(router, dest)
		if culprits := l.culprits(dest); len(culprits) > 0 && !slices.Contains(culprits, int32(router)) {
			e.Should += ", but is misled by " + strings.Join(l.names.all(culprits), " or ")
		}
	}
	return e
}

func (l *Lab) neighborsOf(m *member) (list []Neighbor) {
	if m.outside {
		return l.neighborsOutside(m)
	}
	const patience = 20 * time.Millisecond
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	_ = l.inTurn(func(context.Context) error { // A router that does not run has none.
		list = []Neighbor{}
		return m.do(func(r node.Router, _ time.Time) error {
			for _, n := range r.Neighbors() {
				list = append(list, Neighbor{Name: l.names.Name(n.ID), Weight: l.scale().Format(n.Weight), Up: n.Up, Kind: n.Kind})
			}
			return nil
		})
	})(ctx)
	return list
}

func (l *Lab) latestChanges(wanted func(routeChange) bool) []Change {
	const most = 100
	list := []Change{}
	for _, c := range slices.Backward(l.journal.changes) {
		if len(list) < most && wanted(c) {
			list = append(list, Change{Time: l.age(c.at), Text: l.describe(c), Loop: c.loop != nil})
		}
	}
	return list
}

func (l *Lab) flights(now time.Time) []Flight {
	const most = 400
	list := []Flight{}
	for _, f := range slices.Backward(l.journal.flights) {
		if len(list) < most && f.arrives.After(now) {
			list = append(list, Flight{ID: f.id, From: f.from, To: f.to, Progress: float64(now.Sub(f.sent)) / float64(f.arrives.Sub(f.sent))})
		}
	}
	return list
}
