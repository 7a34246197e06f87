package console

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"udprip/shell"
)

// VectorCommands returns the commands of a Console whose Router is a Vector.
func VectorCommands(c *Console) shell.Table {
	return c.Commands(shell.Command{
		Name: "table", Usage: c.placeholder() + " [--json]", Help: "ask a router for its table", Example: "table " + c.someone(), Parse: c.table,
	})
}

// traceAdvice names the usual reason why a trace through someone else's router is lost.
func (c *Console) traceAdvice(r Router, dest Peer) string {
	route, _ := r.Route(dest)
	isPlainHop := func(n Neighbor) bool {
		return n.Kind == "plain" && (len(route.Via) == 0 || slices.Contains(route.Via, n.Name))
	}
	foreign := c.Outsiders || (c.Roommate == nil && slices.ContainsFunc(r.Neighbors(), isPlainHop))
	if _, isVector := unwrap(r).(*Vector); !foreign || !isVector {
		return ""
	}
	return "; many routers know the trace's list by one name only, so try --trace-field hops, or routers"
}

func (c *Console) table(a *shell.Args) shell.Action {
	asJSON, peer := a.Flag("--json"), c.peer(a)
	return func(ctx context.Context) error {
		return c.ask(ctx, &question{topic: askTable, target: peer.Name, asJSON: asJSON}, func(r Router, now time.Time) error {
			v := as[*Vector](r)
			return v.renamed(v.AskTable(now, peer.Addr.Addr()))
		})
	}
}

var tableRow = regexp.MustCompile(`[(\[]\s*["']([\d.]+)["']\s*,\s*["']([\d.]+)["']\s*,\s*(\d{1,15})[.\d]*\s*[)\]]`)

// answerTable shows a payload as the table that we asked for, if it is that.
func (c *Console) answerTable(e Event) bool {
	if !strings.HasPrefix(e.Text, "[") {
		return false
	}
	q := c.questions.close(about(askTable, e.Peer), "")
	if q == nil {
		return false
	}
	var routes []Route
	for _, row := range tableRow.FindAllStringSubmatch(e.Text, -1) {
		dest, via := rename(c.Names, row[1], strings.Clone), rename(c.Names, row[2], strings.Clone)
		cost, _ := strconv.ParseInt(row[3], 10, 64)
		if len(routes) == 0 || routes[len(routes)-1].Dest != dest {
			routes = append(routes, Route{Dest: dest, Cost: Cost(cost)})
		}
		last := &routes[len(routes)-1]
		last.Via = append(last.Via, via)
	}
	if q.asJSON || (c.Out.Interactive() && routes != nil) {
		c.Out.Print(c.Scale.RoutesView(routes).Text(q.asJSON))
	} else {
		c.Out.Announce(renameJSON(c.Names, e.Text))
	}
	return true
}
