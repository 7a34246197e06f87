package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"golang.org/x/sys/unix"

	"udprip/internal/display"
)

// isMute reports whether a link that is up has no link-local address, and none on the way.
func (l link) isMute() bool {
	return l.isUsable() && l.flags&unix.IFF_LOOPBACK == 0 && !slices.ContainsFunc(l.tentative, isLinkLocal) &&
		!slices.ContainsFunc(l.addrs, func(a address) bool { return isLinkLocal(a.own.Addr()) })
}

func muteNames(links []link) (names []string) {
	for _, l := range links {
		if l.isMute() {
			names = append(names, l.name)
		}
	}
	return names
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
