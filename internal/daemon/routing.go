package daemon

import (
	"context"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"udprip/internal/daemon/config"
	"udprip/internal/hopcount"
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

	// The rest is used only within running.Do.
	router        *hopcount.Router
	host          host.Subnets
	redistributed []netip.Prefix
}

// snapshot is a copy of the router's state. Wording and writing it take far longer
// than copying, and so happen while routing goes on.
type snapshot struct {
	now       time.Time
	config    *config.Config
	subnets   host.Subnets
	neighbors []hopcount.Neighbor
	counters  []node.Counter
	routes    []hopcount.Route
}

func (r *routing) snapshot(withRoutes bool) snapshot {
	s := snapshot{config: r.config.Load()}
	r.running.Do(func(now time.Time) {
		s.now, s.config, s.subnets, s.neighbors = now, r.config.Load(), r.router.Subnets(), r.router.Neighbors()
		s.counters = slices.Concat(r.router.Stats(), r.counters())
		if withRoutes {
			s.routes = r.router.Routes()
		}
	})
	return s
}

func interfaceOf(subnets host.Subnets, link node.Link) string {
	for _, s := range subnets {
		if s.Link == link {
			return s.Interface
		}
	}
	return ""
}

// leave withdraws our routes from the neighbors.
func (r *routing) leave() {
	const longest = 5 * time.Second
	r.running.Do(r.router.Leave)
	node.SystemClock{}.Wait(context.Background(), longest, func() (done bool) {
		r.running.Do(func(time.Time) { done = !r.router.Sending() })
		return done
	})
}
