package hopcount

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/host"
)

// RIPv2 is RFC 2453. Its hops are RIP's metric, so a connected subnet counts 1.
var RIPv2 = Protocol{
	Name: "ripv2", Port: ripPort, Group: netip.MustParseAddr("224.0.0.9"), Signs: true,
	Timers:  Timers{Period: 30 * time.Second, Timeout: 180 * time.Second, Garbage: 120 * time.Second},
	ownHops: 1, poisons: true, jitters: true,
	newFormat: func(keys []Key) format { return &ripv2{Signing: Signing{Keys: keys}} },
}

const (
	ripPort     = 520
	ripVersion  = 2
	ripRequest  = 1
	ripResponse = 2
	headerSize  = 4
	entrySize   = 20
	ripSize     = 512
	familyIP    = 2
)

var order = binary.BigEndian

type ripv2 struct {
	Signing
	seq uint32
}

func (p *ripv2) parse(m *message, from netip.AddrPort, datagram []byte) error {
	switch {
	case len(datagram) < headerSize:
		return fmt.Errorf("it has only %d bytes", len(datagram))
	case datagram[1] != ripVersion:
		return fmt.Errorf("%w, %d", errVersion, datagram[1])
	}
	body, err := p.verify(m, datagram)
	switch command := datagram[0]; {
	case err != nil:
		return err
	case len(body)%entrySize != 0:
		return fmt.Errorf("its %d bytes are not whole entries", len(datagram))
	case command == ripRequest && len(body) == entrySize && order.Uint16(body) == 0 && order.Uint32(body[16:]) == Unreachable:
		m.kind = kindTableRequest
		return nil
	case command == ripRequest:
		m.kind = kindQuery
	case command != ripResponse:
		return fmt.Errorf("unknown command %d", command)
	case from.Port() != ripPort:
		return fmt.Errorf("a response must come from port %d, not %d", ripPort, from.Port())
	default:
		m.kind = kindUpdate
	}
	for raw := range slices.Chunk(body, entrySize) {
		e := entry{prefix: prefixOf(raw[4:8], order.Uint32(raw[8:])), tag: order.Uint16(raw[2:]), nextHop: netip.AddrFrom4([4]byte(raw[12:]))}
		metric := order.Uint32(raw[16:])
		if e.Hops = uint8(metric); order.Uint16(raw) == familyIP && host.Routable(e.prefix) && (m.kind == kindQuery || (metric >= 1 && metric <= Unreachable)) {
			m.entries = append(m.entries, e)
		} else {
			m.skipped++
		}
	}
	return nil
}

// prefixOf takes an entry without a mask for a whole network of its class.
func prefixOf(raw []byte, mask uint32) netip.Prefix {
	addr, length := netip.AddrFrom4([4]byte(raw)), bits.OnesCount32(mask)
	switch {
	case mask != maskOf(length):
		return netip.Prefix{}
	case mask == 0 && !addr.IsUnspecified():
		length = 8 * min(3, 1+bits.LeadingZeros8(^raw[0]))
	}
	return netip.PrefixFrom(addr, length)
}

func (p *ripv2) appendUpdate(b []byte, now time.Time, entries []entry) ([]byte, int) {
	b = p.begin(b, ripResponse)
	entries = entries[:min(len(entries), (ripSize-len(b)-p.trailerSize())/entrySize)]
	for _, e := range entries {
		addr := e.prefix.Addr().As4()
		b = append(order.AppendUint16(order.AppendUint16(b, familyIP), e.tag), addr[:]...)
		b = order.AppendUint32(order.AppendUint32(order.AppendUint32(b, maskOf(e.prefix.Bits())), 0), uint32(e.Hops))
	}
	return p.sign(b, now), len(entries)
}

func (p *ripv2) appendRequest(b []byte, now time.Time) []byte {
	return p.sign(order.AppendUint32(append(p.begin(b, ripRequest), make([]byte, entrySize-4)...), Unreachable), now)
}

// begin writes the header, and leaves room for the entry that sign fills in.
func (p *ripv2) begin(b []byte, command byte) []byte {
	b = append(b, command, ripVersion, 0, 0)
	if len(p.Keys) > 0 {
		b = append(b, make([]byte, entrySize)...)
	}
	return b
}

func maskOf(bits int) uint32 { return ^uint32(0) << (32 - bits) }
