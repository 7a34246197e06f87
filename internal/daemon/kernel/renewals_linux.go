package kernel

import (
	"net/netip"
	"syscall"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// renewals has what the last event said of each IPv6 address, apart from its lifetimes. Every router
// advertisement renews those with an event, which is not worth reading all links and routes again.
type renewals map[addressKey]addressState

type addressKey struct {
	link uint32
	addr netip.Addr
}

type addressState struct {
	peer        netip.Addr
	bits, flags uint8
}

// repeats reports whether an event of a link or an address tells nothing new.
func (r *renewals) repeats(event syscall.NetlinkMessage) bool {
	if event.Header.Type != unix.RTM_NEWADDR || event.Data[0] != unix.AF_INET6 {
		*r = nil
		return false
	}
	header := nl.DeserializeIfAddrmsg(event.Data)
	key, state := addressKey{link: header.Index}, addressState{bits: header.Prefixlen, flags: header.Flags}
	for kind, value := range attributes(event.Data[unix.SizeofIfAddrmsg:]) {
		switch kind {
		case unix.IFA_LOCAL:
			key.addr = addrOf(value)
		case unix.IFA_ADDRESS:
			state.peer = addrOf(value)
		}
	}
	if !key.addr.IsValid() { // An address without a peer is given as its own peer.
		key.addr = state.peer
	}
	last, known := (*r)[key]
	if *r == nil {
		*r = renewals{}
	}
	(*r)[key] = state
	return known && last == state
}
