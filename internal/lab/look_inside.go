package lab

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"time"

	"udprip/internal/babel"
	"udprip/internal/console"
	"udprip/internal/linkstate"
	"udprip/internal/node"
	"udprip/internal/words"
)

// mostInSheet is the largest network for which a page gets tables with a column for each router.
const mostInSheet = 40

// Inspect is Look between two commands, together with what the routers tell. If a command
// runs for long, it returns the view of that moment, and no inside. It also tells how long
// the looking took, without the wait. It may be called at any time.
func (l *Lab) Inspect(ctx context.Context, f Focus) (v View, inside *Inside, spent time.Duration) {
	const patience = 50 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var began time.Time
	busy := l.inTurn(func(context.Context) error {
		began = time.Now()
		v, inside = l.Look(f.Router, f.Destination), l.inside(f)
		return nil
	})(ctx)
	if busy != nil {
		began = time.Now()
		v = l.Look(f.Router, f.Destination)
	}
	return v, inside, time.Since(began)
}

// inside needs the turn, as the rest of this file does.
func (l *Lab) inside(f Focus) *Inside {
	inside := &Inside{Silences: l.silences()}
	if l.isChosen(f.Router) {
		inside.Neighbors, inside.Sheets = l.neighborsOf(l.members[f.Router]), l.sheetsOf(l.members[f.Router])
	}
	if l.isChosen(f.Asked) && l.isChosen(f.Destination) {
		inside.Why = l.members[f.Asked].why(l.members[f.Destination])
	}
	return inside
}

func (l *Lab) neighborsOf(m *member) []Neighbor {
	if m.outside {
		return l.neighborsOutside(m)
	}
	list := []Neighbor{}
	_ = m.do(func(r node.Router, _ time.Time) error { // A router that does not run has none.
		for _, n := range r.Neighbors() {
			list = append(list, Neighbor{Name: l.names.Name(n.ID), Weight: l.scale().Format(n.Weight), Up: n.Up, Kind: n.Kind})
		}
		return nil
	})
	return list
}

func (m *member) why(dest *member) *Sheet {
	var sheet Sheet
	err := m.do(func(r node.Router, _ time.Time) error {
		sheet = sheetOf("Why", m.console.WhyView(dest.console.ID, r.Explain(dest.console.ID)))
		return nil
	})
	if err != nil {
		sheet.Empty = err.Error()
	}
	return &sheet
}

func (l *Lab) sheetsOf(m *member) (sheets []Sheet) {
	dests := l.idsOf(func(m *member) bool { return m.state != Removed })
	ifNarrow := func(title, command string, sheet func() Sheet) Sheet {
		if len(dests) > mostInSheet {
			return Sheet{Title: title, Empty: fmt.Sprintf("This table is too wide for the page. In the shell, `%s` prints it.", command)}
		}
		return sheet()
	}
	name := words.Quote(m.name)
	_ = m.do(func(r node.Router, now time.Time) error { // A router that does not run has none.
		if flooder, isLinkState := r.(*linkstate.Router); isLinkState {
			database := sheetOf("Database", m.console.DatabaseView(flooder, now)).without("age").without("checksum")
			sheets = []Sheet{database, ifNarrow("Dijkstra", "at "+name+" dijkstra", func() Sheet { return m.dijkstra(flooder.Steps()) })}
		} else {
			sheets = []Sheet{ifNarrow("Distances", "matrix "+name, func() Sheet { return sheetOf("Distances", m.console.DistanceView(r, dests)) })}
		}
		return nil
	})
	return sheets
}

func (m *member) dijkstra(steps []linkstate.Step) Sheet {
	sheet := sheetOf("Dijkstra", m.console.StepsView(steps))
	index := func(id node.ID) int { return m.lab.links.Station(id.Addr()) }
	for _, step := range steps {
		shown := DijkstraStep{Settled: index(step.Settled), Tentative: []Estimate{}}
		for _, e := range step.Tentative {
			shown.Tentative = append(shown.Tentative, Estimate{index(e.Dest), index(e.Previous), m.lab.scale().Format(e.Cost)})
		}
		sheet.Steps = append(sheet.Steps, shown)
	}
	return sheet
}

// colours finds a terminal's. Names cannot look like them, since a view has those escaped.
var colours = regexp.MustCompile("\x1b\\[[0-9;]*m")

func sheetOf(title string, v console.View) Sheet {
	for _, row := range v.Rows {
		for i, cell := range row {
			row[i] = colours.ReplaceAllString(cell, "")
		}
	}
	return Sheet{Title: title, Header: v.Header, Rows: v.Rows, Empty: v.Empty}
}

func (s Sheet) without(column string) Sheet {
	i := slices.Index(s.Header, column)
	s.Header = slices.Delete(s.Header, i, i+1)
	for row := range s.Rows {
		s.Rows[row] = slices.Delete(s.Rows[row], i, i+1)
	}
	return s
}

// silences lists the routers that still count on a neighbor whose datagrams cannot reach them.
func (l *Lab) silences() (list []Silence) {
	var deaf [][2]*member
	l.locked(func() {
		for _, k := range l.wiring().Links {
			a, b := l.members[k.A], l.members[k.B]
			for _, ends := range [][2]*member{{a, b}, {b, a}} {
				if k.State != Up && (ends[1].state == Killed || !l.carries(ends[1].index, ends[0].index)) {
					deaf = append(deaf, ends)
				}
			}
		}
	})
	for _, ends := range deaf {
		m, neighbor := ends[0], ends[1]
		_ = m.do(func(r node.Router, _ time.Time) error { // A router that does not run waits for nobody.
			for _, n := range r.Neighbors() {
				if n.ID == neighbor.console.ID && n.Up && !n.Heard.IsZero() {
					list = append(list, Silence{m.index, neighbor.index, l.age(n.Heard), l.age(n.Heard.Add(l.longestSilence()))})
				}
			}
			return nil
		})
	}
	return list
}

// longestSilence is how long a router waits for a neighbor before it gives up.
func (l *Lab) longestSilence() time.Duration {
	const periodsOfUDPRIP = 4
	switch protocol := l.config.Protocol.(type) {
	case HopCount:
		return protocol.Timers.Scaled(l.config.Period).Timeout
	case Babel:
		return babel.LongestSilence(l.config.Period)
	case LinkState:
		return linkstate.TimersFor(l.config.Period).Dead
	}
	return periodsOfUDPRIP * l.config.Period
}
