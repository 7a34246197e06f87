package kernel

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"udprip/internal/hopcount"
)

// Watch passes the host's subnets to update, now and after every change, and
// has the routes of an earlier run swept out, and those put back that others delete.
func (k *Kernel) Watch(wanted []Interface, update func(hopcount.Subnets)) (stop func(), err error) {
	events, err := subscribe(k.writer)
	if err != nil {
		return nil, fmt.Errorf("following netlink: %w", err)
	}
	changed, stopped := make(chan struct{}, 1), make(chan struct{})
	look := func() {
		links, err := readLinks()
		if err != nil {
			k.warn(err)
			time.AfterFunc(retryPause, func() { nudge(changed) })
			return
		}
		k.doubt() // No event tells of the routes that go with an interface.
		update(subnetsOf(links, wanted))
	}
	look()
	var running sync.WaitGroup
	running.Go(func() {
		for {
			select {
			case <-changed:
				look()
			case <-stopped:
				return
			}
		}
	})
	running.Go(func() {
		for {
			messages, _, err := events.Receive()
			if errors.Is(err, unix.ENOBUFS) { // Events were lost.
				nudge(changed)
			} else if err != nil {
				return
			}
			for _, m := range messages {
				if m.Header.Type != unix.RTM_NEWROUTE && m.Header.Type != unix.RTM_DELROUTE {
					nudge(changed)
				} else if touchesOurs(m) {
					k.doubt()
				}
			}
		}
	})
	return func() {
		close(stopped)
		events.Close()
		running.Wait()
	}, nil
}
