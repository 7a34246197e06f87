package lab

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/words"
)

func (l *Lab) tableView(m *member) (console.View, error) {
	var routes []node.Route
	var told bool
	l.locked(func() {
		if told = m.showsTable(); told {
			routes = m.toldRoutes()
		}
	})
	if told {
		return m.console.RoutesView(routes), nil
	}
	err := m.do(func(r node.Router, _ time.Time) error { routes = r.Routes(); return nil })
	return m.console.RoutesView(routes), err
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

func (l *Lab) linksView() (console.View, error) {
	var links []link
	l.locked(func() { links = l.allLinks() })
	v := console.View{Header: []string{"from", "to", "weight", "back", "state"}, Empty: "no links"}
	scale := l.scale()
	var list []string
	for _, link := range links {
		a, b, weight, back := l.names.list[link.a], l.names.list[link.b], scale.Format(link.weight), scale.Format(link.back)
		v.Rows = append(v.Rows, []string{display.Escape(a), display.Escape(b), weight, back, string(link.state)})
		list = append(list, console.Object{}.With("ends", console.JSONList([]string{a, b})).
			With("weight", weight).With("back", back).With("state", strconv.Quote(string(link.state))).String())
	}
	v.JSON = v.JSON.With("links", "["+strings.Join(list, ",")+"]")
	return v, nil
}

// Banner describes the lab, and suggests a first experiment in its own names.
func (l *Lab) Banner() string {
	var links []link
	l.locked(func() { links = l.allLinks() })
	where := fmt.Sprintf("on UDP port %d", l.links.Port)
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
	return fmt.Sprintf("%s Try:\n  %s\n  cut %s %s\n  settle\n  %[2]s", banner, trace, name(link.a), name(link.b))
}
