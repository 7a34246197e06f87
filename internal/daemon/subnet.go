package daemon

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"time"
)

// Subnet is one address of an interface that is up.
type Subnet struct {
	Interface string
	Index     int
	Addr      netip.Prefix
	// Routed is false for the host's other subnets, which are only never overridden.
	Routed bool
	// Peer marks an Addr that is the far end's.
	Peer bool
}

// Everyone is the address that reaches all others there. A /31 has only one.
func (s Subnet) Everyone() netip.Addr {
	own := s.Addr.Addr().As4()
	if s.Addr.Bits() == 31 {
		own[3] ^= 1
	} else {
		binary.BigEndian.PutUint32(own[:], binary.BigEndian.Uint32(own[:])|^maskOf(s.Addr.Bits()))
	}
	return netip.AddrFrom4(own)
}

func maskOf(bits int) uint32 { return ^uint32(0) << (32 - bits) }

func (s Subnet) hasHost(addr netip.Addr) bool {
	return s.Addr.Contains(addr) && (s.Addr.Bits() == 31 || (addr != s.Everyone() && addr != s.Addr.Masked().Addr()))
}

// Subnets is all that a host is connected to.
type Subnets []Subnet

// Find returns the narrowest routed subnet where a neighbor could have the address.
func (all Subnets) Find(addr netip.Addr) (best Subnet, found bool) {
	for _, s := range all {
		if s.Routed && !s.Addr.IsSingleIP() && s.Addr.Contains(addr) && (!found || s.Addr.Bits() > best.Addr.Bits()) {
			best, found = s, true
		}
	}
	return best, found
}

// Connected returns the routed subnet that is this prefix.
func (all Subnets) Connected(prefix netip.Prefix) (Subnet, bool) {
	for _, s := range all {
		if s.Routed && s.Addr.Masked() == prefix {
			return s, true
		}
	}
	return Subnet{}, false
}

// Owns reports whether the address is the host's.
func (all Subnets) Owns(addr netip.Addr) bool {
	return slices.ContainsFunc(all, func(s Subnet) bool { return s.Addr.Addr() == addr && !s.Peer })
}

// cover reports whether a route to the prefix would take traffic from a subnet.
func (all Subnets) cover(prefix netip.Prefix) bool {
	return slices.ContainsFunc(all, func(s Subnet) bool { return within(prefix, s.Addr) })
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
			r.log("%s is down on %s", s.Addr, s.Interface)
			r.out.forget(s)
		}
	}
	r.dropNeighbors(func(n *neighbor) bool {
		s, _ := subnets.Find(n.Addr)
		return s != n.subnet || subnets.Owns(n.Addr)
	})
	for _, s := range subnets {
		if s.Routed && !slices.Contains(before, s) {
			r.log("%s is up on %s", s.Addr, s.Interface)
			r.table.ensure(s.Addr.Masked())
			if other, found := subnets.Find(s.Everyone()); found && other.Index != s.Index && !s.Addr.IsSingleIP() {
				r.log("no updates go to %s on %s, for it overlaps %s on %s; give each interface a subnet of its own", s.Addr, s.Interface, other.Addr, other.Interface)
			}
		}
	}
	for s := range r.shared {
		if !slices.Contains(sharedBefore, s) {
			r.sendTableSoon(now, s, r.everyone(s))
			r.out.requestDue = true
		}
	}
	r.sweep(now)
}
