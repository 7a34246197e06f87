package lab

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/lab/scene"
	"udprip/internal/lab/sim"
	"udprip/shell"
)

// View is what a page shows. A part that was not chosen is nil.
type View struct {
	Wiring        scene.Wiring
	Status        scene.Status
	Table, Toward *scene.Routes
	// Neighbors is also nil while a command runs.
	Neighbors []scene.Neighbor
	Changes   []scene.Change
	Flights   []scene.Flight
	Trace     scene.Trace
}

// Network returns the routers and their places. Like Look, it may be called at any time.
func (l *Lab) Network() scene.Network {
	network := scene.Network{Name: filepath.Base(l.config.Topology.Name), Protocol: l.config.Protocol.String(), Routers: l.places()}
	if l.sim != nil {
		network.Delay = cmp.Or(l.config.Sim.Delay, sim.UsualDelay).Seconds()
	}
	return network
}

// Look shows the table of one router, and all routes toward another. An index that
// is out of range chooses none.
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
	v.Status = scene.Status{
		Time: l.age(now), Speed: l.speed, Wrong: slices.Clone(l.observer.wrongAt),
		Took: figures.changed.Sub(figures.since).Seconds(), Messages: figures.messages, Bytes: figures.bytes, Loops: figures.loops,
	}
	if chosen(router) {
		v.Table = l.routes(router, func(i int) scene.Entry { return l.entry(router, i) })
	}
	if chosen(dest) {
		v.Toward = l.routes(dest, func(i int) scene.Entry { return l.entry(i, dest) })
	}
	v.Changes = l.latestChanges(func(c routeChange) bool { return !chosen(dest) || c.dest == dest })
	return v
}

func (l *Lab) wiring() scene.Wiring {
	if o, scale := l.observer, l.config.Topology.Scale; l.wiredAt != o.version {
		l.wiredAt, l.wired = o.version, scene.Wiring{Links: []scene.Link{}}
		for _, s := range o.states {
			l.wired.States = append(l.wired.States, [...]string{killed: "killed", running: "running", outside: "outside"}[s])
		}
		for _, link := range l.links() {
			l.wired.Links = append(l.wired.Links, scene.Link{A: link.A, B: link.B, Weight: scale.Format(link.Weight), Back: scale.Format(link.Back), State: link.State()})
		}
	}
	return l.wired
}

func (l *Lab) routes(router int, entry func(i int) scene.Entry) *scene.Routes {
	routes := &scene.Routes{Router: router}
	for i := range l.members {
		routes.Entries = append(routes.Entries, entry(i))
	}
	return routes
}

func (l *Lab) entry(router, dest int) scene.Entry {
	o, scale := l.observer, l.config.Topology.Scale
	has := o.tables[router][dest]
	e := scene.Entry{Via: has.via}
	for _, hop := range has.via {
		if e.Cost = scale.Format(has.cost); o.loopThrough(router, int(hop), dest) != nil {
			e.Looping = append(e.Looping, hop)
		}
	}
	if has.wrong && o.reference != nil {
		e.Should = l.describeReference(router, dest)
	}
	return e
}

func (l *Lab) neighborsOf(m *member) (list []scene.Neighbor) {
	const patience = 20 * time.Millisecond
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	_ = l.inTurn(func(context.Context) error { // A router that does not run has none.
		list = []scene.Neighbor{}
		return m.do(func(r console.Router, _ time.Time) error {
			for _, n := range r.Neighbors() {
				list = append(list, scene.Neighbor{Name: n.Name, Weight: l.config.Topology.Scale.Format(n.Weight), Up: n.Up, Kind: n.Kind})
			}
			return nil
		})
	})(ctx)
	return list
}

func (l *Lab) latestChanges(wanted func(routeChange) bool) []scene.Change {
	const most = 100
	list := []scene.Change{}
	for _, c := range slices.Backward(l.journal.changes) {
		if len(list) < most && wanted(c) {
			list = append(list, scene.Change{Time: l.age(c.at), Text: l.describe(c), Loop: c.loop != nil})
		}
	}
	return list
}

func (l *Lab) flights(now time.Time) []scene.Flight {
	const most = 400
	list := []scene.Flight{}
	for _, f := range slices.Backward(l.journal.flights) {
		if len(list) < most && f.arrives.After(now) {
			list = append(list, scene.Flight{ID: f.id, From: f.from, To: f.to, Progress: float64(now.Sub(f.sent)) / float64(f.arrives.Sub(f.sent))})
		}
	}
	return list
}

var painters = map[string]func(scene.Picture) string{".svg": scene.Picture.SVG, ".dot": scene.Picture.DOT, ".gv": scene.Picture.DOT}

func (l *Lab) draw(a *shell.Args) shell.Action {
	var paint func(scene.Picture) string
	path := shell.Arg(a, "a file", func(word string) (string, error) {
		if paint = painters[strings.ToLower(filepath.Ext(word))]; paint == nil {
			return "", fmt.Errorf("%s does not end in .svg or .dot", display.Quote(word))
		}
		return word, nil
	}, nil)
	dest := shell.Optional(a, -1, l.names.find, l.names.Known)
	return func(context.Context) error {
		v := l.Look(-1, dest)
		return os.WriteFile(path, []byte(paint(scene.Picture{Network: l.Network(), Wiring: v.Wiring, Toward: v.Toward})), 0o666)
	}
}
