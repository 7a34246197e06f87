package hopcount

import (
	"bytes"
	"crypto/md5"
	"fmt"
	"slices"
	"strings"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
)

// Key is a shared secret.
type Key struct {
	ID     uint8
	Secret []byte
	// Counted is whether the ID is only the key's place in its file. A neighbor may
	// keep such a key in another place, so it is accepted under any ID.
	Counted bool
}

func (k Key) equal(other Key) bool {
	return k.ID == other.ID && k.Counted == other.Counted && bytes.Equal(k.Secret, other.Secret)
}

// Auth is a kind of RIPv2 signature.
type Auth uint8

// The kinds. The first is the default.
const (
	HMACSHA256 Auth = iota // RFC 4822.
	KeyedMD5               // RFC 2082, for routers that have nothing better.
)

var authWords = [...]string{HMACSHA256: "sha256", KeyedMD5: "md5"}

// String returns the word that ParseAuth takes.
func (a Auth) String() string { return authWords[a] }

// ParseAuth reads the name of a kind, in any case.
func ParseAuth(word string) (Auth, error) {
	i := slices.Index(authWords[:], strings.ToLower(word))
	if i < 0 {
		return 0, fmt.Errorf("%s is not a kind of signature; use %q or %q", display.Quote(word), HMACSHA256, KeyedMD5)
	}
	return Auth(i), nil
}

// Signing is how a link's packets are signed. The first key signs, and all are
// accepted. Without keys, packets are unsigned.
type Signing struct {
	Auth Auth
	Keys []Key
}

// Check says why the keys do not suit their kind. It never quotes a key.
func (s Signing) Check() error {
	if s.Auth != KeyedMD5 {
		return nil
	}
	if len(s.Keys) == 0 {
		return fmt.Errorf("%s needs a key file", s.Auth)
	}
	for _, key := range s.Keys {
		if len(key.Secret) > md5.Size {
			return fmt.Errorf("the key with id %d has %d bytes, and %s takes at most %d; make one with `openssl rand -base64 12`",
				key.ID, len(key.Secret), s.Auth, md5.Size)
		}
	}
	return nil
}

// SetSigning replaces Config.Keys on one link, with a Signing that has passed Check.
// Neighbors and routes stay. It does nothing for a Protocol that does not sign.
func (r *Router) SetSigning(now time.Time, link node.Link, signing Signing) {
	if !r.config.Protocol.Signs {
		return
	}
	if r.signed == nil {
		r.signed = map[node.Link]*ripv2{}
	}
	if r.signed[link] == nil {
		r.signed[link] = &ripv2{Signing: Signing{Keys: r.config.Keys}}
	}
	current := &r.signed[link].Signing
	if current.Auth == signing.Auth && slices.EqualFunc(current.Keys, signing.Keys, Key.equal) {
		return
	}
	*current = Signing{signing.Auth, slices.Clone(signing.Keys)}
	// If the change mends a mismatch, neither side should wait for the next period.
	for s := range r.shared {
		if s.Link == link {
			r.sendTableSoon(now, s, r.everyone(s))
			r.out.requestDue = true
		}
	}
}

func (r *Router) formatOf(link node.Link) format {
	if own := r.signed[link]; own != nil {
		return own
	}
	return r.format
}

// stamp says which key signed a packet, and how the sender numbered the packet.
type stamp struct {
	keyID  uint8
	secret []byte
	seq    uint32
}

// stamps holds a neighbor's latest stamp for each key, since each key has a count of its own.
type stamps []stamp

func (list stamps) index(s stamp) int {
	return slices.IndexFunc(list, func(old stamp) bool { return old.keyID == s.keyID && bytes.Equal(old.secret, s.secret) })
}

func (list *stamps) note(s stamp) {
	if i := list.index(s); i >= 0 {
		(*list)[i] = s
	} else if s.secret != nil {
		*list = append(*list, s)
	}
}

// checkFresh is RFC 4822's rule against replays. A router that has restarted
// numbers its first request 0, and answering that does no harm.
func (n *neighbor) checkFresh(m *message) error {
	if n == nil {
		return nil
	}
	i := n.stamps.index(m.stamp)
	hasRestarted := m.stamp.seq == 0 && (n.Offers == 0 || m.kind == kindTableRequest)
	if i < 0 || m.stamp.seq >= n.stamps[i].seq || hasRestarted {
		return nil
	}
	return fmt.Errorf("%w: its sequence number %d is older than %d; if that router has restarted, it is heard again after the timeout",
		errUnauthentic, m.stamp.seq, n.stamps[i].seq)
}
