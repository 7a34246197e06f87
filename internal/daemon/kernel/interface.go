// Package kernel connects the daemon to Linux: its interfaces, its socket and the
// kernel's routing table.
package kernel

import (
	"fmt"
	"net/netip"
	"strings"

	"udprip/internal/display"
	"udprip/internal/hopcount"
)

// Interface is one to route on. Without an address, it stands for all that it has.
type Interface struct {
	Name string
	Addr netip.Prefix
}

// ParseInterface reads "eth0" or "eth0,10.0.1.1/24".
func ParseInterface(word string) (Interface, error) {
	name, addr, hasAddr := strings.Cut(word, ",")
	prefix, _ := netip.ParsePrefix(addr) // A bad one is not routable.
	if name == "" || (hasAddr && !hopcount.Routable(prefix.Masked())) {
		return Interface{}, fmt.Errorf("%s is not an interface such as eth0 or eth0,10.0.1.1/24; put spaces between interfaces", display.Quote(word))
	}
	return Interface{name, prefix}, nil
}
