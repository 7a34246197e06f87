// Package host is what the daemon's protocols know of the machine that they run on:
// its subnets, how its links are to be used, and which routes may lead over them.
package host

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"udprip/internal/node"
)

// Subnet is one address of an interface that is up. Link-local addresses of IPv6 are
// among them, and are never advertised.
type Subnet struct {
	Interface string
	Link      node.Link
	Addr      netip.Prefix
	// Far is the one other router on a point-to-point link. Addr is then our /32.
	Far netip.Addr
	// Unnumbered marks a /32 on a link that has no subnet, where neighbors may have any address.
	Unnumbered bool
	// Routed is false for the host's other subnets, which are only never overridden.
	Routed bool
	// Peer marks an Addr that is the far end's.
	Peer bool
}

// Everyone is the address that reaches all others on an IPv4 subnet. A /31 has only one.
func (s Subnet) Everyone() netip.Addr {
	if s.Far.IsValid() {
		return s.Far
	}
	if s.Unnumbered {
		return netip.AddrFrom4([4]byte{255, 255, 255, 255})
	}
	own := s.Addr.Addr().As4()
	if s.Addr.Bits() == 31 {
		own[3] ^= 1
	} else {
		binary.BigEndian.PutUint32(own[:], binary.BigEndian.Uint32(own[:])|^uint32(0)>>s.Addr.Bits())
	}
	return netip.AddrFrom4(own)
}

// spans reports whether the address is on the link. Any other /32 is only advertised.
func (s Subnet) spans(addr netip.Addr) bool {
	switch {
	case s.Far.IsValid():
		return addr == s.Far
	case s.Unnumbered:
		return addr == s.Everyone() || Routable(netip.PrefixFrom(addr, 32))
	}
	return !s.Addr.IsSingleIP() && s.Addr.Contains(addr)
}

// HasTwoEnds reports whether Everyone is the address of a single router.
func (s Subnet) HasTwoEnds() bool { return s.Far.IsValid() || s.Addr.Bits() == 31 }

// HasHost reports whether a router on an IPv4 subnet may have the address.
func (s Subnet) HasHost(addr netip.Addr) bool {
	if !s.spans(addr) {
		return false
	}
	return s.HasTwoEnds() || (addr != s.Everyone() && addr != s.Addr.Masked().Addr())
}

// claim ranks the subnets that span an address. An unnumbered link spans all, and so comes last.
func (s Subnet) claim() int {
	if s.Unnumbered {
		return 0
	}
	return s.Addr.Bits()
}

// Subnets is all that a host is connected to.
type Subnets []Subnet

// LinkLocals returns a link's IPv6 link-local addresses, the lowest first. We send from that
// one, since an address that was set by hand, and that neighbors know, is usually low.
func (all Subnets) LinkLocals(link node.Link) (addrs []netip.Addr) {
	for _, s := range all {
		if addr := s.Addr.Addr(); s.Link == link && !s.Peer && addr.Is6() && addr.IsLinkLocalUnicast() {
			addrs = append(addrs, addr)
		}
	}
	slices.SortFunc(addrs, netip.Addr.Compare)
	return addrs
}

// On returns the subnet of a link where a neighbor could have the address.
func (all Subnets) On(link node.Link, addr netip.Addr) (Subnet, bool) {
	return all.narrowest(func(s *Subnet) bool { return s.Link == link && s.spans(addr) })
}

// Serves reports whether we talk to the address on s. Of a link's overlapping subnets
// only the one with first claim is used, so that a neighbor hears us once.
func (all Subnets) Serves(s Subnet, addr netip.Addr) bool {
	if s.Far.IsValid() {
		return s.Routed
	}
	first, _ := all.On(s.Link, addr)
	return first == s
}

func (all Subnets) narrowest(fits func(*Subnet) bool) (best Subnet, found bool) {
	for i, s := range all {
		if s.Routed && fits(&all[i]) && (!found || s.claim() > best.claim()) {
			best, found = s, true
		}
	}
	return best, found
}

// Connected returns the subnet that we advertise as this prefix.
func (all Subnets) Connected(prefix netip.Prefix) (Subnet, bool) {
	for _, s := range all {
		if s.Addr.Masked() == prefix && all.Advertises(s) {
			return s, true
		}
	}
	return Subnet{}, false
}

// Advertises includes the far end of a routed point-to-point link. We use no offer of
// that address, so routers behind us would otherwise never learn of it.
func (all Subnets) Advertises(s Subnet) bool {
	if !s.Peer {
		return s.Routed && !s.Addr.Addr().IsLinkLocalUnicast()
	}
	return slices.ContainsFunc(all, func(near Subnet) bool { return near.Routed && near.Link == s.Link && near.Far == s.Addr.Addr() })
}

// Owns reports whether the address is the host's.
func (all Subnets) Owns(addr netip.Addr) bool {
	return slices.ContainsFunc(all, func(s Subnet) bool { return s.Addr.Addr() == addr && !s.Peer })
}

func within(inner, outer netip.Prefix) bool {
	return inner.Bits() >= outer.Bits() && outer.Contains(inner.Addr())
}

var martians = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"), netip.MustParsePrefix("127.0.0.0/8"),
	netip.MustParsePrefix("169.254.0.0/16"), netip.MustParsePrefix("224.0.0.0/3"),
	netip.MustParsePrefix("::/96"), netip.MustParsePrefix("::ffff:0:0/96"),
	netip.MustParsePrefix("fe80::/10"), netip.MustParsePrefix("ff00::/8"),
}

// Routable reports whether a route may lead to the prefix.
func Routable(prefix netip.Prefix) bool {
	return prefix.IsValid() && prefix == prefix.Masked() &&
		!slices.ContainsFunc(martians, func(martian netip.Prefix) bool { return within(prefix, martian) })
}
