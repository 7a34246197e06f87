package daemon

import (
	"context"
	"strconv"

	"udprip/internal/console"
	"udprip/internal/daemon/control"
	"udprip/internal/node"
	"udprip/shell"
)

// commands is the one table of the daemon's prompt and its control socket.
func (r *routing) commands(out console.Output) shell.Table {
	show := func(viewOf func(tables) view, withRoutes bool) func(*shell.Args) shell.Action {
		return console.Show(out, func() (view, error) { return viewOf(r.tables(withRoutes)), nil })
	}
	return shell.Table{
		{Name: "routes", Usage: "[--json]", Help: "show the routing table", Parse: show(tables.routesView, true)},
		{Name: "why", Usage: "<prefix> [--json]", Help: "show every offer for a prefix or an address, and what blocks it", Example: "why 10.2.0.0/16", Parse: r.why(out)},
		{Name: "neighbors", Usage: "[--json]", Help: "show the routers that are heard", Parse: show(tables.neighborsView, false)},
		{Name: "interfaces", Usage: "[--json]", Help: "show the interfaces, and how each is used", Parse: show(tables.interfacesView, false)},
		{Name: "stats", Usage: "[--json]", Help: "show the counters", Parse: show(tables.statsView, false)},
		{Name: "watch", Usage: "[seconds] [--json]", Help: "show routes and neighbors as they change", Example: "watch 60", Parse: r.watch(out)},
		{Name: "reload", Usage: "[--json]", Help: "read the config and its keys again", Parse: r.reloadCommand(out)},
		console.Sleep(node.SystemClock{}),
	}
}

// RemoteCommands is the same table for `router ctl`, which so has the same help,
// completion and errors. A line that is right goes to send.
func RemoteCommands(send func(ctx context.Context, line string) error) shell.Table {
	table := new(routing).commands(nil)
	for i, command := range table {
		table[i].Parse = func(a *shell.Args) shell.Action {
			line, unread := command.Name, *a
			line += " " + unread.Text("")
			command.Parse(a)
			return func(ctx context.Context) error { return send(ctx, line) }
		}
	}
	return table
}

func (r *routing) reloadCommand(out console.Output) func(*shell.Args) shell.Action {
	return func(a *shell.Args) shell.Action {
		asJSON := a.Flag("--json")
		return func(context.Context) error {
			c, err := r.reload()
			switch {
			case err != nil:
				return control.Refusal{Err: err}
			case asJSON:
				out.Print(console.Object{}.With("reloaded", console.JSONString(c.File)).With("warnings", console.JSONList(c.Warnings)).String())
			default:
				for _, warning := range c.Warnings {
					out.Announce(warning)
				}
				out.Announce("reloaded " + c.File)
			}
			return nil
		}
	}
}

func digits[T int | uint8 | uint16 | node.Cost](n T) string { return strconv.Itoa(int(n)) }
