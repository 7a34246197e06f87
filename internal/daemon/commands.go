package daemon

import (
	"context"
	"net/netip"
	"strconv"
	"time"

	"udprip/internal/console"
	"udprip/internal/daemon/config"
	"udprip/internal/daemon/control"
	"udprip/internal/hopcount"
	"udprip/internal/node"
	"udprip/shell"
)

// commands is the one table of the daemon's prompt and its control socket.
func (r *routing) commands(out console.Output) shell.Table {
	show := func(view func(snapshot) console.View, withRoutes bool) func(*shell.Args) shell.Action {
		return console.Show(out, func() (console.View, error) { return view(r.snapshot(withRoutes)), nil })
	}
	return shell.Table{
		{Name: "routes", Usage: "[--json]", Help: "show the routing table", Parse: show(routesView, true)},
		{Name: "why", Usage: "<prefix> [--json]", Help: "show every offer of a route, and what blocks it", Example: "why 10.2.0.0/16", Parse: r.why(out)},
		{Name: "neighbors", Usage: "[--json]", Help: "show the routers that are heard", Parse: show(neighborsView, false)},
		{Name: "interfaces", Usage: "[--json]", Help: "show the interfaces, and how each is used", Parse: show(interfacesView, false)},
		{Name: "stats", Usage: "[--json]", Help: "show the counters", Parse: show(statsView, false)},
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

func (r *routing) why(out console.Output) func(*shell.Args) shell.Action {
	return func(a *shell.Args) shell.Action {
		asJSON := a.Flag("--json")
		asked := shell.Arg(a, "a prefix", parseQuestion, nil)
		return func(context.Context) error {
			e := explanation{prefix: asked.prefix, measures: r.config.Load().Protocol.Measures}
			r.running.Do(func(time.Time) {
				if asked.isAddress {
					e.prefix, e.unused = prefixOfHost(r.router, asked.prefix)
				}
				e.Explanation = r.router.Why(e.prefix)
			})
			out.Print(e.text(asJSON))
			return nil
		}
	}
}

// question is a prefix, or an address as its /32.
type question struct {
	prefix    netip.Prefix
	isAddress bool
}

func parseQuestion(word string) (question, error) {
	addr, _ := netip.ParseAddr(word)
	if addr.Is4() {
		return question{netip.PrefixFrom(addr, 32), true}, nil
	}
	prefix, err := config.ParsePrefix(word)
	return question{prefix: prefix}, err
}

// prefixOfHost returns the prefix that carries a host's traffic, and the narrower ones that
// are on offer in vain. If none carries it, the narrowest of those takes its place.
func prefixOfHost(router *hopcount.Router, host netip.Prefix) (prefix netip.Prefix, unused []netip.Prefix) {
	for bits := host.Bits(); bits >= 0; bits-- {
		prefix = netip.PrefixFrom(host.Addr(), bits).Masked()
		switch e := router.Why(prefix); {
		case e.Own != "" || isRouted(e):
			return prefix, unused
		case len(e.Offers) > 0:
			unused = append(unused, prefix)
		}
	}
	if len(unused) > 0 {
		return unused[0], nil
	}
	return host, nil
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
