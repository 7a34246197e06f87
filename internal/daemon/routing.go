package daemon

import (
	"context"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"udprip/internal/console"
	"udprip/internal/daemon/config"
	"udprip/internal/host"
	"udprip/internal/node"
)

// routing is a running daemon, as its commands and metrics see it.
type routing struct {
	config  atomic.Pointer[config.Config]
	log     *logbook
	feed    feed
	running *node.Node
	reload  func() (*config.Config, error)
	// counters are those from outside the protocol.
	counters func() []node.Counter
	// blank stands in for the tables once the node has stopped, and runs nothing more.
	blank tables

	// The rest is used only within running.Do.
	engine engine
	// host is what the kernel last told, and subnets the same with Routed marked.
	host, subnets host.Subnets
	redistributed []netip.Prefix
	mute          []string
}

// snapshot is the part of the tables that is the same for every engine.
type snapshot struct {
	now      time.Time
	config   *config.Config
	subnets  host.Subnets
	counters []node.Counter
	// mute names the interfaces that lack a link-local address, if the protocol needs one.
	mute []string
}

func (s snapshot) statsView() view { return console.CountersView(s.counters) }

func (r *routing) tables(withRoutes bool) tables {
	t := r.blank
	r.running.Do(func(now time.Time) {
		counters := slices.Concat(r.engine.Stats(), r.counters())
		t = r.engine.tables(snapshot{now, r.config.Load(), r.subnets, counters, r.mute}, withRoutes)
	})
	return t
}

func interfaceOf(subnets host.Subnets, link node.Link) string {
	for _, s := range subnets {
		if s.Link == link {
			return s.Interface
		}
	}
	return ""
}

// ownRoute says why a prefix is ours, "connected" or "originated", and where it is connected.
func ownRoute(subnets host.Subnets, prefix netip.Prefix) (kind string, interfaces []string) {
	if subnet, connected := subnets.Connected(prefix); connected {
		return "connected", []string{subnet.Interface}
	}
	return "originated", nil
}

// leave withdraws our routes from the neighbors.
func (r *routing) leave() {
	const longest = 5 * time.Second
	r.running.Do(r.engine.Leave)
	node.SystemClock{}.Wait(context.Background(), longest, func() (done bool) {
		r.running.Do(func(time.Time) { done = !r.engine.Sending() })
		return done
	})
}
