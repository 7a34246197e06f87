package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"udprip/internal/node"
)

const retryPause = time.Second

type routes = map[netip.Prefix][]nextHop

// Kernel keeps the kernel's table equal to the routes that it is given. It works
// beside the engine, which so never waits for it.
type Kernel struct {
	writer *nl.NetlinkSocket
	lock   net.PacketConn
	// dryRun, if set, is told the changes instead of the kernel.
	dryRun func(line string)
	warn   func(error)
	wake   chan struct{}
	done   chan error

	mu               sync.Mutex
	pending          routes
	doubtful, closed bool

	want            routes
	failing         bool
	changes, failed atomic.Uint64
}

// Open takes charge of our routes.
func Open(dryRun func(line string), warn func(error)) (*Kernel, error) {
	writer, err := nl.Subscribe(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("opening netlink: %w", err)
	}
	k := &Kernel{writer: writer, dryRun: dryRun, warn: warn, wake: make(chan struct{}, 1), done: make(chan error), pending: routes{}, want: routes{}}
	if dryRun == nil {
		if err := k.claim(); err != nil {
			writer.Close()
			return nil, err
		}
	}
	go k.work()
	return k, nil
}

func (k *Kernel) claim() (err error) {
	trial := []change{{prefix: netip.MustParsePrefix("240.0.0.0/32"), metric: routeMetric}} // We never have it.
	if apply(k.writer, trial); errors.Is(trial[0].err, unix.EPERM) {
		return errors.New("no permission to change routes: use sudo, grant CAP_NET_ADMIN, or try --dry-run")
	}
	// An abstract name belongs to the network namespace, and ends with the process.
	if k.lock, err = net.ListenPacket("unixgram", "@udprip-daemon"); errors.Is(err, unix.EADDRINUSE) {
		return errors.New("another router daemon keeps this host's routes: stop it, or give it these interfaces too")
	}
	return err
}

func (k *Kernel) tell(note func()) {
	k.mu.Lock()
	defer k.mu.Unlock()
	note()
	nudge(k.wake)
}

func nudge(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Set gives a prefix its next hops, or with none takes its route away.
func (k *Kernel) Set(c *node.Change) {
	prefix, via := c.Dest.Prefix(), make([]nextHop, len(c.Via))
	for i, hop := range c.Via {
		via[i] = nextHop{hop.ID.Addr(), hop.Link}
	}
	k.tell(func() { k.pending[prefix] = via })
}

// doubt has the table read again, since someone else may have changed it.
func (k *Kernel) doubt() { k.tell(func() { k.doubtful = true }) }

// Close removes our routes.
func (k *Kernel) Close() error {
	k.tell(func() { k.closed = true })
	err := <-k.done
	if k.writer.Close(); k.lock != nil {
		err = errors.Join(err, k.lock.Close())
	}
	return err
}

func (k *Kernel) work() {
	for range k.wake {
		k.mu.Lock()
		due, doubtful, closed := k.pending, k.doubtful, k.closed
		k.pending, k.doubtful = routes{}, false
		k.mu.Unlock()
		if closed {
			k.done <- k.reconcile(withdrawals(k.want), true)
			return
		}
		err := k.reconcile(due, doubtful)
		if err != nil && (k.failing || !linkIsGone(err)) {
			k.warn(err)
		}
		if err != nil && (doubtful || !k.failing) {
			time.AfterFunc(retryPause, k.doubt)
		}
		k.failing = err != nil || (k.failing && !doubtful)
	}
}

func withdrawals(all routes) routes {
	due := routes{}
	for prefix := range all {
		due[prefix] = nil
	}
	return due
}

// reconcile makes the changes that are due, and in doubt repairs the rest. A new
// route goes in behind the old one, so that deleting that switches traffic in one step.
func (k *Kernel) reconcile(due routes, doubtful bool) (err error) {
	var changes []change
	have := k.want
	if doubtful && k.dryRun == nil {
		if have, changes, err = reread(); err != nil {
			have = k.want
		}
		all := withdrawals(have)
		maps.Copy(all, k.want)
		maps.Copy(all, due)
		due = all
	}
	for prefix, via := range due {
		old := have[prefix]
		if len(via) > 0 && !slices.Equal(via, old) {
			changes = append(changes, change{add: true, prefix: prefix, via: via, metric: routeMetric})
		}
		if len(old) > 0 && !slices.Equal(via, old) {
			changes = append(changes, change{prefix: prefix, via: old, metric: routeMetric})
		}
		if k.want[prefix] = via; len(via) == 0 {
			delete(k.want, prefix)
		}
		if len(changes) >= batchSize {
			changes, err = changes[:0], cmp.Or(k.commit(changes), err)
		}
	}
	return cmp.Or(k.commit(changes), err)
}

// reread sets apart the routes with our mark that we would never have made.
func reread() (have routes, strays []change, err error) {
	found, err := readRoutes()
	if err != nil {
		return nil, nil, fmt.Errorf("reading the kernel's routes: %w", err)
	}
	have = routes{}
	for _, route := range found {
		if route.metric == routeMetric && len(route.via) > 0 && have[route.prefix] == nil {
			have[route.prefix] = route.via
		} else {
			strays = append(strays, route)
		}
	}
	return have, strays, nil
}

func (k *Kernel) commit(changes []change) (err error) {
	if k.changes.Add(uint64(len(changes))); k.dryRun != nil {
		slices.SortStableFunc(changes, func(a, b change) int { return a.prefix.Compare(b.prefix) })
		for _, c := range changes {
			k.dryRun(c.String())
		}
		return nil
	}
	apply(k.writer, changes)
	for _, c := range changes {
		// The kernel has already dropped the routes of an interface that went down.
		if c.err != nil && !errors.Is(c.err, unix.ESRCH) && !errors.Is(c.err, unix.EEXIST) {
			k.failed.Add(1)
			err = fmt.Errorf("cannot %s: %w", c, c.err)
		}
	}
	return err
}

func (c change) String() string {
	text := "delete " + c.prefix.String()
	if c.add {
		text = "add " + c.prefix.String()
	}
	for _, hop := range c.via {
		text += " via " + hop.gateway.String()
	}
	return text
}

// Counters returns the figures for stats.
func (k *Kernel) Counters() []node.Counter {
	return []node.Counter{{Name: "kernel_changes", Value: k.changes.Load()}, {Name: "kernel_errors", Value: k.failed.Load()}}
}
