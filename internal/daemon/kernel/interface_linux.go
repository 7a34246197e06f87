package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"udprip/internal/host"
	"udprip/internal/node"
)

// link is an interface as the kernel has it.
type link struct {
	name  string
	index node.Link
	flags uint32
	mtu   int
	addrs []address
	// tentative has the IPv6 addresses that the kernel is still testing for a duplicate on the
	// link, and duplicate those that failed the test. Neither can be used, or is among addrs.
	tentative, duplicate []netip.Addr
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

// isLinkLocal is false for 169.254/16, which we never use.
func isLinkLocal(addr netip.Addr) bool { return addr.Is6() && addr.IsLinkLocalUnicast() }

func findLink(links []link, index node.Link) (link, bool) {
	for i := range links {
		if links[i].index == index {
			return links[i], true
		}
	}
	return link{}, false
}

// note leaves out temporary IPv6 addresses, which come and go within the subnet of a lasting one.
func (l *link) note(addr netlink.Addr) {
	a := newAddress(prefixOf(addr.IPNet), prefixOf(addr.Peer))
	switch own := a.own.Addr(); {
	case own.Is6() && addr.Flags&unix.IFA_F_TEMPORARY != 0:
	case addr.Flags&unix.IFA_F_DADFAILED != 0:
		l.duplicate = append(l.duplicate, own)
	case addr.Flags&unix.IFA_F_TENTATIVE != 0:
		l.tentative = append(l.tentative, own)
	default:
		l.addrs = append(l.addrs, a)
	}
}

// isTesting reports whether the address will be usable in a moment, unless it is a duplicate.
func (l link) isTesting(addr netip.Addr) bool {
	return l.hasCarrier() && slices.Contains(l.tentative, addr)
}

func (l link) hasCarrier() bool { return l.flags&unix.IFF_LOWER_UP != 0 }

// isUsable may follow the carrier by a second, in which the kernel drops what is sent.
func (l link) isUsable() bool { return l.hasCarrier() && l.flags&unix.IFF_RUNNING != 0 }

// isUnnumbered reports whether no IPv4 address of the link says which addresses its neighbors have.
func (l link) isUnnumbered() bool {
	namesNeighbors := func(a address) bool {
		return a.own.Addr().Is4() && a.isRoutable() && (!a.own.IsSingleIP() || a.far().IsValid())
	}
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

func readLinks(withIPv6 bool) (links []link, err error) {
	err = steadily(func() error {
		all, err := netlink.LinkList()
		var addrs []netlink.Addr
		for _, f := range families(withIPv6) {
			ofFamily, addrErr := netlink.AddrList(nil, int(f))
			addrs, err = append(addrs, ofFamily...), cmp.Or(err, addrErr)
		}
		links = nil
		for _, one := range all {
			a := one.Attrs()
			l := link{name: a.Name, index: node.Link(a.Index), flags: a.RawFlags, mtu: a.MTU}
			l.leadsNowhere = a.RawFlags&unix.IFF_LOOPBACK != 0 || one.Type() == "dummy" || one.Type() == "vrf"
			for _, addr := range addrs {
				if addr.LinkIndex == a.Index {
					l.note(addr)
				}
			}
			links = append(links, l)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("reading the interfaces: %w", err)
	}
	return links, nil
}

func addrOf(bytes []byte) netip.Addr {
	addr, _ := netip.AddrFromSlice(bytes)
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
			if own := a.own.Addr(); a.isRoutable() || isLinkLocal(own) {
				subnets = append(subnets, host.Subnet{Interface: l.name, Link: l.index, Addr: a.own, Far: a.far(), Unnumbered: unnumbered && own.Is4()})
			}
			if a.peer.IsValid() && !isLinkLocal(a.peer.Addr()) {
				subnets = append(subnets, host.Subnet{Interface: l.name, Link: l.index, Addr: a.peer, Peer: true})
			}
		}
	}
	return subnets
}
