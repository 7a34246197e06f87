package babel_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"udprip/internal/node"
)

// sentTLV is one that the Router sent.
type sentTLV struct {
	text   string
	body   []byte
	link   node.Link
	to     netip.Addr
	at     time.Duration
	packet int
}

// line starts with the interface for multicast, and otherwise with the receiver.
func (v sentTLV) line() string {
	if v.to == group {
		return fmt.Sprintf("eth%d: %s", v.link, v.text)
	}
	return short(v.to) + ": " + v.text
}

func (v sentTLV) u16(at int) uint16 { return binary.BigEndian.Uint16(v.body[at:]) }

// decoder reads a packet as a pedantic neighbor would. So every test checks what a sender MUST do.
type decoder struct {
	unicast          bool
	origin           uint64
	nextHop4         netip.Addr
	defaults         [5][16]byte
	hasDefault       [5]bool
	hellos, counters int
	stampedHello     bool
	err              error
}

func (d *decoder) must(holds bool, rule string) {
	if !holds {
		d.err = errors.Join(d.err, errors.New("want "+rule))
	}
}

func decode(p node.Packet, keys [][]byte) (tlvs []sentTLV, err error) {
	to, end := p.Addr.Addr(), 4+int(binary.BigEndian.Uint16(p.Data[2:]))
	d := decoder{unicast: to != group}
	d.must(p.Addr.Port() == 6696 && (to == group || netip.MustParsePrefix("fe80::/10").Contains(to)), "a link-local receiver")
	d.must(p.Data[0] == 42 && p.Data[1] == 2 && end > 4 && len(p.Data) <= 1232, "a header, a body, and a size that fits any link")
	for rest := p.Data[4:end:end]; len(rest) > 0; rest = rest[2+int(rest[1]):] {
		size := 2 + int(rest[1])
		v := sentTLV{body: rest[2:size:size]}
		v.text = d.describe(rest[0], v)
		tlvs = append(tlvs, v)
	}
	var trailer []byte
	for _, key := range keys {
		trailer = append(trailer, tlv(16, mac(key, ourAddr, to, p.Data[:end]))...)
	}
	d.must(bytes.Equal(p.Data[end:], trailer), "a MAC for each key")
	d.must(d.counters == min(len(keys), 1) && d.hellos <= 1, "one counter with keys, and at most one Hello")
	return tlvs, d.err
}

func (d *decoder) describe(kind byte, v sentTLV) string {
	switch b := v.body; kind {
	case 2:
		d.must(len(b) == 6 && v.u16(0) == 0 && v.u16(4) > 0, "an acknowledgment request with an interval")
		return "ack-request"
	case 3:
		d.must(len(b) == 2 && d.unicast, "a unicast acknowledgment")
		return fmt.Sprint("ack ", v.u16(0))
	case 4:
		return d.hello(v)
	case 5:
		return d.ihu(v)
	case 6:
		d.origin = binary.BigEndian.Uint64(b[2:])
		d.must(len(b) == 10 && v.u16(0) == 0 && d.origin != 0 && ^d.origin != 0, "a valid router ID")
		return "router-id"
	case 7:
		d.must(len(b) == 6 && v.u16(0) == 0x100, "an IPv4 next hop")
		d.nextHop4 = netip.AddrFrom4([4]byte(b[2:]))
		return "next-hop"
	case 8:
		return d.update(v)
	case 9:
		d.must(b[0] != 4, "no request via IPv6")
		return "request " + d.prefix(b[0], 0, b[1], 0, b[2:])
	case 10:
		d.must((b[0] == 1 || b[0] == 2) && b[4] > 0 && b[5] == 0, "a seqno request with a prefix and hops")
		return fmt.Sprintf("seqno-request %s origin %d seqno %d hops %d", d.prefix(b[0], 0, b[1], 0, b[14:]), binary.BigEndian.Uint64(b[6:]), v.u16(2), b[4])
	case 17:
		d.counters++
		d.must(len(b) >= 4 && len(b) <= 4+32, "a counter with a short index")
		return "counter"
	case 18:
		d.must(d.unicast && len(b) >= 8 && len(b) <= 192, "a unicast challenge with a nonce that cannot be guessed")
		return "challenge"
	}
	d.must(kind == 19 && d.unicast, "no other TLV than a unicast reply")
	return "reply " + string(v.body)
}

func (d *decoder) hello(v sentTLV) string {
	d.hellos++
	d.stampedHello = len(v.body) == 12 && v.u16(6) == 0x304
	d.must(v.u16(0) == 0 || (v.u16(0) == 0x8000 && d.unicast), "no flag but Unicast, on unicast")
	d.must(v.u16(4) > 0 && (len(v.body) == 6 || d.stampedHello), "a scheduled Hello") // Others stumble over an unscheduled one.
	if v.u16(0) != 0 {
		return fmt.Sprint("unicast-hello ", v.u16(4))
	}
	return fmt.Sprint("hello ", v.u16(4))
}

func (d *decoder) ihu(v sentTLV) string {
	addr, size := [16]byte{0xfe, 0x80}, map[byte]int{2: 16, 3: 8}[v.body[0]]
	copy(addr[16-size:], v.body[6:])
	d.must(size > 0 && v.body[1] == 0 && v.u16(2) > 0 && v.u16(4) > 0, "an IHU with an address, a cost and an interval")
	if len(v.body) > 6+size {
		d.must(len(v.body) == 16+size && v.u16(6+size) == 0x308 && d.stampedHello, "an IHU's timestamps beside a Hello's")
	}
	return fmt.Sprintf("ihu %s %d %d", short(netip.AddrFrom16(addr)), v.u16(2), v.u16(4))
}

func (d *decoder) update(v sentTLV) string {
	ae, flags := v.body[0], v.body[1]
	prefix := d.prefix(ae, flags, v.body[2], v.body[3], v.body[10:])
	d.must(flags&0x7f == 0 && v.u16(4) > 0, "an update with an interval")
	// FRR needs these for a retraction too.
	d.must(ae == 0 || (d.origin != 0 && (ae != 1 || d.nextHop4.IsValid())), "a router ID and a next hop first")
	if v.u16(8) == infinity {
		return "retract " + prefix
	}
	d.must(ae != 0, "a route with a prefix")
	text := fmt.Sprintf("update %s origin %d seqno %d metric %d", prefix, d.origin, v.u16(6), v.u16(8))
	if ae == 1 {
		text += " via " + d.nextHop4.String()
	}
	return text
}

func (d *decoder) prefix(ae, flags, plen, omitted byte, data []byte) string {
	d.must(ae != 3 && int(omitted)+len(data) == (int(plen)+7)/8 && (omitted == 0 || d.hasDefault[ae]), "a whole prefix")
	if ae == 0 {
		d.must(plen == 0, "a wildcard without a length")
		return "*"
	}
	var all [16]byte
	copy(all[copy(all[:], d.defaults[ae][:omitted]):], data)
	if flags&0x80 != 0 {
		d.defaults[ae], d.hasDefault[ae] = all, true
	}
	prefix := netip.PrefixFrom(netip.AddrFrom16(all), int(plen))
	if ae != 2 {
		prefix = netip.PrefixFrom(netip.AddrFrom4([4]byte(all[:])), int(plen))
	}
	d.must(prefix.IsValid() && prefix == prefix.Masked(), "a prefix without host bits")
	return prefix.String()
}
