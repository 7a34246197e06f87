package hopcount

import (
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

func key(id uint8, secret string) Key { return Key{ID: id, Secret: []byte(secret)} }

// counted returns the keys of a file that has no ids.
func counted(secrets ...string) (keys []Key) {
	for i, secret := range secrets {
		keys = append(keys, Key{ID: uint8(i + 1), Secret: []byte(secret), Counted: true})
	}
	return keys
}

// signedEight is an update for 8.0.0.0/8.
func (a Auth) signedEight(key Key, seq int64, metric int) string {
	p := ripv2{Signing: Signing{a, []Key{key}}}
	return string(p.sign(append(p.begin(nil, ripResponse), wire(eight(metric))...), time.Unix(seq, 0)))
}

func (r *rig) sign(link int, auth Auth, keys ...Key) {
	r.SetSigning(r.now, linkOf(r.subnets[link-1].Addr.Addr()), Signing{auth, keys})
	r.wait(2 * gatherTime)
}

func TestRIPSignatures(t *testing.T) {
	long := key(7, "a key that has more than thirty-two bytes")
	hashed := sha256.Sum256(long.Secret)
	r, signed := newRig(t, RIPv2, key(1, "other"), long), HMACSHA256.signedEight
	Contains(t, signed(long, 5, 1), wire(response, "ffff 0003 002c 07 20 00000005 0000000000000000", eight(1), "ffff 0001"))
	r.hear("1.2", signed(long, 5, 1))
	for _, bad := range []string{
		signed(long, 4, 16), signed(long, 0, 16), signed(key(7, "wrong"), 6, 16), signed(key(8, string(long.Secret)), 6, 16), wire(response, eight(16)),
		strings.Replace(signed(long, 6, 1), wire(eight(1)), wire(eight(16)), 1),
	} {
		r.hear("1.2", bad)
		r.has("8.0.0.0/8 2 1.2")
	}
	Equal(t, r.stats.unauthentic, 6)
	r.hear("1.2", signed(key(7, string(hashed[:])), 6, 2))
	r.has("8.0.0.0/8 3 1.2")
}

func TestKeyedMD5OnTheWire(t *testing.T) {
	byHand := func(digestLength string, metric int) string {
		text := wire(response, "ffff 0003 002c 03", digestLength, "00000005 0000000000000000", eight(metric), "ffff 0001")
		sum := md5.Sum([]byte(text + "eleven long\x00\x00\x00\x00\x00"))
		return text + string(sum[:])
	}
	short := key(3, "eleven long")
	Equal(t, KeyedMD5.signedEight(short, 5, 1), byHand("10", 1))
	r := newRig(t, RIPv2)
	r.sign(1, KeyedMD5, short)
	r.hear("1.2", byHand("10", 1))
	r.has("8.0.0.0/8 2 1.2")
	r.hear("1.2", byHand("14", 2))
	r.has("8.0.0.0/8 3 1.2")
}

func TestABentOrCutSignedPacketIsDropped(t *testing.T) {
	for _, auth := range []Auth{HMACSHA256, KeyedMD5} {
		r, keys := newRig(t, RIPv2), counted("k")
		r.sign(1, auth, keys...)
		whole := auth.signedEight(keys[0], 5, 1)
		for i := range len(whole) {
			bent := []byte(whole)
			bent[i] ^= 1
			r.hear("1.2", string(bent))
			r.hear("1.2", whole[:i])
		}
		r.hear("1.2", whole+"\x00")
		r.has("")
		r.hear("1.2", whole)
		r.has("8.0.0.0/8 2 1.2")
	}
}

func TestAMismatchNamesWhatTheNeighborUses(t *testing.T) {
	k := key(1, "k")
	withDigest := func(size int) string {
		return wire(response, "ffff 0003 002c 0100 00000005 0000000000000000", eight(1), "ffff 0001", strings.Repeat("00", size))
	}
	sha, keyedMD5 := Signing{HMACSHA256, []Key{k}}, Signing{KeyedMD5, []Key{k}}
	for _, c := range []struct {
		ours         Signing
		packet, want string
	}{
		{sha, KeyedMD5.signedEight(k, 1, 1), "it is signed with keyed MD5, and we use HMAC-SHA-256"},
		{keyedMD5, HMACSHA256.signedEight(k, 1, 1), "it is signed with HMAC-SHA-256, and we use keyed MD5"},
		{Signing{}, KeyedMD5.signedEight(k, 1, 1), "it is signed with keyed MD5, and we have no --key-file"},
		{sha, withDigest(20), "HMAC-SHA-1,"},
		{sha, withDigest(64), "HMAC-SHA-512,"},
		{sha, withDigest(7), "a broken or unknown signature"},
		{sha, wire(response, "ffff 0002") + "sixteen-byte-key" + wire(eight(1)), "it has a password in plain text, and"},
		{keyedMD5, wire(response, eight(1)), "it is not signed, and we use keyed MD5"},
		{keyedMD5, wire(wholeTable), "an unsigned request"},
		{keyedMD5, KeyedMD5.signedEight(key(9, "x"), 1, 1), "its key, with id 9, is not in our key file"},
	} {
		r := newRig(t, RIPv2)
		r.sign(1, c.ours.Auth, c.ours.Keys...)
		r.sent = nil
		r.hear("1.2", c.packet)
		Contains(t, r.warnings, c.want)
		Equal(t, []int{int(r.stats.unauthentic), len(r.Neighbors()), len(r.sent)}, []int{1, 0, 0})
	}
}

func TestKeysWithoutIDsChangeOneRouterAtATime(t *testing.T) {
	files := [][]Key{counted("old"), counted("old", "new"), counted("new", "old"), counted("new")}
	r, theirs := newRig(t, RIPv2, files[0]...), files[0]
	hears := func() {
		t.Helper()
		before := r.stats.updatesReceived
		r.hear("1.2", HMACSHA256.signedEight(theirs[0], r.now.Unix(), 1))
		Equal(t, r.stats.updatesReceived, before+1)
	}
	hears()
	r.changes, r.sent = nil, nil
	for _, ours := range files[1:] {
		r.sign(1, HMACSHA256, ours...)
		// Other routers go by the id, so the first key has to keep the one that it counts to.
		Equal(t, r.took("1.255", wire(response, "ffff 0003"))[0][2], 1)
		hears()
		theirs = ours
		hears()
	}
	Equal(t, r.changes, nil)
	r.hear("1.2", HMACSHA256.signedEight(files[0][0], r.now.Unix(), 16))
	r.has("8.0.0.0/8 2 1.2")
}

func TestEachKeyHasItsOwnSequenceNumbers(t *testing.T) {
	one, two, signed := key(1, "one"), key(2, "two"), HMACSHA256.signedEight
	r := newRig(t, RIPv2, one, two)
	r.hear("1.2", signed(one, 5000, 1))
	r.hear("1.2", signed(two, 2, 2))
	r.has("8.0.0.0/8 3 1.2")
	another := key(2, "another")
	r.sign(1, HMACSHA256, two, another, one)
	r.hear("1.2", signed(one, 4999, 16))
	r.hear("1.2", signed(two, 1, 16))
	r.has("8.0.0.0/8 3 1.2")
	r.hear("1.2", signed(another, 1, 3))
	r.has("8.0.0.0/8 4 1.2")
	r.sign(1, HMACSHA256, counted("one")...)
	r.hear("1.2", signed(key(3, "one"), 1, 4))
	r.has("8.0.0.0/8 5 1.2")
}

func TestANeighborThatCountsAfreshIsHeardAfterTheTimeout(t *testing.T) {
	k, signed := key(1, "k"), HMACSHA256.signedEight
	r := newRig(t, RIPv2, k)
	r.hear("1.2", signed(k, 900, 1))
	r.wait(r.config.Timeout - time.Second)
	r.hear("1.2", signed(k, 1, 2))
	r.has("8.0.0.0/8 2 1.2")
	r.wait(2 * time.Second)
	r.hear("1.2", signed(k, 2, 2))
	r.has("8.0.0.0/8 3 1.2")
}

func TestEachLinkHasItsOwnSigning(t *testing.T) {
	usual, own := key(1, "usual"), key(2, "own")
	r := newRig(t, RIPv2, usual)
	r.sign(2, KeyedMD5, own)
	r.hear("2.2", HMACSHA256.signedEight(usual, 1, 1))
	r.hear("1.2", KeyedMD5.signedEight(own, 1, 1))
	r.has("")
	r.hear("2.2", KeyedMD5.signedEight(own, 1, 1))
	r.hear("1.2", HMACSHA256.signedEight(usual, 1, 1))
	r.has("8.0.0.0/8 2 1.2 2.2")

	r.sent = nil
	r.sign(1, HMACSHA256)
	kinds := map[string]bool{}
	for _, p := range r.sent {
		kinds[fmt.Sprint("link ", p.link, ", command ", p.data[0], ", digest ", len(digestOf([]byte(p.data))))] = true
	}
	Equal(t, kinds, map[string]bool{"link 1, command 2, digest 0": true, "link 1, command 1, digest 0": true, "link 2, command 1, digest 16": true})
	r.has("8.0.0.0/8 2 1.2 2.2")

	r.sent = nil
	r.sign(1, HMACSHA256)
	r.sign(2, KeyedMD5, key(2, "own"))
	Equal(t, r.sent, nil)
}

func TestAKeyMustSuitItsKind(t *testing.T) {
	for word, want := range map[string]Auth{"md5": KeyedMD5, "MD5": KeyedMD5, "sha256": HMACSHA256} {
		got, err := ParseAuth(word)
		Must(t, err)
		Equal(t, got, want)
	}
	_, err := ParseAuth("sha1")
	Fails(t, err, `"sha1" is not a kind of signature; use "sha256" or "md5"`)
	keys := counted("exactly 16 bytes", "these are 17 long")
	Must(t, Signing{Keys: keys}.Check())
	Must(t, Signing{KeyedMD5, keys[:1]}.Check())
	Fails(t, Signing{KeyedMD5, keys}.Check(), "the key with id 2 has 17 bytes, and md5 takes at most 16")
	Fails(t, Signing{Auth: KeyedMD5}.Check(), "md5 needs a key file")
}
