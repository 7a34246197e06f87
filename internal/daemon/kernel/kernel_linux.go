package kernel

import (
	"errors"
	"fmt"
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

const (
	retryPause = time.Second
	recentWays = 16
)

// Kernel keeps the kernel's table equal to the routes that it is given. It works
// beside the engine, which so never waits for it.
type Kernel struct {
	writer writer
	lock   net.PacketConn
	ipv6   bool
	// dryRun, if set, is told the changes instead of the kernel.
	dryRun func(line string)
	warn   func(error)
	wake   chan struct{}
	done   chan error
	// These wake the watch, to read the links or only the routes that it follows.
	linksChanged, routesChanged chan struct{}

	mu sync.Mutex
	// pending has the ways that were set since the last work. A nil one takes the route away.
	pending map[netip.Prefix]*way
	// recent has the ways that were last set, for further routes to share.
	recent           []*way
	options          Options
	links            []link
	doubtful, closed bool

	// The rest belongs to the goroutine that works.
	want   map[netip.Prefix]entry
	placed placement
	queue  queue
	// swept is whether the other tables are known to hold no route of ours.
	swept bool
	// sweeping is whether the latest audit deleted a stray.
	sweeping        bool
	awaitedSources  []netip.Addr
	failing         bool
	changes, failed atomic.Uint64
}

// Open takes charge of our routes. With dryRun, that is told the changes instead of
// the kernel. Both functions are called from other goroutines.
func Open(options Options, dryRun func(line string), warn func(error)) (*Kernel, error) {
	socket, err := nl.Subscribe(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("opening netlink: %w", err)
	}
	k := &Kernel{
		writer: writer{NetlinkSocket: socket}, ipv6: options.IPv6, dryRun: dryRun, warn: warn, options: options,
		wake: make(chan struct{}, 1), done: make(chan error),
		linksChanged: make(chan struct{}, 1), routesChanged: make(chan struct{}, 1),
		pending: map[netip.Prefix]*way{}, want: map[netip.Prefix]entry{},
	}
	if dryRun == nil {
		if err := k.claim(); err != nil {
			socket.Close()
			return nil, err
		}
		k.writer.lacksVia = !k.writer.knowsVia()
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
	if errors.Is(k.writer.probe(nil, nil), unix.EPERM) {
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

// Set gives a prefix its next hops. With none it takes the route away, or makes it
// unreachable if the change is Held.
func (k *Kernel) Set(c *node.Change) {
	k.tell(func() { k.pending[c.Dest.Prefix()] = k.wayOf(c) })
}

func (k *Kernel) wayOf(c *node.Change) *way {
	if len(c.Via) == 0 && !c.Held {
		return nil
	}
	convert := func(hop node.Hop) nextHop { return nextHop{gateway: hop.ID.Addr(), link: hop.Link} }
	for _, known := range k.recent {
		if slices.EqualFunc(known.via, c.Via, func(ours nextHop, hop node.Hop) bool { return ours == convert(hop) }) {
			return known
		}
	}
	fresh := &way{via: make([]nextHop, len(c.Via))}
	for i, hop := range c.Via {
		fresh.via[i] = convert(hop)
	}
	k.recent = slices.Insert(k.recent[:min(len(k.recent), recentWays-1)], 0, fresh)
	return fresh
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
		k.pending, k.doubtful = map[netip.Prefix]*way{}, false
		k.mu.Unlock()
		if closed {
			k.done <- k.withdrawAll()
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
	p := placement{table: options.table(), links: links, anyGateway: k.ipv6}
	var awaited []netip.Addr
	for _, source := range options.Sources {
		switch {
		case p.hasAddress(source):
			p.sources = append(p.sources, source)
		case slices.Contains(k.awaitedSources, source):
			awaited = append(awaited, source)
		case links != nil && !slices.ContainsFunc(links, func(l link) bool { return l.isTesting(source) }):
			awaited = append(awaited, source)
			k.warn(fmt.Errorf("this host does not have the source address %s; routes go without it until it appears", source))
		}
	}
	k.awaitedSources = awaited
	return p
}

// Counters returns the figures for stats.
func (k *Kernel) Counters() []node.Counter {
	return []node.Counter{{Name: "kernel_changes", Value: k.changes.Load()}, {Name: "kernel_errors", Value: k.failed.Load()}}
}
