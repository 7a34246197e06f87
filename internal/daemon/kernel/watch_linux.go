package kernel

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"udprip/internal/host"
)

// Watcher is told what the host has. Its functions are optional, are called one at a
// time, and own the slices that they get.
type Watcher struct {
	// Subnets gets the addresses of all interfaces that are up: at the start, after any
	// event of a link or an address, and after Refresh. None is Routed; the owner marks those.
	Subnets func(host.Subnets)
	// Redistributed gets the sorted prefixes of the routes that Options.Redistribute
	// selects, whenever that set changes. Blackhole routes count, and routes over an
	// interface without a carrier do not.
	Redistributed func([]netip.Prefix)
	// Speaks reports whether the protocol needs an IPv6 link-local address on the interface. One that
	// comes to lack it after the start, or to have an rp_filter, gets the warning that CheckLinkLocal would give.
	Speaks func(name string) bool
	// Mute gets the names of the interfaces that are up and lack such an address, just before each call of Subnets.
	Mute func([]string)
}

type watch struct {
	Watcher
	kernel  *Kernel
	stopped chan struct{}
	// told is what Redistributed got last.
	told   []netip.Prefix
	faults []*lastingFault
	// renewals belongs to the goroutine that listens.
	renewals renewals
}

// Watch tells the watcher of the host, first before it returns. It also has the routes
// of an earlier run swept out, and those put back that others delete. Call it once.
func (k *Kernel) Watch(watcher Watcher) (stop func(), err error) {
	events, err := k.writer.subscribe(k.ipv6)
	if err != nil {
		return nil, fmt.Errorf("following netlink: %w", err)
	}
	w := &watch{Watcher: watcher, kernel: k, stopped: make(chan struct{})}
	w.faults = []*lastingFault{{has: link.isMute, explain: link.whyMute}, {has: link.filtersStrictly, explain: link.whyFiltered}}
	w.lookAtLinks()
	var running sync.WaitGroup
	running.Go(w.keepLooking)
	running.Go(func() { w.listen(events) })
	return func() {
		close(w.stopped)
		events.Close()
		running.Wait()
	}, nil
}

// Refresh has the watcher's Subnets called again soon, from the watch's goroutine.
func (k *Kernel) Refresh() { nudge(k.linksChanged) }

func (w *watch) keepLooking() {
	for {
		select {
		case <-w.kernel.linksChanged:
			w.lookAtLinks()
		case <-w.kernel.routesChanged:
			w.lookAtRoutes()
		case <-w.stopped:
			return
		}
	}
}

// lookAtLinks has the routes read too, since no event tells of those that go with an interface.
func (w *watch) lookAtLinks() {
	k := w.kernel
	links, err := readLinks(k.ipv6)
	if err != nil {
		w.retry(err)
		return
	}
	k.tell(func() { k.links, k.doubtful = links, true })
	if w.Mute != nil {
		w.Mute(muteNames(links))
	}
	if w.Subnets != nil {
		w.Subnets(subnetsOf(links))
	}
	if w.Speaks != nil {
		for _, fault := range w.faults {
			w.warnOf(fault, links)
		}
	}
	w.lookAtRoutes()
}

func (w *watch) warnOf(fault *lastingFault, links []link) {
	due, lookAgain := fault.update(time.Now(), links)
	if lookAgain {
		time.AfterFunc(setupPatience, w.kernel.Refresh)
	}
	for _, l := range due {
		if w.Speaks(l.name) {
			w.kernel.warn(errors.New(fault.explain(l)))
		}
	}
}

func (w *watch) lookAtRoutes() {
	options := w.kernel.currentOptions()
	var prefixes []netip.Prefix
	note := func(found listing) {
		if found.origin != ourOrigin && found.isLive() && host.Routable(found.prefix) {
			prefixes = append(prefixes, found.prefix)
		}
	}
	for _, f := range families(w.kernel.ipv6) {
		for _, origin := range options.Redistribute {
			if err := readRoutes(f, options.table(), origin, note); err != nil {
				w.retry(err)
				return
			}
		}
	}
	slices.SortFunc(prefixes, netip.Prefix.Compare)
	prefixes = slices.Compact(prefixes)
	if w.Redistributed != nil && !slices.Equal(prefixes, w.told) {
		w.told = prefixes
		w.Redistributed(slices.Clone(prefixes))
	}
}

func (w *watch) retry(err error) {
	w.kernel.warn(err)
	time.AfterFunc(retryPause, w.kernel.Refresh)
}

type eventSource interface {
	Receive() ([]syscall.NetlinkMessage, *unix.SockaddrNetlink, error)
}

// listen ends only when the watch is stopped. While events cannot be read, it has
// the host looked at after every pause instead.
func (w *watch) listen(events eventSource) {
	for {
		messages, _, err := events.Receive()
		select {
		case <-w.stopped:
			return
		default:
		}
		for _, m := range messages {
			w.handle(m)
		}
		if err == nil {
			continue
		}
		w.renewals = nil
		w.kernel.Refresh() // Events were lost.
		if !errors.Is(err, unix.ENOBUFS) {
			w.kernel.warn(fmt.Errorf("cannot read the kernel's events, so changes are noticed late: %w", err))
			select {
			case <-w.stopped:
			case <-time.After(retryPause):
			}
		}
	}
}

func (w *watch) handle(event syscall.NetlinkMessage) {
	k := w.kernel
	if event.Header.Type != unix.RTM_NEWROUTE && event.Header.Type != unix.RTM_DELROUTE {
		if !w.renewals.repeats(event) {
			k.Refresh()
		}
		return
	}
	changed, options := parseListing(event.Data), k.currentOptions()
	if changed.table != options.table() || !changed.plain {
		return
	}
	if changed.origin == ourOrigin && event.Header.Pid == 0 { // The kernel has dropped an IPv6 route with its interface.
		k.Refresh()
		return
	}
	// No event tells of a route that another has replaced. That may have been ours,
	// if it had a metric of ours, or one that we redistribute.
	if changed.origin == ourOrigin || (changed.metric >= routeMetric && changed.metric <= lastMetric) {
		k.doubt()
	}
	if event.Header.Flags&unix.NLM_F_REPLACE != 0 || slices.Contains(options.Redistribute, changed.origin) {
		nudge(k.routesChanged)
	}
}
