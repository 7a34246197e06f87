package rip

import (
	"encoding/binary"
	"fmt"
	"net/netip"
)

// ip4 is a router's address: a sixth the size of a netip.Addr, and free of
// pointers for the collector to follow. Zero is no address.
type ip4 uint32

func routerAddr(addr netip.Addr) (ip4, error) {
	if addr.Is4() {
		bytes := addr.As4()
		if ip := ip4(binary.BigEndian.Uint32(bytes[:])); ip.unicast() {
			return ip, nil
		}
	}
	return 0, fmt.Errorf("%v is not a router's IPv4 address", addr)
}

func (ip ip4) unicast() bool {
	const multicastPrefix, broadcast = 0xe, 0xffffffff
	return ip != 0 && ip>>28 != multicastPrefix && ip != broadcast
}

func (ip ip4) addr() netip.Addr {
	return netip.AddrFrom4([4]byte{byte(ip >> 24), byte(ip >> 16), byte(ip >> 8), byte(ip)})
}

func (ip ip4) String() string { return ip.addr().String() }

func (ip ip4) appendQuoted(b []byte) []byte {
	return append(ip.addr().AppendTo(append(b, '"')), '"')
}

// parseIP4 is netip.ParseAddr for unicast IPv4, without the string that it
// would need. It returns zero for anything else.
func parseIP4(text []byte) ip4 {
	var ip, octet ip4
	digits, dots := 0, 0
	for _, c := range text {
		switch {
		case c == '.' && digits > 0 && dots < 3:
			ip, octet, digits = ip<<8|octet, 0, 0
			dots++
		case c < '0' || c > '9' || (digits > 0 && octet == 0):
			return 0
		default:
			if octet = octet*10 + ip4(c-'0'); octet > 255 {
				return 0
			}
			digits++
		}
	}
	if ip = ip<<8 | octet; dots < 3 || digits == 0 || !ip.unicast() {
		return 0
	}
	return ip
}
