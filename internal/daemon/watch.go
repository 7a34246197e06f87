package daemon

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"udprip/internal/console"
	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/shell"
)

// backlog is how much news a watcher may be behind before it loses some.
const backlog = 16384

// news is something that happened. It is worded only by those who watch.
type news interface {
	text() string
	// json adds to an object that has the time.
	json(console.Object) console.Object
}

type dated struct {
	at time.Time
	news
}

// feed passes news to the watchers, and never waits for them.
type feed struct {
	mu       sync.Mutex
	watchers []*watcher
}

type watcher struct {
	wake   chan struct{}
	unread []dated
	lost   int
}

func (f *feed) isWatched() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.watchers) > 0
}

func (f *feed) publish(n news) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, w := range f.watchers {
		if len(w.unread) == backlog {
			w.lost++
			continue
		}
		w.unread = append(w.unread, dated{time.Now(), n})
		select {
		case w.wake <- struct{}{}:
		default:
		}
	}
}

// follow calls show until ctx ends. Its first call says that no later news will be missed.
func (f *feed) follow(ctx context.Context, show func(dated)) {
	w := &watcher{wake: make(chan struct{}, 1)}
	f.mu.Lock()
	f.watchers = append(f.watchers, w)
	f.mu.Unlock()
	defer func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.watchers = slices.DeleteFunc(f.watchers, func(other *watcher) bool { return other == w })
	}()
	show(dated{time.Now(), watching{}})
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-w.wake:
		}
		for _, d := range f.take(w) {
			show(d)
		}
	}
}

func (f *feed) take(w *watcher) []dated {
	f.mu.Lock()
	defer f.mu.Unlock()
	batch := w.unread
	if w.lost > 0 {
		batch = append(batch, dated{time.Now(), lostNews(w.lost)})
	}
	w.unread, w.lost = nil, 0
	return batch
}

func (r *routing) watch(out console.Output) func(*shell.Args) shell.Action {
	return func(a *shell.Args) shell.Action {
		const forever = time.Duration(1<<63 - 1)
		asJSON := a.Flag("--json")
		limit := shell.Optional(a, forever, console.ParseSeconds, nil)
		return func(ctx context.Context) error {
			ctx, cancel := context.WithTimeout(ctx, limit)
			defer cancel()
			r.feed.follow(ctx, func(d dated) { out.Announce(d.line(asJSON)) })
			return nil
		}
	}
}

func (d dated) line(asJSON bool) string {
	if asJSON {
		at := console.JSONString(d.at.Format("2006-01-02T15:04:05.000Z07:00"))
		return d.json(console.Object{}.With("time", at)).String()
	}
	return d.at.Format("15:04:05.000 ") + d.text()
}

type watching struct{}

func (watching) text() string { return "watching routes and neighbors" }

func (watching) json(o console.Object) console.Object { return o.With("event", `"watching"`) }

type lostNews int

func (n lostNews) text() string {
	return fmt.Sprintf("%d changes are missing here, since they were read too slowly", n)
}

func (n lostNews) json(o console.Object) console.Object {
	return o.With("event", `"lost"`).With("count", digits(int(n)))
}

type neighborNews struct {
	addr node.ID
	on   string
	isUp bool
}

func (n neighborNews) state() string {
	if n.isUp {
		return "up"
	}
	return "down"
}

func (n neighborNews) text() string {
	return fmt.Sprintf("neighbor %s is %s on %s", n.addr, n.state(), n.on)
}

func (n neighborNews) json(o console.Object) console.Object {
	return o.With("event", `"neighbor"`).With("neighbor", console.JSONString(n.addr.String())).
		With("interface", console.JSONString(n.on)).With("state", console.JSONString(n.state()))
}

// routeChange is what the news of a route is made from.
type routeChange struct {
	node.Route
	held    bool
	subnets host.Subnets
}

func (c routeChange) hops() (via, interfaces []string) {
	for _, hop := range c.Via {
		via, interfaces = append(via, hop.ID.String()), append(interfaces, interfaceOf(c.subnets, hop.Link))
	}
	return via, interfaces
}

func (c routeChange) line(state string) string { return fmt.Sprintf("route to %s: %s", c.Dest, state) }

func (c routeChange) ownLine() string {
	kind, _ := ownRoute(c.subnets, c.Dest.Prefix())
	return c.line(kind)
}

// object has the cost under the protocol's name for it, and null for the protocol's infinity.
func (c routeChange) object(o console.Object, name string, infinity node.Cost) console.Object {
	via, interfaces := c.hops()
	cost := digits(c.Cost)
	if c.Cost >= infinity {
		cost = "null"
	}
	return o.With("event", `"route"`).With("prefix", console.JSONString(c.Dest.String())).With(name, cost).
		With("via", console.JSONList(via)).With("interfaces", console.JSONList(interfaces))
}
