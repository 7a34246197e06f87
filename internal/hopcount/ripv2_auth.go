package hopcount

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"time"
)

// RFC 4822 and RFC 2082. The first entry holds these, after its mark, and the trailer
// with the digest follows the last:
//
//	packet length (2), key id (1), digest length (1), sequence number (4), zeros (8)
var (
	authFamily   = []byte{0xFF, 0xFF}
	passwordMark = []byte{0xFF, 0xFF, 0, 2}
	authMark     = []byte{0xFF, 0xFF, 0, 3}
	trailerMark  = []byte{0xFF, 0xFF, 0, 1}
	// apad stands in for an HMAC while that is computed.
	apad = bytes.Repeat([]byte{0x87, 0x8F, 0xE1, 0xF3}, sha256.Size/4)
)

// firstSigned is where the routes of a signed packet begin.
const firstSigned = headerSize + entrySize

// digestNames has the kinds of RFC 4822, which only the size of the digest tells apart.
var digestNames = map[int]string{
	16: "keyed MD5", 20: "HMAC-SHA-1", 28: "HMAC-SHA-224", 32: "HMAC-SHA-256", 48: "HMAC-SHA-384", 64: "HMAC-SHA-512",
}

func (a Auth) digestSize() int {
	if a == KeyedMD5 {
		return md5.Size
	}
	return sha256.Size
}

func (a Auth) digest(secret, text []byte) []byte {
	if a == KeyedMD5 {
		var padded [md5.Size]byte
		copy(padded[:], secret)
		sum := md5.New()
		sum.Write(text)
		sum.Write(padded[:])
		return sum.Sum(nil)
	}
	mac := hmac.New(sha256.New, secret)
	mac.Write(text)
	mac.Write(apad)
	return mac.Sum(nil)
}

// matches takes both uses of an HMAC key of over 32 bytes. The RFC hashes it first.
// BIRD does not, and we sign as it does.
func (a Auth) matches(secret, text, sum []byte) bool {
	if hmac.Equal(sum, a.digest(secret, text)) {
		return true
	}
	hashed := sha256.Sum256(secret)
	return len(secret) > sha256.Size && hmac.Equal(sum, a.digest(hashed[:], text))
}

func (p *ripv2) trailerSize() int {
	if len(p.Keys) == 0 {
		return 0
	}
	return len(trailerMark) + p.Auth.digestSize()
}

// sign numbers packets by the clock, so that they keep rising across a restart.
func (p *ripv2) sign(b []byte, now time.Time) []byte {
	if len(p.Keys) == 0 {
		return b
	}
	p.seq = max(p.seq, uint32(now.Unix()))
	auth := order.AppendUint16(append(b[headerSize:headerSize], authMark...), uint16(len(b)))
	order.AppendUint32(append(auth, p.Keys[0].ID, byte(p.Auth.digestSize())), p.seq)
	b = append(b, trailerMark...)
	return append(b, p.Auth.digest(p.Keys[0].Secret, b)...)
}

// digestOf returns a packet's digest, or nil. It goes by the packet length and not by
// the digest length, to which BIRD and FRR's old-ripd add the trailer's mark.
func digestOf(packet []byte) []byte {
	if len(packet) < firstSigned || !bytes.HasPrefix(packet[headerSize:], authMark) {
		return nil
	}
	end := int(order.Uint16(packet[headerSize+len(authMark):]))
	if end < firstSigned || end > len(packet) || !bytes.HasPrefix(packet[end:], trailerMark) {
		return nil
	}
	return packet[end+len(trailerMark):]
}

// verify returns a packet's entries.
func (p *ripv2) verify(m *message, packet []byte) ([]byte, error) {
	auth := packet[headerSize:]
	if len(p.Keys) == 0 && !bytes.HasPrefix(auth, authFamily) {
		return auth, nil
	}
	sum := digestOf(packet)
	if len(p.Keys) == 0 || len(sum) != p.Auth.digestSize() {
		return nil, fmt.Errorf("%w: it %s, and %s", errUnauthentic, describeSignature(packet), p.describe())
	}
	id, text := auth[6], packet[:len(packet)-len(sum)]
	for _, key := range p.Keys {
		if (key.ID == id || key.Counted) && p.Auth.matches(key.Secret, text, sum) {
			m.stamp = stamp{keyID: id, secret: key.Secret, seq: order.Uint32(auth[8:])}
			return text[firstSigned : len(text)-len(trailerMark)], nil
		}
	}
	return nil, fmt.Errorf("%w: its key, with id %d, is not in our key file", errUnauthentic, id)
}

func describeSignature(packet []byte) string {
	switch auth, name := packet[headerSize:], digestNames[len(digestOf(packet))]; {
	case name != "":
		return "is signed with " + name
	case bytes.HasPrefix(auth, passwordMark):
		return "has a password in plain text"
	case bytes.HasPrefix(auth, authFamily):
		return "has a broken or unknown signature"
	case packet[0] == ripRequest: // FRR signs no request, so one does not show that the keys are wrong.
		return "is an unsigned request, which FRR sends at its start even if it has a key"
	default:
		return "is not signed"
	}
}

func (s Signing) describe() string {
	if len(s.Keys) == 0 {
		return "we have no --key-file for that interface"
	}
	return "we use " + digestNames[s.Auth.digestSize()]
}
