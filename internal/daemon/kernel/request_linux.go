package kernel

import (
	"encoding/binary"
	"net/netip"

	"golang.org/x/sys/unix"
)

// change adds or deletes one route of ours.
type change struct {
	route
	add bool
	// spare marks an add that should find its route there already.
	spare bool
	// oldMetric is that of the route which an add replaces. The add never takes it, or the
	// deletion of the old route could hit the new one.
	oldMetric uint32
	err       error
}

func (c change) describe(links []link) string {
	if c.add {
		return "add " + c.route.describe(links)
	}
	return "delete " + c.route.describe(links)
}

// request is a netlink message in the making. The library's own would allocate a dozen times for each route.
type request []byte

// appendRequest never asks to replace: the kernel would replace whichever route has the
// same prefix and metric, no matter whose. A deletion fits only routes with our mark.
func (c change) appendRequest(r request, seq int) request {
	verb, flags, scope := uint16(unix.RTM_NEWROUTE), uint16(unix.NLM_F_CREATE|unix.NLM_F_APPEND), uint8(unix.RT_SCOPE_UNIVERSE)
	switch {
	case !c.add:
		verb, flags, scope = unix.RTM_DELROUTE, 0, unix.RT_SCOPE_NOWHERE
	case c.isIPv6():
		flags = unix.NLM_F_CREATE | unix.NLM_F_EXCL
	}
	var hopFlags uint8
	if len(c.via) == 1 {
		hopFlags = c.via[0].flags()
	}
	start, destination := len(r), c.prefix.Addr()
	r = r.uint32(0).uint16(verb).uint16(unix.NLM_F_REQUEST | flags).uint32(uint32(seq)).uint32(0) // unix.NlMsghdr
	r = append(r, uint8(familyOf(destination)), uint8(c.prefix.Bits()), 0, 0, 0, uint8(ourOrigin), scope, c.kind)
	r = r.uint32(uint32(hopFlags)) // This ends the unix.RtMsg, which has room only for tables up to 255.
	r = r.number(unix.RTA_TABLE, c.table).address(unix.RTA_DST, destination).number(unix.RTA_PRIORITY, c.metric)
	r = r.address(unix.RTA_PREFSRC, c.source).nextHops(c.route)
	binary.NativeEndian.PutUint32(r[start:], uint32(len(r)-start))
	return r
}

func (r request) nextHops(of route) request {
	switch len(of.via) {
	case 0:
		return r
	case 1:
		return r.gateway(of, of.via[0].gateway).number(unix.RTA_OIF, uint32(of.via[0].link))
	}
	var paths request
	for _, hop := range of.via {
		gateway := request{}.gateway(of, hop.gateway)
		paths = append(paths.uint16(uint16(unix.SizeofRtNexthop+len(gateway))), hop.flags(), 0).uint32(uint32(hop.link))
		paths = append(paths, gateway...)
	}
	return r.attribute(unix.RTA_MULTIPATH, paths)
}

func (r request) gateway(of route, gateway netip.Addr) request {
	if gateway.Is6() && !of.isIPv6() {
		return r.attribute(unix.RTA_VIA, append(request{}.uint16(unix.AF_INET6), gateway.AsSlice()...))
	}
	return r.address(unix.RTA_GATEWAY, gateway)
}

// address adds nothing for the zero address.
func (r request) address(kind uint16, addr netip.Addr) request {
	if !addr.IsValid() {
		return r
	}
	return r.attribute(kind, addr.AsSlice())
}

func (r request) number(kind uint16, value uint32) request {
	return r.uint16(unix.SizeofRtAttr + 4).uint16(kind).uint32(value)
}

func (r request) attribute(kind uint16, value []byte) request {
	r = append(r.uint16(uint16(unix.SizeofRtAttr+len(value))).uint16(kind), value...)
	return append(r, make([]byte, aligned(len(value))-len(value))...)
}

func (r request) uint16(value uint16) request { return binary.NativeEndian.AppendUint16(r, value) }

func (r request) uint32(value uint32) request { return binary.NativeEndian.AppendUint32(r, value) }
