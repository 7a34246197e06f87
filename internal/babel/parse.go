package babel

import (
	"errors"
	"fmt"
	"net/netip"
	"time"
)

var (
	errVersion = errors.New("another version of Babel")
	errCutOff  = errors.New("a TLV is longer than the packet")
)

// split returns a packet's header with its body, and the trailer after them.
func split(datagram []byte) (packet, trailer []byte, err error) {
	switch {
	case len(datagram) < headerSize || datagram[0] != magic:
		return nil, nil, errors.New("it is not Babel")
	case datagram[1] != version:
		return nil, nil, fmt.Errorf("it is %w, %d", errVersion, datagram[1])
	}
	end := headerSize + int(order.Uint16(datagram[2:]))
	if end > len(datagram) {
		return nil, nil, errors.New("it is shorter than its header says")
	}
	return datagram[:end], datagram[end:], nil
}

// eachTLV reports whether data is a whole number of TLVs.
func eachTLV(data []byte, visit func(kind, []byte)) bool {
	for len(data) > 0 {
		if kind(data[0]) == kindPad1 {
			data = data[1:]
			continue
		}
		if len(data) < 2 || len(data) < 2+int(data[1]) {
			return false
		}
		end := 2 + int(data[1])
		visit(kind(data[0]), data[2:end])
		data = data[end:]
	}
	return true
}

// verdict is what becomes of a TLV.
type verdict uint8

const (
	good verdict = iota
	// unknown is for what an extension defines, which must be ignored.
	unknown
	sourceSpecific
	bad
)

// fixedSize is the least length of each TLV that we know.
var fixedSize = map[kind]int{
	kindAckRequest: 6, kindAck: 2, kindHello: 6, kindIHU: 6, kindRouterID: 10, kindNextHop: 2, kindUpdate: 10,
	kindRouteRequest: 2, kindSeqnoRequest: 14, kindCounter: 4, kindChallenge: 0, kindChallengeReply: 0,
}

// parser reads one packet after another. Its state holds within a packet (RFC 8966, 4.5).
type parser struct {
	messages []message
	verdicts [bad + 1]uint64

	origin             RouterID
	nextHop4, nextHop6 netip.Addr
	defaults           [ipv4ViaIPv6 + 1]netip.Addr
}

// parse fills messages from the result of split.
func (p *parser) parse(from netip.Addr, packet []byte) error {
	*p = parser{messages: p.messages[:0], nextHop6: from}
	if !eachTLV(packet[headerSize:], p.take) {
		return errCutOff
	}
	return nil
}

func (p *parser) take(k kind, body []byte) {
	size, known := fixedSize[k]
	if !known {
		return
	}
	m, v := message{kind: k}, bad
	if len(body) >= size {
		v = p.read(&m, body[:size], body[size:])
	}
	p.verdicts[v]++
	if v == good && k != kindRouterID && k != kindNextHop {
		p.messages = append(p.messages, m)
	}
}

func (p *parser) read(m *message, fixed, rest []byte) verdict {
	switch m.kind {
	case kindAckRequest:
		m.seqno, m.interval = order.Uint16(fixed[2:]), readInterval(fixed[4:])
	case kindAck:
		m.seqno = order.Uint16(fixed)
	case kindHello:
		m.unicast, m.seqno, m.interval = order.Uint16(fixed)&flagUnicast != 0, order.Uint16(fixed[2:]), readInterval(fixed[4:])
	case kindRouterID:
		p.origin = RouterID(fixed[2:])
	case kindIHU:
		return readIHU(m, fixed, rest)
	case kindNextHop:
		return p.readNextHop(encoding(fixed[0]), rest)
	case kindUpdate:
		return p.readUpdate(m, fixed, rest)
	case kindRouteRequest, kindSeqnoRequest:
		return readRequest(m, fixed, rest)
	case kindCounter, kindChallenge, kindChallengeReply:
		m.data = fixed[:len(fixed)+len(rest)]
		return good
	}
	return readSubTLVs(m, rest)
}

func readInterval(b []byte) time.Duration { return time.Duration(order.Uint16(b)) * centisecond }

// readSubTLVs has the whole TLV ignored if one of them is mandatory, for we know none that is.
func readSubTLVs(m *message, data []byte) (v verdict) {
	whole := eachTLV(data, func(k kind, body []byte) {
		switch {
		case k == subSourcePrefix:
			v = sourceSpecific
		case k&subMandatory != 0:
			v = max(v, unknown)
		case k == subTimestamp && m.kind == kindHello && len(body) >= 4:
			m.stamped, m.sent = true, timestamp(order.Uint32(body))
		case k == subTimestamp && m.kind == kindIHU && len(body) >= 8:
			m.stamped, m.sent, m.received = true, timestamp(order.Uint32(body)), timestamp(order.Uint32(body[4:]))
		}
	})
	if !whole {
		return bad
	}
	return v
}

func readIHU(m *message, fixed, rest []byte) (v verdict) {
	m.metric, m.interval = order.Uint16(fixed[2:]), readInterval(fixed[4:])
	m.addr, rest, v = readAddress(encoding(fixed[0]), rest)
	switch {
	case v != good:
		return v
	case m.interval == 0:
		return bad
	}
	return readSubTLVs(m, rest)
}

func (p *parser) readNextHop(e encoding, rest []byte) verdict {
	addr, _, v := readAddress(e, rest)
	switch {
	case v != good:
		return v
	case e == wildcard:
		return bad
	case e == ipv4:
		p.nextHop4 = addr
	default:
		p.nextHop6 = addr
	}
	return good
}

// readUpdate changes the parser's state even if the update is then ignored.
func (p *parser) readUpdate(m *message, fixed, rest []byte) verdict {
	e, flags := encoding(fixed[0]), fixed[1]
	if e > ipv4ViaIPv6 {
		return unknown
	}
	written, rest, v := readPrefix(e, int(fixed[2]), int(fixed[3]), p.defaults[e], rest)
	if v != good {
		return v
	}
	if flags&flagPrefix != 0 {
		p.defaults[e] = written.Masked().Addr()
	}
	if flags&flagRouterID != 0 && e != wildcard {
		p.origin = idWithin(written.Masked().Addr())
	}
	m.interval, m.seqno, m.metric = readInterval(fixed[4:]), order.Uint16(fixed[6:]), order.Uint16(fixed[8:])
	m.prefix, m.origin, m.addr = written.Masked(), p.origin, p.nextHop6
	if e == ipv4 {
		m.addr = p.nextHop4
	}
	v = readSubTLVs(m, rest)
	if v == good && m.metric != Infinity && !m.namesARoute() {
		return bad
	}
	return v
}

// namesARoute reports whether an update has all that is needed unless it is a retraction.
func (m *message) namesARoute() bool {
	isHost := m.addr.IsGlobalUnicast() || m.addr.IsLinkLocalUnicast()
	return m.prefix.IsValid() && m.origin.isValid() && m.interval > 0 && isHost && !m.addr.Is4In6()
}

func readRequest(m *message, fixed, rest []byte) (v verdict) {
	m.prefix, rest, v = readPrefix(encoding(fixed[0]), int(fixed[1]), 0, netip.Addr{}, rest)
	if v != good {
		return v
	}
	m.prefix = m.prefix.Masked()
	if m.kind == kindSeqnoRequest {
		m.seqno, m.hops, m.origin = order.Uint16(fixed[2:]), fixed[4], RouterID(fixed[6:])
		if !m.prefix.IsValid() || m.hops == 0 || !m.origin.isValid() {
			return bad
		}
	}
	return readSubTLVs(m, rest)
}
