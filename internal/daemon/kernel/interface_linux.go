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
	"udprip/internal/hopcount"
	"udprip/internal/node"
)

// link is an interface as the kernel has it.
type link struct {
	name         string
	index        int
	flags        uint32
	addrs, peers []netip.Prefix
}

func (l link) hasCarrier() bool { return l.flags&unix.IFF_LOWER_UP != 0 }

// isUsable may follow the carrier by a second, in which the kernel drops what is sent.
func (l link) isUsable() bool { return l.hasCarrier() && l.flags&unix.IFF_RUNNING != 0 }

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
			l := link{name: a.Name, index: a.Index, flags: a.RawFlags}
			for _, addr := range addrs {
				if own := prefixOf(addr.IPNet); addr.LinkIndex == l.index && hopcount.Routable(own.Masked()) {
					l.addrs = append(l.addrs, own)
				}
				if addr.LinkIndex == l.index && addr.Peer != nil {
					l.peers = append(l.peers, prefixOf(addr.Peer))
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
	bits, _ := network.Mask.Size()
	return netip.PrefixFrom(addrOf(network.IP), bits)
}

func subnetsOf(links []link, wanted []Interface) (subnets hopcount.Subnets) {
	for _, l := range links {
		if !l.isUsable() {
			continue
		}
		for _, addr := range l.addrs {
			routed := slices.Contains(wanted, Interface{Name: l.name}) || slices.Contains(wanted, Interface{l.name, addr})
			subnets = append(subnets, hopcount.Subnet{Interface: l.name, Link: node.Link(l.index), Addr: addr, Routed: routed})
		}
		for _, addr := range l.peers {
			subnets = append(subnets, hopcount.Subnet{Interface: l.name, Link: node.Link(l.index), Addr: addr, Peer: true})
		}
	}
	return subnets
}

// Check refuses interfaces that the host does not have, and warns of those that
// cannot route yet.
func Check(wanted []Interface) (warnings []string, err error) {
	links, err := readLinks()
	if err != nil {
		return nil, err
	}
	var names, closed []string
	for _, l := range links {
		names = append(names, l.name)
	}
	for _, w := range wanted {
		i := slices.Index(names, w.Name)
		switch {
		case i < 0:
			return nil, fmt.Errorf("there is no interface %s; this host has %s", display.Quote(w.Name), strings.Join(names, ", "))
		case w.Addr.IsValid() && !slices.Contains(links[i].addrs, w.Addr):
			return nil, fmt.Errorf("%s does not have the address %s, but %v: name the interface alone, or run `ip address add %[2]s dev %[1]s`", w.Name, w.Addr, links[i].addrs)
		case len(links[i].addrs) == 0:
			warnings = append(warnings, fmt.Sprintf("%s has no IPv4 address yet, or only loopback and link-local ones; give it one with `ip address add`", w.Name))
		case !links[i].hasCarrier():
			warnings = append(warnings, fmt.Sprintf("%s is down; check its cable, or run `ip link set %[1]s up`", w.Name))
		}
		if setting, _ := os.ReadFile("/proc/sys/net/ipv4/conf/" + w.Name + "/forwarding"); string(setting) == "0\n" {
			closed = append(closed, w.Name)
		}
	}
	if len(closed) > 0 {
		warnings = append(warnings, fmt.Sprintf("forwarding is off on %s, so traffic will not pass this host; run `sysctl -w net.ipv4.ip_forward=1`", strings.Join(closed, ", ")))
	}
	return warnings, nil
}
