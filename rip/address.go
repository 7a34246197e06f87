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
	for dots := 0; ; dots++ {
		octet, end := scanOctet(text, size)
		ip = ip<<8 | octet
		switch {
		case end == size || octet > 255:
		case dots == 3 && ip.unicast():
			return ip, end
		case dots < 3 && end < len(text) && text[end] == '.':
			size = end + 1
			continue
		}
		return 0, 0
	}
}

// scanOctet reads digits until they are too many for an octet. A zero stands alone.
func scanOctet(text []byte, at int) (octet ip4, end int) {
	for at < len(text) && text[at]-'0' <= 9 {
		octet, at = octet*10+ip4(text[at]-'0'), at+1
		if octet == 0 || octet > 255 {
			break
		}
	}
	return octet, at
}
