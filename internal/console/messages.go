package console

import (
	"context"
	"time"

	"udprip/internal/node"
	"udprip/shell"
)

// messageCommands are trace and send. The router is read when a command runs, since a
// lab starts one after another. advice may say why a trace could get lost.
func messageCommands[M node.Messenger](c *Console, router *M, advice func(dest node.ID) string) shell.Table {
	trace := func(a *shell.Args) shell.Action {
		dest := c.peer(a)
		return func(ctx context.Context) error {
			q := &question{topic: askTrace, target: dest}
			return c.ask(ctx, q, func(now time.Time) error {
				if c.Room != nil {
					c.Room.Tracing()
				}
				q.advice = advice(dest)
				return (*router).Trace(now, dest)
			})
		}
	}
	send := func(a *shell.Args) shell.Action {
		dest, text := c.peer(a), a.Text("a text")
		send := func(now time.Time) error { return (*router).Send(now, dest, text) }
		return func(ctx context.Context) error {
			if c.Room != nil && c.Room.Shares(dest) {
				return c.ask(ctx, &question{topic: askSend, target: dest}, send)
			}
			return c.do(func(_ node.Router, now time.Time) error { return send(now) })
		}
	}
	who, someone := c.placeholder(), c.someone()
	return shell.Table{
		{Name: "trace", Usage: who, Help: "show the path to a router", Example: "trace " + someone, Parse: trace},
		{Name: "ping", Usage: who, Help: "another name for trace", Example: "ping " + someone, Hidden: true, Parse: trace},
		{Name: "send", Usage: who + " <text>", Help: "have a router print the text", Example: "send " + someone + " good morning", Parse: send},
	}
}
