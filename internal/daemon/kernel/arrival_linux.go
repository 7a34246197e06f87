package kernel

import (
	"encoding/binary"
	"maps"
	"net"
	"net/netip"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"

	"udprip/internal/node"
)

// wholeLink is the broadcast address that needs no subnet.
var wholeLink = netip.AddrFrom4([4]byte{255, 255, 255, 255})

// arrival is what the kernel tells of a datagram beside its sender.
type arrival struct {
	link node.Link
	to   netip.Addr
	ttl  uint32
}

func parseArrival(control []byte) (came arrival) {
	for len(control) > 0 {
		header, data, rest, err := unix.ParseOneSocketControlMessage(control)
		if err != nil {
			break
		}
		switch [2]int32{header.Level, header.Type} {
		case [2]int32{unix.IPPROTO_IPV6, unix.IPV6_PKTINFO}:
			came.link = node.Link(binary.NativeEndian.Uint32(data[net.IPv6len:]))
			came.to = addrOf(data[:net.IPv6len])
		case [2]int32{unix.IPPROTO_IP, unix.IP_PKTINFO}:
			came.link = node.Link(binary.NativeEndian.Uint32(data))
			came.to = addrOf(data[unsafe.Offsetof(unix.Inet4Pktinfo{}.Addr):])
		case [2]int32{unix.IPPROTO_IP, unix.IP_TTL}:
			came.ttl = binary.NativeEndian.Uint32(data)
		}
		control = rest
	}
	return came
}

// passedNoRouter knows the datagrams that a router would have dropped or changed.
func (a arrival) passedNoRouter() bool {
	return a.ttl == fullTTL || a.to.IsLinkLocalMulticast() || a.to == wholeLink
}

const maxContacts = 4096

// contacts are the addresses known to be on unnumbered links. No subnet tells a neighbor
// from a distant host there, and a rented server's uplink often has only a /32.
type contacts struct {
	mu    sync.Mutex
	known map[nextHop]bool
}

// vouch reports whether the sender is on the link, by this datagram or by an earlier one.
func (c *contacts) vouch(from netip.Addr, came arrival) bool {
	if came.passedNoRouter() {
		c.add(came.link, from)
		return true
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.known[nextHop{gateway: from, link: came.link}]
}

func (c *contacts) add(link node.Link, addr netip.Addr) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.known == nil || len(c.known) >= maxContacts { // True neighbors return with the next update.
		c.known = map[nextHop]bool{}
	}
	c.known[nextHop{gateway: addr, link: link}] = true
}

func (c *contacts) forget(link node.Link) {
	c.mu.Lock()
	defer c.mu.Unlock()
	maps.DeleteFunc(c.known, func(contact nextHop, _ bool) bool { return contact.link == link })
}
