package rip

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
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
	const longest = len(`"255.255.255.255"`)
	b = slices.Grow(b, longest)
	text, size := b[len(b):][:longest], 1
	text[0] = '"'
	for _, octet := range [...]byte{byte(ip >> 24), byte(ip >> 16), byte(ip >> 8), byte(ip)} {
		o := &octetTexts[octet]
		*(*[4]byte)(text[size:]) = o.text
		size += int(o.size)
	}
	text[size-1] = '"'
	return b[:len(b)+size]
}

// octetTexts holds "0." to "255.", for one store to write.
var octetTexts = func() (texts [256]struct {
	text [4]byte
	size uint8
}) {
	for octet := range texts {
		texts[octet].size = uint8(copy(texts[octet].text[:], strconv.Itoa(octet)+"."))
	}
	return texts
}()

// parseIP4 is netip.ParseAddr for unicast IPv4, without the string that it
// would need. It returns zero for anything else.
func parseIP4(text []byte) ip4 {
	if ip, size := scanIP4(text); size == len(text) {
		return ip
	}
	return 0
}

// scanIP4 reads the unicast address that text begins with, or returns zeros.
func scanIP4(text []byte) (ip ip4, size int) {
	digitAt := func(i int) bool { return i < len(text) && text[i]-'0' <= 9 }
	for octets := 1; digitAt(size); octets++ {
		octet := ip4(text[size] - '0')
		if size++; octet != 0 && digitAt(size) {
			octet = octet*10 + ip4(text[size]-'0')
			if size++; digitAt(size) {
				octet = octet*10 + ip4(text[size]-'0')
				size++
			}
		}
		ip = ip<<8 | octet
		if octets == 4 && octet <= 255 && ip.unicast() {
			return ip, size
		}
		if octets == 4 || octet > 255 || size == len(text) || text[size] != '.' {
			break
		}
		size++
	}
	return 0, 0
}
