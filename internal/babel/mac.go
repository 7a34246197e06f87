package babel

import (
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"net/netip"
	"slices"
)

var (
	errUnsigned = errors.New("it is not signed, and this interface has keys")
	errWrongKey = errors.New("it is signed with none of our keys")
)

const (
	counterSize = 2 + 4 + indexSize
	macSize     = 2 + sha256.Size
)

func (l *link) signatureSize() int {
	if len(l.Keys) == 0 {
		return 0
	}
	return counterSize + len(l.Keys)*macSize
}

// computeMAC covers both addresses and ports too, so that a packet is good on one way only (RFC 8967, 4.1).
func computeMAC(key []byte, from, to netip.Addr, packet []byte) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write(order.AppendUint16(from.AsSlice(), Port))
	mac.Write(order.AppendUint16(to.AsSlice(), Port))
	mac.Write(packet)
	return mac.Sum(nil)
}

// appendMACs signs with every key, so that routers can change keys one after another.
func (l *link) appendMACs(packet []byte, to netip.Addr) []byte {
	size := len(packet)
	for _, key := range l.Keys {
		packet = appendMessage(packet, message{kind: kindMAC, data: computeMAC(key, l.locals[0], to, packet[:size])})
	}
	return packet
}

// checkMAC computes a MAC for each key, and not for each that the packet has, which bounds a forger's cost to us.
func (l *link) checkMAC(from netip.Addr, byMulticast bool, packet, trailer []byte) error {
	if len(l.Keys) == 0 {
		return nil
	}
	var macs [][]byte
	eachTLV(trailer, func(k kind, body []byte) {
		if k == kindMAC {
			macs = append(macs, body)
		}
	})
	if len(macs) == 0 {
		return errUnsigned
	}
	receivers := l.locals
	if byMulticast {
		receivers = []netip.Addr{Group}
	}
	for _, to := range receivers {
		for _, key := range l.Keys {
			right := computeMAC(key, from, to, packet)
			if slices.ContainsFunc(macs, func(mac []byte) bool { return hmac.Equal(mac, right) }) {
				return nil
			}
		}
	}
	return errWrongKey
}
