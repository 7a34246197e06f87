package kernel

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"udprip/internal/node"
)

const retryPause = time.Second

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
	// These wake the watch, to read the links or only the routes that it follows.
	linksChanged, routesChanged chan struct{}

	mu               sync.Mutex
	pending          routes
	options          Options
	links            []link
	doubtful, closed bool

	// The rest belongs to the goroutine that works.
	want   routes
	placed placement
	// refused has the wanted prefixes whose route the kernel did not take.
	refused map[netip.Prefix]bool
	// swept is whether the other tables are known to hold no route of ours.
	swept           bool
	awaitedSource   netip.Addr
	failing         bool
	changes, failed atomic.Uint64
}

// Open takes charge of our routes. With dryRun, that is told the changes instead of
// the kernel. Both functions are called from other goroutines.
func Open(options Options, dryRun func(line string), warn func(error)) (*Kernel, error) {
	writer, err := nl.Subscribe(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("opening netlink: %w", err)
	}
	k := &Kernel{
		writer: writer, dryRun: dryRun, warn: warn, options: options,
		wake: make(chan struct{}, 1), done: make(chan error),
		linksChanged: make(chan struct{}, 1), routesChanged: make(chan struct{}, 1),
		pending: routes{}, want: routes{}, refused: map[netip.Prefix]bool{},
	}
	if dryRun == nil {
		if err := k.claim(); err != nil {
			writer.Close()
			return nil, err
		}
	}
	go k.work()
	return k, nil
}

// Configure changes the options, and returns at once. It touches only the routes that
// the change concerns, and each is in its new place before it leaves the old one.
func (k *Kernel) Configure(options Options) {
	k.tell(func() { k.options, k.doubtful = options, true })
	nudge(k.routesChanged)
}

func (k *Kernel) currentOptions() Options {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.options
}

func (k *Kernel) claim() (err error) {
	trial := []change{{route: route{prefix: netip.MustParsePrefix("240.0.0.0/32"), table: MainTable, metric: routeMetric}}} // We never have it.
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
		via[i] = nextHop{gateway: hop.ID.Addr(), link: hop.Link}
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
		options, links := k.options, k.links
		k.pending, k.doubtful = routes{}, false
		k.mu.Unlock()
		if closed {
			k.done <- k.reconcile(withdrawals(k.want), k.placed, true)
			return
		}
		err := k.reconcile(due, k.place(options, links), doubtful)
		if err != nil && (k.failing || !linkIsGone(err)) {
			k.warn(err)
		}
		if err != nil && (doubtful || !k.failing) {
			time.AfterFunc(retryPause, k.doubt)
		}
		k.failing = err != nil || (k.failing && !doubtful)
	}
}

// place leaves out a source that the host does not have, for the kernel would refuse every route.
func (k *Kernel) place(options Options, links []link) placement {
	p := placement{table: options.table(), links: links}
	switch {
	case !options.Source.IsValid() || p.hasAddress(options.Source):
		p.source, k.awaitedSource = options.Source, netip.Addr{}
	case links != nil && k.awaitedSource != options.Source:
		k.awaitedSource = options.Source
		k.warn(fmt.Errorf("this host does not have the source address %s; routes go without it until it appears", options.Source))
	}
	return p
}

// Counters returns the figures for stats.
func (k *Kernel) Counters() []node.Counter {
	return []node.Counter{{Name: "kernel_changes", Value: k.changes.Load()}, {Name: "kernel_errors", Value: k.failed.Load()}}
}
