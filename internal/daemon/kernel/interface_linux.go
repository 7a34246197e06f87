package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"udprip/internal/display"
	"udprip/internal/host"
	"udprip/internal/node"
)

// link is an interface as the kernel has it.
type link struct {
	name  string
	index node.Link
	flags uint32
	addrs []address
	// leadsNowhere marks a device that only holds addresses.
	leadsNowhere bool
}

// address has a peer if it was added as `ip address add A peer B`.
type address struct{ own, peer netip.Prefix }

// newAddress takes "10.0.1.1 peer 10.0.1.2/24" for the plain subnet that it is.
func newAddress(own, peer netip.Prefix) address {
	if peer.Contains(own.Addr()) {
		return address{own: netip.PrefixFrom(own.Addr(), peer.Bits())}
	}
	return address{own, peer}
}

// far returns the router at the other end, if the address names just one.
func (a address) far() netip.Addr {
	if a.peer.IsSingleIP() && host.Routable(a.peer) {
		return a.peer.Addr()
	}
	return netip.Addr{}
}

func (a address) isRoutable() bool { return host.Routable(a.own.Masked()) }

func (l link) hasCarrier() bool { return l.flags&unix.IFF_LOWER_UP != 0 }

// isUsable may follow the carrier by a second, in which the kernel drops what is sent.
func (l link) isUsable() bool { return l.hasCarrier() && l.flags&unix.IFF_RUNNING != 0 }

// isUnnumbered reports whether no address of the link says which addresses its neighbors have.
func (l link) isUnnumbered() bool {
	namesNeighbors := func(a address) bool { return a.isRoutable() && (!a.own.IsSingleIP() || a.far().IsValid()) }
	return !l.leadsNowhere && !slices.ContainsFunc(l.addrs, namesNeighbors)
}

// steadily repeats a dump that a change has interrupted.
func steadily(dump func() error) error {
	for range 10 {
		if err := dump(); !errors.Is(err, netlink.ErrDumpInterrupted) {
			return err
		}
	}
	return netlink.ErrDumpInterrupted
}

func readLinks() (links []link, err error) {
	err = steadily(func() error {
		all, err := netlink.LinkList()
		addrs, addrErr := netlink.AddrList(nil, netlink.FAMILY_V4)
		links = nil
		for _, one := range all {
			a := one.Attrs()
			l := link{name: a.Name, index: node.Link(a.Index), flags: a.RawFlags}
			l.leadsNowhere = a.RawFlags&unix.IFF_LOOPBACK != 0 || one.Type() == "dummy" || one.Type() == "vrf"
			for _, addr := range addrs {
				if addr.LinkIndex == a.Index {
					l.addrs = append(l.addrs, newAddress(prefixOf(addr.IPNet), prefixOf(addr.Peer)))
				}
			}
			links = append(links, l)
		}
		return cmp.Or(err, addrErr)
	})
	if err != nil {
		return nil, fmt.Errorf("reading the interfaces: %w", err)
	}
	return links, nil
}

func addrOf(ip net.IP) netip.Addr {
	addr, _ := netip.AddrFromSlice(ip.To4())
	return addr
}

func prefixOf(network *net.IPNet) netip.Prefix {
	if network == nil {
		return netip.Prefix{}
	}
	bits, _ := network.Mask.Size()
	return netip.PrefixFrom(addrOf(network.IP), bits)
}

func subnetsOf(links []link) (subnets host.Subnets) {
	for _, l := range links {
		if !l.isUsable() {
			continue
		}
		unnumbered := l.isUnnumbered()
		for _, a := range l.addrs {
			if a.isRoutable() {
				subnets = append(subnets, host.Subnet{Interface: l.name, Link: l.index, Addr: a.own, Far: a.far(), Unnumbered: unnumbered})
			}
			if a.peer.IsValid() {
				subnets = append(subnets, host.Subnet{Interface: l.name, Link: l.index, Addr: a.peer, Peer: true})
			}
		}
	}
	return subnets
}

// Check returns a line for the log for each thing that keeps an interface from
// routing now. It fails only if the kernel cannot be asked.
func Check(wanted []Interface) (warnings []string, err error) {
	links, err := readLinks()
	if err != nil {
		return nil, err
	}
	var names, closed []string
	for _, l := range links {
		names = append(names, display.Escape(l.name))
	}
	for _, w := range wanted {
		present := false
		for _, l := range links {
			if !w.hasName(l.name) {
				continue
			}
			present = true
			if obstacle := l.obstacle(w.Addr); obstacle != "" && !slices.Contains(warnings, obstacle) {
				warnings = append(warnings, obstacle)
			}
			if !forwards(l.name) && !slices.Contains(closed, l.name) {
				closed = append(closed, l.name)
			}
		}
		if !present {
			warnings = append(warnings, fmt.Sprintf("waiting for interface %s; this host has %s", display.Quote(w.Name), strings.Join(names, ", ")))
			if !forwards("default") { // A new interface starts with this setting.
				closed = append(closed, w.Name)
			}
		}
	}
	if len(closed) > 0 {
		warnings = append(warnings, fmt.Sprintf("forwarding is off on %s, so traffic will not pass this host; run `sysctl -w net.ipv4.ip_forward=1`", strings.Join(closed, ", ")))
	}
	return warnings, nil
}

// obstacle says why the link cannot route, if so. The wanted address is optional.
func (l link) obstacle(wanted netip.Prefix) string {
	var usable []netip.Prefix
	for _, a := range l.addrs {
		if a.isRoutable() {
			usable = append(usable, a.own)
		}
	}
	switch {
	case wanted.IsValid() && !slices.Contains(usable, wanted):
		return fmt.Sprintf("waiting for the address %s on %s, which has %v; name the interface alone, or run `ip address add %[1]s dev %[2]s`", wanted, l.name, usable)
	case len(usable) == 0:
		return fmt.Sprintf("%s has no IPv4 address yet, or only loopback and link-local ones; give it one with `ip address add`", l.name)
	case !l.hasCarrier():
		return fmt.Sprintf("%s is down; check its cable, or run `ip link set %[1]s up`", l.name)
	}
	return ""
}

// setting reads one of an interface's sysctls, or those of "all" or "default". It is empty if unknown.
func setting(name, key string) string {
	value, _ := os.ReadFile("/proc/sys/net/ipv4/conf/" + name + "/" + key)
	return strings.TrimSpace(string(value))
}

func forwards(name string) bool { return setting(name, "forwarding") != "0" }
