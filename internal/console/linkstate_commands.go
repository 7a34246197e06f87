package console

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"udprip/internal/display"
	"udprip/internal/linkstate"
	"udprip/shell"
)

// LinkStateCommands returns the commands of a Console whose Router is a LinkState.
func LinkStateCommands(c *Console) shell.Table {
	echo := func(r Router, now time.Time, peer Peer) error {
		l := as[*LinkState](r)
		return l.renamed(l.Echo(now, l.wireName(peer)))
	}
	return c.Commands(
		shell.Command{Name: "echo", Usage: c.placeholder(), Help: "ask a router for an answer, and time it", Example: "echo " + c.someone(), Parse: c.asks(askEcho, echo)},
		shell.Command{Name: "lsdb", Usage: "[--json]", Help: "show the stored advertisements", Example: "lsdb --json", Parse: c.show(func(r Router, now time.Time) View {
			return as[*LinkState](r).databaseView(now)
		})},
		shell.Command{Name: "paths", Usage: "[--json]", Help: "show a least-cost path to every router", Example: "paths --json", Parse: c.show(func(r Router, _ time.Time) View {
			return as[*LinkState](r).pathsView()
		})},
	)
}

func (c *Console) showEcho(e Event) {
	line := "echo reply from " + e.Peer
	if q := c.questions.close(about(askEcho, e.Peer), ""); q != nil {
		line += " in " + display.Duration(c.Clock.Now().Sub(q.asked))
	}
	c.Out.Announce(line)
}

func (l *LinkState) databaseView(now time.Time) View {
	v := View{Header: []string{"origin", "seq", "age", "checksum", "links"}, Empty: "no advertisements"}
	for _, a := range l.Database() {
		var links Object
		var shown []string
		for _, link := range a.Links {
			name, cost := l.name(link.To), l.form.Scale.Format(l.cost(link.Cost))
			links, shown = links.With(name, cost), append(shown, name+" "+cost)
		}
		_, age := Ago(now, a.Born)
		seq, checksum := fmt.Sprint(a.Seq), fmt.Sprint(a.Checksum)
		value := Object{}.With("seq", seq).With("age", age).With("checksum", checksum).With("neighbors", links.String())
		v.Add(value.String(), l.name(a.Origin), seq, display.Duration(now.Sub(a.Born)), checksum, strings.Join(shown, ", "))
	}
	return v
}

// pathsView has no rows: its text is in the form that courses prescribe.
func (l *LinkState) pathsView() View {
	routes, separator := l.onWire(), ""
	isLong := func(name string) bool { return utf8.RuneCountInString(name) > 1 }
	if isLong(l.self) || slices.ContainsFunc(routes, func(r linkstate.Route) bool { return isLong(l.name(r.Dest)) }) {
		separator = "->"
	}
	var v View
	lines := []string{display.Escape("I am Router " + l.self)}
	for _, route := range routes {
		dest, path, cost := l.name(route.Dest), l.nameAll(l.Path(route.Dest)), l.form.Scale.Format(l.cost(route.Cost))
		v.JSON = v.JSON.With(dest, Object{}.With("cost", cost).With("path", JSONList(path)).String())
		if !strings.Contains(cost, ".") {
			cost += ".0"
		}
		lines = append(lines, display.Escape(fmt.Sprintf("Least cost path to router %s:%s and the cost is %s", dest, strings.Join(path, separator), cost)))
	}
	v.Empty = strings.Join(lines, "\n")
	return v
}
