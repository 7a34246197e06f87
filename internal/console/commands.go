package console

import (
	"context"
	"fmt"
	"slices"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/shell"
)

// Commands returns the rows that every protocol has, around those of one.
func (c *Console) Commands(own ...shell.Command) shell.Table {
	who := c.placeholder()
	return slices.Concat(shell.Table{
		{Name: "add", Usage: who + " <weight>", Help: "make a link, or change its weight", Parse: c.add},
		{Name: "del", Usage: who, Help: "remove a link", Parse: c.del},
		{Name: "trace", Usage: who, Help: "show the path to a router", Parse: c.asks(askTrace, Router.Trace)},
		{Name: "send", Usage: who + " <text>", Help: "have a router print the text", Parse: c.send},
		{Name: "routes", Usage: "[--json]", Help: "show the routing table", Parse: c.show(c.routes)},
		{Name: "neighbors", Usage: "[--json]", Help: "show the links", Parse: c.show(c.neighbors)},
	}, own, shell.Table{
		{Name: "stats", Usage: "[--json]", Help: "show the counters", Parse: c.show(c.stats)},
		{Name: "wait", Usage: who + " [seconds]", Help: "wait until there is a route", Parse: c.wait},
		Sleep(c.Clock),
	})
}

func (c *Console) placeholder() string {
	if _, byAddress := c.Names.(Addresses); byAddress {
		return "<ip>"
	}
	return "<router>"
}

func (c *Console) peer(a *shell.Args) Peer {
	return shell.Arg(a, "a router", c.Names.Resolve, c.known)
}

func (c *Console) known() []string {
	names := slices.Clone(c.Names.Known())
	if c.Roommate != nil { // A lab knows them all, and its routers may be used only in turn.
		return names
	}
	_ = c.Do(func(r Router, _ time.Time) error { // A router that is not running knows nobody.
		for _, route := range r.Routes() {
			names = append(names, route.Dest)
		}
		for _, n := range r.Neighbors() {
			names = append(names, n.Name)
		}
		return nil
	})
	slices.Sort(names)
	return slices.Compact(names)
}

func (c *Console) add(a *shell.Args) shell.Action {
	peer := shell.Arg(a, "a router", func(word string) (Peer, error) {
		peer, err := c.Names.Resolve(word)
		if err == nil && peer.Name == c.Name {
			err = fmt.Errorf("%s is this router, which cannot be its own neighbor", display.Quote(word))
		}
		return peer, err
	}, c.known)
	weight := shell.Arg(a, "a weight", c.Scale.Parse, nil)
	return func(context.Context) error {
		if c.BeforeAdd != nil {
			c.BeforeAdd(weight)
		}
		return c.Do(func(r Router, now time.Time) error { return r.Add(now, peer, weight) })
	}
}

func (c *Console) del(a *shell.Args) shell.Action {
	peer := c.peer(a)
	return func(context.Context) error {
		return c.Do(func(r Router, now time.Time) error { return r.Del(now, peer) })
	}
}

func (c *Console) send(a *shell.Args) shell.Action {
	peer, text := c.peer(a), a.Text("a text")
	send := func(r Router, now time.Time) error { return r.Send(now, peer, text) }
	return func(ctx context.Context) error {
		if c.Roommate != nil && c.Roommate(peer) {
			return c.ask(ctx, &question{topic: askSend, target: peer.Name}, send)
		}
		return c.Do(send)
	}
}

// asks makes a command that puts a question to a router.
func (c *Console) asks(t topic, send func(Router, time.Time, Peer) error) func(*shell.Args) shell.Action {
	return func(a *shell.Args) shell.Action {
		peer := c.peer(a)
		return func(ctx context.Context) error {
			return c.ask(ctx, &question{topic: t, target: peer.Name}, func(r Router, now time.Time) error { return send(r, now, peer) })
		}
	}
}

func (c *Console) wait(a *shell.Args) shell.Action {
	peer := c.peer(a)
	limit := shell.Optional(a, max(30*time.Second, 10*c.Period), ParseSeconds, nil)
	return func(ctx context.Context) error {
		var err error
		found := peer.Name == c.Name
		c.Clock.Wait(ctx, limit, func() bool {
			err = c.Do(func(r Router, _ time.Time) error {
				_, routed := r.Route(peer)
				found = found || routed
				return nil
			})
			return found || err != nil
		})
		if err == nil && !found {
			err = fmt.Errorf("no route to %s after %g s", peer.Name, limit.Seconds())
		}
		return err
	}
}

// Sleep returns the sleep command.
func Sleep(clock node.Clock) shell.Command {
	return shell.Command{Name: "sleep", Usage: "<seconds>", Help: "let time pass", Parse: func(a *shell.Args) shell.Action {
		d := shell.Arg(a, "a time", ParseSeconds, nil)
		return func(ctx context.Context) error {
			clock.Wait(ctx, d, nil)
			return nil
		}
	}}
}
