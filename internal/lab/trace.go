package lab

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/shell"
)

// traceCommand stands in for the trace of a protocol that carries no messages.
func (m *member) traceCommand() shell.Command {
	l := m.lab
	_, other := l.exampleLink()
	parse := func(a *shell.Args) shell.Action {
		dest := l.member(a)
		return func(context.Context) error { return m.trace(dest) }
	}
	return shell.Command{Name: "trace", Usage: "<router>", Help: "follow the routers' tables to a router; no message is sent", Example: "trace " + other, Parse: parse}
}

func (m *member) trace(dest *member) error {
	err := m.absence()
	if err != nil {
		return err
	}
	path, obstacle := m.followTables(dest)
	event, names := node.Event{Kind: node.Traced}, make([]string, len(path))
	if obstacle != "" {
		event.Kind = node.Absent
	}
	for i, on := range path {
		event.Path, names[i] = append(event.Path, on.console.ID), on.name
	}
	m.lab.recordTrace(event)
	shown := strings.Join(names, " → ")
	if obstacle != "" {
		return fmt.Errorf("the trace to %s ended at %s, %s: %s", dest.name, names[len(names)-1], obstacle, shown)
	}
	m.lab.out.Announce(fmt.Sprintf("%s  (%s, by the tables)", shown, display.Count(len(path)-1, "hop")))
	return nil
}

// followTables takes the first next hop at each router, for as far as a packet would get.
func (m *member) followTables(dest *member) (path []*member, obstacle string) {
	path = []*member{m}
	for here := m; here != dest; {
		var route node.Route
		_ = here.do(func(r node.Router, _ time.Time) error { // Every router on the path runs.
			route, _ = r.Route(dest.console.ID)
			return nil
		})
		if len(route.Via) == 0 {
			return path, "which has no route there"
		}
		next := m.lab.at(route.Via[0].ID)
		var isCut, isDown bool
		m.lab.locked(func() { isCut, isDown = !m.lab.carries(here.index, next.index), next.links[here.index] == 0 })
		switch {
		case next.absence() != nil:
			return path, fmt.Sprintf("whose next hop %s is not running", next.name)
		case isCut || isDown:
			return path, fmt.Sprintf("whose link to %s carries nothing", next.name)
		case slices.Contains(path, next):
			return append(path, next), "where it had been before"
		}
		here, path = next, append(path, next)
	}
	return path, ""
}
