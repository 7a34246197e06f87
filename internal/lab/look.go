package lab

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"udprip/internal/fabric"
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

// mostInMatrix is the largest network whose tables fit on a page all at once.
const mostInMatrix = 12

// Look shows the table of one router, and all routes toward another. An index that
// is out of range chooses none. It may be called at any time.
func (l *Lab) Look(router, dest int) View {
	l.refreshReference()
	l.mu.Lock()
	defer l.mu.Unlock()
	now, figures := l.network.Now(), l.journal.converged
	v := View{Wiring: l.wiring(), Story: l.story(), Trace: l.journal.trace}
	v.Flights, v.Datagrams = l.flights(now), l.datagrams(now)
	v.Status = Status{
		Time: l.age(now), Speed: l.speed, Wrong: l.wrongAt(),
		Took: figures.changed.Sub(figures.since).Seconds(), Messages: figures.messages, Bytes: figures.bytes, Loops: figures.loops,
	}
	if l.isChosen(router) {
		v.Table = l.tableOf(router)
	}
	if l.isChosen(dest) {
		v.Toward = l.routes(dest, func(i int) Entry { return l.entry(i, dest) })
	}
	if len(l.present()) <= mostInMatrix {
		v.Tables = l.allTables()
	}
	v.Changes = l.latestChanges(func(c routeChange) bool { return v.Toward == nil || c.Dest == dest })
	return v
}

// isChosen needs the lock or the turn.
func (l *Lab) isChosen(router int) bool { return router >= 0 && router < len(l.members) }

// present needs the lock.
func (l *Lab) present() []*member {
	return slices.DeleteFunc(slices.Clone(l.members), func(m *member) bool { return m.state == Removed })
}

func (l *Lab) tableOf(router int) *Routes {
	return l.routes(router, func(i int) Entry { return l.entry(router, i) })
}

func (l *Lab) allTables() (tables [][]Entry) {
	for router := range l.members {
		tables = append(tables, l.tableOf(router).Entries)
	}
	return tables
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
	if l.justChanged(router, dest) {
		old := l.before[cell{router, dest}]
		e.Was = l.costText(old.cost, old.via)
	}
	if m.isWrong(dest) && l.judge.Reference() != nil {
		e.Should = l.describeReference(router, dest)
		if culprits := l.culprits(dest); len(culprits) > 0 && !slices.Contains(culprits, int32(router)) {
			e.Should += ", but is misled by " + strings.Join(l.names.all(culprits), " or ")
		}
	}
	return e
}

func (l *Lab) latestChanges(wanted func(routeChange) bool) []Change {
	const most = 100
	list := []Change{}
	for _, c := range slices.Backward(l.journal.changes) {
		if len(list) < most && wanted(c) {
			list = append(list, Change{Time: l.age(c.at), Text: l.describe(c), Loop: c.loop != nil, Destination: c.Dest})
		}
	}
	return list
}

// Print answers a command that was added with AddCommand.
func (l *Lab) Print(text string) { l.out.Print(text) }
