package console

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"udprip/internal/display"
	"udprip/internal/linkstate"
	"udprip/internal/node"
	"udprip/shell"
)

// LinkStateCommands returns the commands of the link-state router that router points to.
func LinkStateCommands(c *Console, router **linkstate.Router) shell.Table {
	echo := func(a *shell.Args) shell.Action {
		dest := c.peer(a)
		return func(ctx context.Context) error {
			return c.ask(ctx, &question{topic: askEcho, target: dest}, func(now time.Time) error { return (*router).Echo(now, dest) })
		}
	}
	database := c.show(func(_ node.Router, now time.Time) View { return c.DatabaseView(*router, now) })
	paths := c.show(func(node.Router, time.Time) View { return c.pathsView(*router) })
	steps := c.show(func(node.Router, time.Time) View { return c.StepsView((*router).Steps()) })
	c.report = func() string { return c.pathsView(*router).Text(false) }
	return c.Commands(messageCommands(c, router, func(node.ID) string { return "" }), shell.Table{
		{Name: "echo", Usage: c.placeholder(), Help: "ask a router for an answer, and time it", Example: "echo " + c.someone(), Parse: echo},
		{Name: "lsdb", Usage: "[--json]", Help: "show the stored advertisements", Example: "lsdb --json", Parse: database},
		{Name: "paths", Usage: "[--json]", Help: "show a least-cost path to every router", Example: "paths --json", Parse: paths},
		{Name: "dijkstra", Usage: "[--json]", Help: "show how the paths are found, step by step", Example: "dijkstra --json", Parse: steps},
	})
}

func (c *Console) showEcho(e node.Event) {
	line := "echo reply from " + c.Names.Name(e.Peer)
	if q := c.questions.close(about(askEcho, e.Peer), ""); q != nil {
		line += " in " + display.Duration(c.Clock.Now().Sub(q.asked))
	}
	c.Out.Announce(line)
}

// DatabaseView has a row for each stored advertisement.
func (c *Console) DatabaseView(r *linkstate.Router, now time.Time) View {
	v := View{Header: []string{"origin", "seq", "age", "checksum", "links"}, Empty: "no advertisements"}
	for _, a := range r.Database() {
		var links Object
		var shown []string
		for _, link := range a.Links {
			name, cost := c.Names.Name(node.Named(link.To)), c.Scale.Format(node.Cost(link.Cost))
			links, shown = links.With(name, cost), append(shown, name+" "+cost)
		}
		_, age := Ago(now, a.Born)
		seq, checksum := fmt.Sprint(a.Seq), fmt.Sprint(a.Checksum)
		value := Object{}.With("seq", seq).With("age", age).With("checksum", checksum).With("neighbors", links.String())
		v.Add(value.String(), c.Names.Name(node.Named(a.Origin)), seq, display.Duration(now.Sub(a.Born)), checksum, strings.Join(shown, ", "))
	}
	return v
}

// pathsView has no rows: its text is in the form that courses prescribe.
func (c *Console) pathsView(r *linkstate.Router) View {
	routes, separator := r.Routes(), ""
	isLong := func(name string) bool { return utf8.RuneCountInString(name) > 1 }
	if isLong(c.Name()) || slices.ContainsFunc(routes, func(r node.Route) bool { return isLong(c.Names.Name(r.Dest)) }) {
		separator = "->"
	}
	var v View
	lines := []string{display.Escape("I am Router " + c.Name())}
	for _, route := range routes {
		dest, path, cost := c.Names.Name(route.Dest), c.nameAll(r.Path(route.Dest)), c.Scale.Format(route.Cost)
		v.JSON = v.JSON.With(dest, Object{}.With("cost", cost).With("path", JSONList(path)).String())
		if !strings.Contains(cost, ".") {
			cost += ".0"
		}
		lines = append(lines, display.Escape(fmt.Sprintf("Least cost path to router %s:%s and the cost is %s", dest, strings.Join(path, separator), cost)))
	}
	v.Empty = strings.Join(lines, "\n")
	return v
}
