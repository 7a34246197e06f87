package transport

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"net/netip"
	"slices"
)

// seal is what follows a signed datagram, before the HMAC of both:
//
//	from, to, size of from (2), size of to (2), kind (1), index (8), counter (8), "UK" 1
type seal struct {
	from, to netip.AddrPort
	kind     sealKind
	// index is drawn at each start, and counter counts that life's datagrams.
	index, counter uint64
}

type sealKind uint8

const (
	sealData sealKind = iota
	sealChallenge
	sealResponse
)

const (
	sealMagic = "UK\x01"
	sealFixed = 2 + 2 + 1 + 8 + 8 + len(sealMagic)
)

// signer holds an HMAC for each key. The first signs.
type signer struct {
	keys []Key
	macs []hash.Hash
	sum  []byte
}

func newSigner(keys []Key) *signer {
	s := &signer{keys: slices.Clone(keys)}
	for _, key := range keys {
		s.macs = append(s.macs, hmac.New(sha256.New, key.Secret))
	}
	return s
}

func (s *signer) isKeyless() bool { return len(s.keys) == 0 }

func (s *signer) digest(mac hash.Hash, text []byte) []byte {
	mac.Reset()
	mac.Write(text)
	s.sum = mac.Sum(s.sum[:0])
	return s.sum
}

// sign appends the seal and the HMAC to a datagram.
func (s *signer) sign(b []byte, l seal) []byte {
	start := len(b)
	b, _ = l.from.AppendBinary(b) // These two cannot fail.
	middle := len(b)
	b, _ = l.to.AppendBinary(b)
	end, order := len(b), binary.BigEndian
	b = order.AppendUint16(order.AppendUint16(b, uint16(middle-start)), uint16(end-middle))
	b = order.AppendUint64(order.AppendUint64(append(b, byte(l.kind)), l.index), l.counter)
	b = append(b, sealMagic...)
	return append(b, s.digest(s.macs[0], b)...)
}

func hasSeal(datagram []byte) bool {
	size := len(datagram) - sha256.Size
	return size >= sealFixed && string(datagram[size-len(sealMagic):size]) == sealMagic
}

func (s *signer) open(datagram []byte) (body []byte, l seal, why refusal) {
	if !hasSeal(datagram) {
		return nil, l, unsigned
	}
	size := len(datagram) - sha256.Size
	good := false
	for i := 0; i < len(s.macs) && !good; i++ {
		good = hmac.Equal(s.digest(s.macs[i], datagram[:size]), datagram[size:])
	}
	end, order := size-sealFixed, binary.BigEndian
	fixed := datagram[end:size]
	middle := end - int(order.Uint16(fixed[2:]))
	start := middle - int(order.Uint16(fixed))
	if !good || start < 0 || l.from.UnmarshalBinary(datagram[start:middle]) != nil || l.to.UnmarshalBinary(datagram[middle:end]) != nil {
		return nil, l, wrongKey
	}
	l.kind, l.index, l.counter = sealKind(fixed[4]), order.Uint64(fixed[5:]), order.Uint64(fixed[13:])
	return datagram[:start], l, accepted
}

// window remembers which of the latest counters were seen. It is wide, since a
// sender has one counter for all its neighbors, and a flood delays data far
// behind updates.
type window struct {
	floor, highest uint64
	seen           [windowSize / 64]uint64
}

const windowSize = 1 << 16

// admit reports whether the counter is new, and notes it.
func (w *window) admit(counter uint64) bool {
	const words = windowSize / 64
	if counter <= w.floor || counter/64+words <= w.highest/64 {
		return false
	}
	for word := w.highest/64 + 1; word <= min(counter/64, w.highest/64+words); word++ {
		w.seen[word%words] = 0
	}
	w.highest = max(w.highest, counter)
	word, bit := &w.seen[counter/64%words], uint64(1)<<(counter%64)
	fresh := *word&bit == 0
	*word |= bit
	return fresh
}
