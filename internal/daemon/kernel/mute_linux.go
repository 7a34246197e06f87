package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"udprip/internal/display"
	"udprip/internal/node"
)

// isMute reports whether a link that is up has no link-local address, and none on the way.
func (l link) isMute() bool {
	return l.isUsable() && l.flags&unix.IFF_LOOPBACK == 0 && !slices.ContainsFunc(l.tentative, isLinkLocal) &&
		!slices.ContainsFunc(l.addrs, func(a address) bool { return isLinkLocal(a.own.Addr()) })
}

// minimumMTU is the least with which an interface has IPv6.
const minimumMTU = 1280

// whyMute says how to give a mute link its address. It suggests a random one, since
// people run the same command on both ends.
func (l link) whyMute() string {
	name := display.Escape(l.name)
	add := fmt.Sprintf("run `ip address add fe80::%x:%x/64 dev %s`", 1+rand.N(0xFFFF), 1+rand.N(0xFFFF), name)
	duplicate := slices.IndexFunc(l.duplicate, isLinkLocal)
	switch {
	case l.mtu < minimumMTU:
		return fmt.Sprintf("%s has an MTU of %d, too small for IPv6, so no neighbor can be reached there; run `ip link set %[1]s mtu %[3]d`", name, l.mtu, minimumMTU)
	case setting("ipv6", l.name, "disable_ipv6") == "1":
		return fmt.Sprintf("IPv6 is disabled on %s, so no neighbor can be reached there; run `sysctl -w net/ipv6/conf/%[1]s/disable_ipv6=0`", name)
	case duplicate >= 0:
		return fmt.Sprintf("%s cannot use its link-local address %s, which another host there has; %s", name, l.duplicate[duplicate], add)
	}
	return fmt.Sprintf("%s has no IPv6 link-local address, so no neighbor can be reached there; %s", name, add)
}

// mutePatience is the time that the kernel or a network manager has to give a new link its address.
const mutePatience = time.Second

// muteLinks has the time since which each link is mute, or the zero time once that has been told.
type muteLinks map[node.Link]time.Time

// update returns the links to tell of now, and whether one has just turned mute. Those
// that are mute at the first call are left to CheckLinkLocal.
func (m *muteLinks) update(now time.Time, links []link) (due []link, fresh bool) {
	before := *m
	*m = muteLinks{}
	for _, l := range links {
		if !l.isMute() {
			continue
		}
		since, known := before[l.index]
		switch {
		case !known && before != nil:
			since, fresh = now, true
		case !since.IsZero() && now.Sub(since) >= mutePatience:
			since, due = time.Time{}, append(due, l)
		}
		(*m)[l.index] = since
	}
	return due, fresh
}
