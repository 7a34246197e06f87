package babel_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// These write what the peers say, after the diagrams of section 4. Intervals are in centiseconds.

func u16(values ...uint16) (b []byte) {
	for _, v := range values {
		b = binary.BigEndian.AppendUint16(b, v)
	}
	return b
}

func unhex(text string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return b
}

func packet(tlvs ...[]byte) []byte {
	body := slices.Concat(tlvs...)
	return slices.Concat([]byte{42, 2}, u16(uint16(len(body))), body)
}

func tlv(kind byte, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return append([]byte{kind, byte(len(body))}, body...)
}

// with adds sub-TLVs.
func with(outer []byte, subs ...[]byte) []byte {
	return tlv(outer[0], outer[2:], slices.Concat(subs...))
}

func ackRequest(opaque uint16) []byte { return tlv(2, u16(0, opaque, 100)) }

func hello(flags, seqno, interval uint16) []byte { return tlv(4, u16(flags, seqno, interval)) }

func ihu(rxcost, interval uint16) []byte {
	return tlv(5, []byte{3, 0}, u16(rxcost, interval), ourAddr.AsSlice()[8:])
}

func routerID(origin uint16) []byte { return tlv(6, u16(0, 0, 0, 0, origin)) }

func nextHop(ae byte, addr string) []byte { return tlv(7, []byte{ae, 0}, unhex(addr)) }

// rawUpdate has seqno 5, and lasts longer than any test.
func rawUpdate(ae, flags, plen, omitted byte, metric uint16, prefix string) []byte {
	return tlv(8, []byte{ae, flags, plen, omitted}, u16(60000, 5, metric), unhex(prefix))
}

// spell returns a prefix's encoding, which is ae4 for IPv4, its length, and its bytes.
func spell(text string, ae4 byte) (ae, plen byte, data []byte) {
	prefix := netip.MustParsePrefix(text)
	if prefix.Addr().Is6() {
		ae4 = 2
	}
	return ae4, byte(prefix.Bits()), prefix.Addr().AsSlice()[:(prefix.Bits()+7)/8]
}

func update(prefix string, interval, seqno, metric uint16) []byte {
	ae, plen, data := spell(prefix, 4)
	return tlv(8, []byte{ae, 0, plen, 0}, u16(interval, seqno, metric), data)
}

func offer(prefix string, origin, seqno, metric uint16) []byte {
	return slices.Concat(routerID(origin), update(prefix, 60000, seqno, metric))
}

func retraction(prefix string) []byte { return update(prefix, 1600, 0, infinity) }

var wildcardRetraction, wildcardRequest = rawUpdate(0, 0, 0, 0, infinity, ""), tlv(9, []byte{0, 0})

func routeRequest(prefix string) []byte {
	ae, plen, data := spell(prefix, 1)
	return tlv(9, []byte{ae, plen}, data)
}

func seqnoRequest(prefix string, origin, seqno uint16, hops byte) []byte {
	ae, plen, data := spell(prefix, 1)
	return tlv(10, []byte{ae, plen}, u16(seqno), []byte{hops, 0}, u16(0, 0, 0, origin), data)
}

func numbered(i int) string { return fmt.Sprintf("fd01:1:%x::/48", i+1) }

func manyOffers(count int) (packets [][]byte) {
	for i := 0; i < count; {
		body := routerID(7)
		for ; i < count && len(body) < 1200; i++ {
			body = append(body, update(numbered(i), 60000, 5, 100)...)
		}
		packets = append(packets, packet(body))
	}
	return packets
}

// mac is that of RFC 8967, 4.1.
func mac(key []byte, from, to netip.Addr, data []byte) []byte {
	h := hmac.New(sha256.New, key)
	h.Write(slices.Concat(from.AsSlice(), u16(6696), to.AsSlice(), u16(6696), data))
	return h.Sum(nil)
}
