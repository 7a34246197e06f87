package babel

import (
	"net/netip"
	"time"
)

// appendMessage writes any TLV but an update, whose form depends on those before it.
func appendMessage(b []byte, m message) []byte {
	start := len(b)
	b = append(b, byte(m.kind), 0)
	switch m.kind {
	case kindAckRequest:
		b = appendInterval(order.AppendUint16(append(b, 0, 0), m.seqno), m.interval)
	case kindAck:
		b = order.AppendUint16(b, m.seqno)
	case kindHello:
		b = appendHello(b, m)
	case kindIHU:
		b = appendIHU(b, m)
	case kindRouterID:
		b = append(append(b, 0, 0), m.origin[:]...)
	case kindNextHop:
		b = append(append(b, byte(ipv4), 0), m.addr.AsSlice()...)
	case kindRouteRequest, kindSeqnoRequest:
		b = appendRequest(b, m)
	default:
		b = append(b, m.data...)
	}
	return closeTLV(b, start)
}

func closeTLV(b []byte, start int) []byte {
	b[start+1] = byte(len(b) - start - 2)
	return b
}

// appendInterval rounds up, since an interval is a promise not to be later.
func appendInterval(b []byte, interval time.Duration) []byte {
	return order.AppendUint16(b, uint16((interval+centisecond-1)/centisecond))
}

func appendHello(b []byte, m message) []byte {
	var flags uint16
	if m.unicast {
		flags = flagUnicast
	}
	b = appendInterval(order.AppendUint16(order.AppendUint16(b, flags), m.seqno), m.interval)
	if m.stamped {
		b = order.AppendUint32(append(b, byte(subTimestamp), 4), uint32(m.sent))
	}
	return b
}

func appendIHU(b []byte, m message) []byte {
	e, omitted := ipv6, 0
	if shortLinkLocals.Contains(m.addr) {
		e, omitted = linkLocal, 8
	}
	b = appendInterval(order.AppendUint16(append(b, byte(e), 0), m.metric), m.interval)
	b = appendPrefix(b, netip.PrefixFrom(m.addr, 128), omitted)
	if m.stamped {
		b = order.AppendUint32(order.AppendUint32(append(b, byte(subTimestamp), 8), uint32(m.sent)), uint32(m.received))
	}
	return b
}

func appendRequest(b []byte, m message) []byte {
	if !m.prefix.IsValid() {
		return append(b, byte(wildcard), 0)
	}
	b = append(b, byte(encodingOf(m.prefix)), byte(m.prefix.Bits()))
	if m.kind == kindSeqnoRequest {
		b = append(append(order.AppendUint16(b, m.seqno), m.hops, 0), m.origin[:]...)
	}
	return appendPrefix(b, m.prefix, 0)
}

// compressor writes the updates of one packet, and mirrors the state of the parser that will read them.
type compressor struct {
	origin   RouterID
	nextHop4 netip.Addr
	default6 netip.Addr
}

// longestUpdate includes the router ID and the next hop that may have to come first.
const longestUpdate = 12 + 8 + 12 + 16

// appendUpdate sends an IPv4 prefix via IPv6 if m has no next hop. A retraction needs neither
// an origin nor a next hop, but gets both, since FRR drops the rest of the packet without them.
func (c *compressor) appendUpdate(b []byte, m message) []byte {
	if !m.prefix.IsValid() {
		return appendUpdateAs(b, m, wildcard, 0, 0)
	}
	if m.origin != c.origin {
		c.origin = m.origin
		b = appendMessage(b, message{kind: kindRouterID, origin: m.origin})
	}
	switch {
	case m.prefix.Addr().Is6():
		omitted := sharedBytes(m.prefix, c.default6)
		c.default6 = m.prefix.Addr()
		return appendUpdateAs(b, m, ipv6, flagPrefix, omitted)
	case !m.addr.IsValid():
		return appendUpdateAs(b, m, ipv4ViaIPv6, 0, 0)
	case m.addr != c.nextHop4:
		c.nextHop4 = m.addr
		b = appendMessage(b, message{kind: kindNextHop, addr: m.addr})
	}
	return appendUpdateAs(b, m, ipv4, 0, 0)
}

func appendUpdateAs(b []byte, m message, e encoding, flags byte, omitted int) []byte {
	start := len(b)
	b = append(b, byte(kindUpdate), 0, byte(e), flags, byte(max(m.prefix.Bits(), 0)), byte(omitted))
	b = order.AppendUint16(order.AppendUint16(appendInterval(b, m.interval), m.seqno), m.metric)
	if e != wildcard {
		b = appendPrefix(b, m.prefix, omitted)
	}
	return closeTLV(b, start)
}
