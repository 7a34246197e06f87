package node

import (
	"cmp"
	"net/netip"
)

// ID is a destination: a router, by its address or its name, or a prefix. IDs can be
// compared with ==, and the zero ID is nobody.
type ID struct {
	addr netip.Addr
	// length is one more than a prefix's length, and zero for a router.
	length uint8
	name   string
}

// RouterAt is the router that goes by an address.
func RouterAt(addr netip.Addr) ID { return ID{addr: addr} }

// Named is the router with a name. A name that is an IPv4 address gives the same ID as
// RouterAt, so a router has one ID in every protocol.
func Named(name string) ID {
	if name != "" && name[0] >= '0' && name[0] <= '9' {
		if addr, err := netip.ParseAddr(name); err == nil && addr.Is4() {
			return RouterAt(addr)
		}
	}
	return ID{name: name}
}

// Subnet is the destination that a prefix stands for.
func Subnet(prefix netip.Prefix) ID { return ID{addr: prefix.Addr(), length: uint8(prefix.Bits() + 1)} }

// Addr returns a router's address or a prefix's first, and zero for a name.
func (id ID) Addr() netip.Addr { return id.addr }

// Prefix returns the prefix, which is not valid for a router.
func (id ID) Prefix() netip.Prefix { return netip.PrefixFrom(id.addr, int(id.length)-1) }

func (id ID) String() string {
	switch {
	case id.length > 0:
		return id.Prefix().String()
	case id.addr.IsValid():
		return id.addr.String()
	}
	return id.name
}

// Compare puts names in their order before addresses in theirs.
func (id ID) Compare(other ID) int {
	return cmp.Or(id.addr.Compare(other.addr), cmp.Compare(id.length, other.length), cmp.Compare(id.name, other.name))
}
