package console

import (
	"context"
	"fmt"
	"slices"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/words"
	"udprip/shell"
)

// Commands returns the rows that every protocol has, around those of one: first those
// that send messages, and then the others.
func (c *Console) Commands(sending, own shell.Table) shell.Table {
	who, someone := c.placeholder(), c.someone()
	return slices.Concat(shell.Table{
		{Name: "add", Usage: who + " <weight>", Help: "make a link, or change its weight", Example: "add " + someone + " 10", Parse: c.add},
		{Name: "del", Usage: who, Help: "remove a link", Example: "del " + someone, Parse: c.del},
	}, sending, shell.Table{
		{Name: "routes", Usage: "[--json]", Help: "show the routing table", Example: "routes --json", Parse: c.show(c.routes)},
		{Name: "why", Usage: who + " [--json]", Help: "show every offer of a route, and why it won or lost", Example: "why " + someone, Parse: c.why},
		{Name: "neighbors", Usage: "[--json]", Help: "show the links", Example: "neighbors --json", Parse: c.show(c.neighbors)},
	}, own, shell.Table{
		{Name: "stats", Usage: "[--json]", Help: "show the counters", Example: "stats --json", Parse: c.show(c.stats)},
		{Name: "wait", Usage: who + " [seconds]", Help: "wait until there is a route", Example: "wait " + someone + " 5", Parse: c.wait},
		Sleep(c.Clock),
	})
}

// someone is another router, for examples.
func (c *Console) someone() string {
	known := c.Names.Known()
	if len(known) == 0 {
		known = []string{"127.0.1.2", "127.0.1.1"}
	}
	i := slices.IndexFunc(known, func(name string) bool { return name != c.Name() })
	return words.Quote(known[max(0, i)])
}

func (c *Console) placeholder() string {
	if _, byAddress := c.Names.(Addresses); byAddress {
		return "<ip>"
	}
	return "<router>"
}

func (c *Console) peer(a *shell.Args) node.ID {
	return shell.Arg(a, "a router", c.Names.Resolve, c.known).ID
}

func (c *Console) known() []string {
	names := slices.Clone(c.Names.Known())
	if c.Room != nil { // A lab knows them all, and its routers may be used only in turn.
		return names
	}
	_ = c.Do(func(r node.Router, _ time.Time) error { // A router that is not running knows nobody.
		for _, route := range r.Routes() {
			names = append(names, c.Names.Name(route.Dest))
		}
		for _, n := range r.Neighbors() {
			names = append(names, c.Names.Name(n.ID))
		}
		return nil
	})
	slices.Sort(names)
	return slices.Compact(names)
}

func (c *Console) add(a *shell.Args) shell.Action {
	peer := shell.Arg(a, "a router", func(word string) (node.Peer, error) {
		peer, err := c.Names.Resolve(word)
		if err == nil && peer.ID == c.ID {
			err = fmt.Errorf("%s is this router, which cannot be its own neighbor", display.Quote(word))
		}
		return peer, err
	}, c.known)
	weight := shell.Arg(a, "a weight", c.Scale.Parse, nil)
	return func(context.Context) error {
		if c.Room != nil {
			c.Room.BeforeAdd(weight)
		}
		return c.do(func(r node.Router, now time.Time) error {
			return c.linked(now, peer.ID, weight, r.Add(now, peer, weight))
		})
	}
}

func (c *Console) del(a *shell.Args) shell.Action {
	peer := c.peer(a)
	return func(context.Context) error {
		return c.do(func(r node.Router, now time.Time) error { return c.linked(now, peer, 0, r.Del(now, peer)) })
	}
}

func (c *Console) linked(now time.Time, peer node.ID, weight node.Cost, err error) error {
	if err == nil && c.Room != nil {
		c.Room.Linked(now, peer, weight)
	}
	return err
}

func (c *Console) wait(a *shell.Args) shell.Action {
	peer := c.peer(a)
	limit := shell.Optional(a, max(30*time.Second, 10*c.Period), ParseSeconds, nil)
	return func(ctx context.Context) error {
		var err error
		found := peer == c.ID
		c.Clock.Wait(ctx, limit, func() bool {
			err = c.Do(func(r node.Router, _ time.Time) error {
				_, routed := r.Route(peer)
				found = found || routed
				return nil
			})
			return found || err != nil
		})
		if err == nil && !found {
			err = fmt.Errorf("no route to %s after %g s", c.Names.Name(peer), limit.Seconds())
		}
		return err
	}
}

// Sleep returns the sleep command.
func Sleep(clock node.Clock) shell.Command {
	return shell.Command{Name: "sleep", Usage: "<seconds>", Help: "let time pass", Example: "sleep 0.5", Parse: func(a *shell.Args) shell.Action {
		d := shell.Arg(a, "a time", ParseSeconds, nil)
		return func(ctx context.Context) error {
			clock.Wait(ctx, d, nil)
			return nil
		}
	}}
}
