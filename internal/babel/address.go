package babel

import (
	"net/netip"
)

// readAddress returns the address at the start of data, and what follows it.
func readAddress(e encoding, data []byte) (netip.Addr, []byte, verdict) {
	bits := 128
	switch e {
	case wildcard:
		bits = 0
	case ipv4:
		bits = 32
	case ipv4ViaIPv6: // It is for prefixes only.
		return netip.Addr{}, nil, unknown
	}
	prefix, rest, v := readPrefix(e, bits, 0, netip.Addr{}, data)
	return prefix.Addr(), rest, v
}

// readPrefix takes the omitted bytes from the earlier address, and the others from data.
func readPrefix(e encoding, bits, omitted int, earlier netip.Addr, data []byte) (netip.Prefix, []byte, verdict) {
	switch {
	case e > ipv4ViaIPv6:
		return netip.Prefix{}, nil, unknown
	case e == wildcard && bits == 0 && omitted == 0:
		return netip.Prefix{}, data, good
	case e == wildcard, omitted > 0 && (e == linkLocal || !earlier.IsValid()):
		return netip.Prefix{}, nil, bad
	case e == linkLocal:
		earlier, omitted = shortLinkLocals.Addr(), 8
	}
	var room [16]byte
	bytes, known := room[:], earlier.As16()
	if e.isIPv4() {
		bytes = room[12:]
	}
	written := max(bytesOf(bits)-omitted, 0)
	if bits > 8*len(bytes) || omitted > len(bytes) || written > len(data) {
		return netip.Prefix{}, nil, bad
	}
	copy(bytes[:omitted], known[len(known)-len(bytes):])
	copy(bytes[omitted:], data[:written])
	addr, _ := netip.AddrFromSlice(bytes)
	return netip.PrefixFrom(addr, bits), data[written:], good
}

func bytesOf(bits int) int { return (bits + 7) / 8 }

func encodingOf(prefix netip.Prefix) encoding {
	if prefix.Addr().Is4() {
		return ipv4
	}
	return ipv6
}

// appendPrefix writes the bytes that a prefix needs, except for the first few.
func appendPrefix(b []byte, prefix netip.Prefix, omitted int) []byte {
	all := prefix.Addr().As16()
	start := len(all) - prefix.Addr().BitLen()/8
	return append(b, all[start+omitted:start+bytesOf(prefix.Bits())]...)
}

// sharedBytes is how much of an IPv6 prefix can be omitted after the earlier address.
func sharedBytes(prefix netip.Prefix, earlier netip.Addr) (count int) {
	a, b := prefix.Addr().As16(), earlier.As16()
	for earlier.IsValid() && count < prefix.Bits()/8 && a[count] == b[count] {
		count++
	}
	return count
}
