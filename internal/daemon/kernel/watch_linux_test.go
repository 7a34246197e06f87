package kernel

import (
	"errors"
	"fmt"
	"net/netip"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"udprip/internal/hopcount"
	"udprip/internal/host"
	. "udprip/internal/testkit"
)

type failingEvents chan error

func (f failingEvents) Receive() ([]syscall.NetlinkMessage, *unix.SockaddrNetlink, error) {
	return nil, nil, <-f
}

func TestTheWatchOutlastsErrors(t *testing.T) {
	t.Parallel()
	var warnings journal
	w := &watch{kernel: &Kernel{warn: warnings.warn, linksChanged: make(chan struct{}, 1)}, stopped: make(chan struct{})}
	events, ended := make(failingEvents, 1), make(chan struct{})
	go func() {
		w.listen(events)
		close(ended)
	}()
	for _, err := range []error{unix.ENOBUFS, unix.ENOMEM, unix.ENOBUFS} {
		events <- err
		select {
		case <-w.kernel.linksChanged:
		case <-ended:
			t.Fatal("the watch ended at", err)
		}
	}
	close(w.stopped)
	events <- errors.New("closed")
	<-ended
	Equal(t, warnings.String(), "cannot read the kernel's events, so changes are noticed late: cannot allocate memory")
}

func TestRefreshTellsOfTheSubnetsAgain(t *testing.T) {
	inNamespace(t, func() {
		k, err := Open(Options{}, nil, func(err error) { t.Error(err) })
		Must(t, err)
		var updates journal
		count := 0
		stop, err := k.Watch(Watcher{Subnets: func(host.Subnets) {
			count++
			updates.note(fmt.Sprint("update ", count))
		}})
		Must(t, err)
		defer stop()
		for next := 2; next < 10; next++ {
			k.Refresh()
			updates.await(t, fmt.Sprint("update ", next))
		}
	})
}

// The routes that the kernel sends are counted by the memory that it takes to receive them.
func TestTheKernelKeepsTheRoutesOfOthersToItself(t *testing.T) {
	inNamespace(t, func() {
		read := func() { Must(t, readRoutes(unix.AF_INET, MainTable, ourOrigin, func(listing) {})) }
		before := testing.AllocsPerRun(3, read)
		var commands []string
		for n := range 1000 {
			prefix := fmt.Sprintf("20.%d.%d.0/24", n/256, n%256)
			commands = append(commands, "route add blackhole "+prefix, "route add blackhole "+prefix+" proto 151 table 100")
		}
		ip(t, commands...)
		if after := testing.AllocsPerRun(3, read); after > before+100 {
			t.Errorf("a dump took %v allocations, and takes %v beside the routes of others", before, after)
		}
	})
}

func TestWireGuardsRefusalsAreExplainedOnce(t *testing.T) {
	var warnings journal
	n, tunnel := notices{warn: warnings.warn}, host.Subnet{Interface: "wg0", Link: 4}
	for range 3 {
		n.explainSendError(tunnel, hopcount.RIPv2.Group, true, unix.ENOKEY)
		n.explainSendError(tunnel, netip.MustParseAddr("10.0.9.2"), false, unix.ENOKEY)
		n.explainSendError(tunnel, netip.MustParseAddr("10.0.9.3"), false, unix.EDESTADDRREQ)
		n.explainSendError(tunnel, netip.MustParseAddr("10.0.9.3"), false, unix.ENETDOWN)
	}
	Equal(t, warnings.lines, []string{
		"wg0 carries nothing to 224.0.0.9; name the routers there in `neighbors`",
		"cannot send to 10.0.9.2 on wg0: it is in no peer's AllowedIPs",
		"cannot send to 10.0.9.3 on wg0 until the tunnel knows that peer's endpoint",
	})
}
