package console

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"udprip/internal/node"
	"udprip/internal/vector"
	"udprip/shell"
)

// VectorCommands returns the commands of the distance-vector router that router points to.
func VectorCommands(c *Console, router **vector.Router) shell.Table {
	table := func(a *shell.Args) shell.Action {
		asJSON, dest := a.Flag("--json"), c.peer(a)
		return func(ctx context.Context) error {
			return c.ask(ctx, &question{topic: askTable, target: dest, asJSON: asJSON}, func(now time.Time) error { return (*router).AskTable(now, dest) })
		}
	}
	advice := func(dest node.ID) string { return c.traceAdvice(*router, dest) }
	return c.Commands(messageCommands(c, router, advice), shell.Table{
		{Name: "table", Usage: c.placeholder() + " [--json]", Help: "ask a router for its table", Example: "table " + c.someone(), Parse: table},
	})
}

// traceAdvice names the usual reason why a trace through someone else's router is lost.
func (c *Console) traceAdvice(r node.Router, dest node.ID) string {
	route, _ := r.Route(dest)
	isPlainHop := func(n node.Neighbor) bool {
		return n.Kind == vector.Plain && (len(route.Via) == 0 || slices.Contains(route.Via, node.Hop{ID: n.ID}))
	}
	if (c.Room != nil && c.Room.Outsiders) || (c.Room == nil && slices.ContainsFunc(r.Neighbors(), isPlainHop)) {
		return "; many routers know the trace's list by one name only, so try --trace-field hops, or routers"
	}
	return ""
}

var tableRow = regexp.MustCompile(`[(\[]\s*["']([\d.]+)["']\s*,\s*["']([\d.]+)["']\s*,\s*(\d{1,15})[.\d]*\s*[)\]]`)

// answerTable shows a payload as the table that we asked for, if it is that.
func (c *Console) answerTable(e node.Event) bool {
	if !strings.HasPrefix(e.Text, "[") {
		return false
	}
	q := c.questions.close(about(askTable, e.Peer), "")
	if q == nil {
		return false
	}
	var routes []node.Route
	for _, row := range tableRow.FindAllStringSubmatch(e.Text, -1) {
		dest, via := node.Named(row[1]), node.Hop{ID: node.Named(row[2])}
		cost, _ := strconv.ParseInt(row[3], 10, 64)
		if len(routes) == 0 || routes[len(routes)-1].Dest != dest {
			routes = append(routes, node.Route{Dest: dest, Cost: node.Cost(cost)})
		}
		last := &routes[len(routes)-1]
		last.Via = append(last.Via, via)
	}
	if q.asJSON || (c.Out.Interactive() && routes != nil) {
		c.Out.Print(c.RoutesView(routes).Text(q.asJSON))
	} else {
		c.Out.Announce(renameJSON(c.Names, e.Text))
	}
	return true
}
