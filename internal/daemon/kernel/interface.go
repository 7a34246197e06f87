// Package kernel connects the daemon to Linux: its interfaces, its socket and the
// kernel's routing table.
package kernel

import (
	"fmt"
	"net/netip"
	"path"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/host"
)

// Interface is one to route on. Without an address, it stands for all that it has.
// Name may be a pattern, such as "wg*".
type Interface struct {
	Name string
	Addr netip.Prefix
}

// ParseInterface reads "eth0" or "eth0,10.0.1.1/24".
func ParseInterface(word string) (Interface, error) {
	name, addr, hasAddr := strings.Cut(word, ",")
	prefix, _ := netip.ParsePrefix(addr) // A bad one is not routable.
	if name == "" || (hasAddr && !host.Routable(prefix.Masked())) {
		return Interface{}, fmt.Errorf("%s is not an interface such as eth0 or eth0,10.0.1.1/24; put spaces between interfaces", display.Quote(word))
	}
	return Interface{name, prefix}, nil
}

func (i Interface) hasName(name string) bool {
	matches, _ := path.Match(i.Name, name) // A bad pattern may still be a name.
	return matches || i.Name == name
}

// Covers reports whether the subnet is one that i stands for.
func (i Interface) Covers(s host.Subnet) bool {
	return !s.Peer && i.hasName(s.Interface) && (!i.Addr.IsValid() || i.Addr == s.Addr)
}

// MarkRouted sets Routed on the subnets that one of the interfaces covers.
func MarkRouted(subnets host.Subnets, wanted []Interface) {
	for i, s := range subnets {
		subnets[i].Routed = slices.ContainsFunc(wanted, func(w Interface) bool { return w.Covers(s) })
	}
}
