package lab

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/words"
)

func (l *Lab) tableView(m *member) (console.View, error) {
	var routes []console.Route
	err := m.do(func(r console.Router, _ time.Time) error { routes = r.Routes(); return nil })
	return l.config.Topology.Scale.RoutesView(routes), err
}

func (l *Lab) routesView() console.View {
	all := console.View{Header: []string{"router", "destination", "cost", "via"}, Empty: "no routes"}
	for _, m := range l.members {
		table, err := l.tableView(m)
		if err != nil {
			continue
		}
		all.JSON = all.JSON.With(m.name, table.JSON.String())
		for _, row := range table.Rows {
			all.Rows = append(all.Rows, append([]string{display.Escape(m.name)}, row...))
		}
	}
	return all
}

// Link is a link between the routers with indexes A and B, where A < B. A
// weight of zero means that this end does not have it.
type Link struct {
	A, B         int
	Weight, Back console.Cost
	Cut, Works   bool
}

// links needs the lock.
func (l *Lab) links() []Link {
	o, known := l.observer, map[[2]int]bool{}
	for _, m := range l.members {
		for _, links := range []weights{m.startup, o.links[m.index]} {
			for to := range links {
				known[ends(m.index, to)] = true
			}
		}
	}
	var list []Link
	for _, pair := range slices.SortedFunc(maps.Keys(known), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		a, b := l.members[pair[0]], l.members[pair[1]]
		link := Link{A: a.index, B: b.index, Weight: l.weightOf(a, b), Back: l.weightOf(b, a), Cut: o.isCut(a.index, b.index)}
		link.Works = !link.Cut && o.links[a.index][b.index] != 0 && o.links[b.index][a.index] != 0
		list = append(list, link)
	}
	return list
}

// State is "up", "cut", or "down" if an end is killed or has deleted it.
func (link Link) State() string {
	switch {
	case link.Cut:
		return "cut"
	case link.Works:
		return "up"
	}
	return "down"
}

func (l *Lab) linksView() (console.View, error) {
	var links []Link
	l.locked(func() { links = l.links() })
	v := console.View{Header: []string{"from", "to", "weight", "back", "state"}, Empty: "no links"}
	scale := l.config.Topology.Scale
	var list []string
	for _, link := range links {
		a, b, weight, back := l.names.list[link.A], l.names.list[link.B], scale.Format(link.Weight), scale.Format(link.Back)
		v.Rows = append(v.Rows, []string{display.Escape(a), display.Escape(b), weight, back, link.State()})
		list = append(list, console.Object{}.With("ends", console.JSONList([]string{a, b})).
			With("weight", weight).With("back", back).With("state", strconv.Quote(link.State())).String())
	}
	v.JSON = v.JSON.With("links", "["+strings.Join(list, ",")+"]")
	return v, nil
}

// Banner describes the lab, and suggests a first experiment in its own names.
func (l *Lab) Banner() string {
	var links []Link
	l.locked(func() { links = l.links() })
	where := fmt.Sprintf("on UDP port %d", l.config.Port)
	if l.config.Sim != nil {
		where = "simulated"
	}
	banner := fmt.Sprintf(`%s: %s and %s, %s. Type "help" for the commands.`,
		display.Escape(l.config.Topology.Name), display.Count(len(l.members), "router"), display.Count(len(links), "link"), where)
	if len(links) == 0 {
		return banner
	}
	name := func(i int) string { return display.Escape(words.Quote(l.names.list[i])) }
	link := links[len(links)/4]
	trace := fmt.Sprintf("at %s trace %s", name(0), name(len(l.members)-1))
	return fmt.Sprintf("%s Try:\n  %s\n  cut %s %s\n  settle\n  %[2]s", banner, trace, name(link.A), name(link.B))
}
