package hopcount

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/node"
)

// Subnet is one address of an interface that is up.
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

// Everyone is the address that reaches all others there. A /31 has only one.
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
		binary.BigEndian.PutUint32(own[:], binary.BigEndian.Uint32(own[:])|^maskOf(s.Addr.Bits()))
	}
	return netip.AddrFrom4(own)
}

func maskOf(bits int) uint32 { return ^uint32(0) << (32 - bits) }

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

func (s Subnet) hasHost(addr netip.Addr) bool {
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

// On returns the subnet of a link where a neighbor could have the address.
func (all Subnets) On(link node.Link, addr netip.Addr) (Subnet, bool) {
	return all.narrowest(func(s *Subnet) bool { return s.Link == link && s.spans(addr) })
}

// serves reports whether we talk to the address on s. Of a link's overlapping subnets
// only the one with first claim is used, so that a neighbor hears us once.
func (all Subnets) serves(s Subnet, addr netip.Addr) bool {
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
		if s.Addr.Masked() == prefix && all.advertises(s) {
			return s, true
		}
	}
	return Subnet{}, false
}

// advertises includes the far end of a routed point-to-point link. We use no offer of
// that address, so routers behind us would otherwise never learn of it.
func (all Subnets) advertises(s Subnet) bool {
	if !s.Peer {
		return s.Routed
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
}

// Routable reports whether a route may lead to the prefix.
func Routable(prefix netip.Prefix) bool {
	return prefix.IsValid() && prefix.Addr().Is4() && prefix == prefix.Masked() &&
		!slices.ContainsFunc(martians, func(martian netip.Prefix) bool { return within(prefix, martian) })
}

// SetSubnets tells the router what the host is now connected to.
func (r *Router) SetSubnets(now time.Time, subnets Subnets) {
	before := r.subnets
	if slices.Equal(before, subnets) {
		return
	}
	sharedBefore := slices.Collect(r.shared)
	r.subnets = subnets
	for _, s := range before {
		if s.Routed && !slices.Contains(subnets, s) {
			r.out.forget(s)
		}
	}
	r.dropNeighbors(func(n *neighbor) bool {
		return !slices.Contains(subnets, n.subnet) || !subnets.serves(n.subnet, n.Addr) || subnets.Owns(n.Addr)
	})
	for _, s := range subnets {
		if subnets.advertises(s) {
			r.table.ensure(s.Addr.Masked())
		}
	}
	for s := range r.shared {
		if !slices.Contains(sharedBefore, s) {
			r.sendTableSoon(now, s, r.everyone(s))
			r.out.requestDue = true
		}
	}
	r.sweep(now, byLink)
}
