package hopcount

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"time"
)

// RFC 4822. The first entry holds these, after its mark, and the trailer follows the last:
//
//	packet length (2), key id (1), digest length (1), sequence number (4), zeros (8)
var (
	authMark    = []byte{0xFF, 0xFF, 0, 3}
	trailerMark = []byte{0xFF, 0xFF, 0, 1}
	// apad stands in for the digest while that is computed.
	apad = bytes.Repeat([]byte{0x87, 0x8F, 0xE1, 0xF3}, sha256.Size/4)
)

func (p *ripv2) trailerSize() int { return min(len(p.keys), 1) * (len(trailerMark) + sha256.Size) }

func digest(secret, text []byte) []byte {
	mac := hmac.New(sha256.New, secret)
	mac.Write(text)
	mac.Write(apad)
	return mac.Sum(nil)
}

// signed takes both uses of a key of over 32 bytes. The RFC hashes it first. BIRD
// does not, and we sign as it does.
func (k Key) signed(text, sum []byte) bool {
	if hmac.Equal(sum, digest(k.Secret, text)) {
		return true
	}
	hashed := sha256.Sum256(k.Secret)
	return len(k.Secret) > sha256.Size && hmac.Equal(sum, digest(hashed[:], text))
}

// sign numbers packets by the clock, so that they keep rising across a restart.
func (p *ripv2) sign(b []byte, now time.Time) []byte {
	if len(p.keys) == 0 {
		return b
	}
	p.seq = max(p.seq, uint32(now.Unix()))
	auth := order.AppendUint16(append(b[headerSize:headerSize], authMark...), uint16(len(b)))
	order.AppendUint32(append(auth, p.keys[0].ID, sha256.Size), p.seq)
	b = append(b, trailerMark...)
	return append(b, digest(p.keys[0].Secret, b)...)
}

// verify returns a packet's entries.
func (p *ripv2) verify(m *message, packet []byte) ([]byte, error) {
	const first = headerSize + entrySize
	auth, end := packet[headerSize:], len(packet)-p.trailerSize()
	switch signed := bytes.HasPrefix(auth, authMark[:2]); {
	case len(p.keys) == 0 && !signed:
		return auth, nil
	case len(p.keys) == 0:
		return nil, fmt.Errorf("%w: it is signed, and we have no --key-file", errUnauthentic)
	case end < first || !bytes.HasPrefix(auth, authMark) || int(order.Uint16(auth[4:])) != end || !bytes.HasPrefix(packet[end:], trailerMark):
		return nil, fmt.Errorf("%w: it is not signed with HMAC-SHA-256", errUnauthentic)
	}
	id, text, sum := auth[6], packet[:end+len(trailerMark)], packet[end+len(trailerMark):]
	for _, key := range p.keys {
		if key.ID == id && key.signed(text, sum) {
			m.seq = order.Uint32(auth[8:])
			return packet[first:end], nil
		}
	}
	return nil, fmt.Errorf("%w: its key, with id %d, is not in our key file", errUnauthentic, id)
}
