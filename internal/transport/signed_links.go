package transport

import (
	"bytes"
	"slices"

	"udprip/internal/node"
)

// SignByLink wraps a transport whose packets name their links. A link uses these
// keys until SetKeys gives it others. A link without keys carries plain datagrams.
func SignByLink(inner Addressed, keys []Key, warn func(error)) *Signed {
	s := sign(inner, keys, warn)
	s.byLink = true
	return s
}

// SetKeys gives a link its own keys, or none, and may be called at any time. A peer
// that has answered a challenge stays proven, so the change loses no datagram.
func (s *Signed) SetKeys(link node.Link, keys []Key) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if slices.EqualFunc(keys, s.signerOf(link).keys, func(a, b Key) bool { return bytes.Equal(a.Secret, b.Secret) }) {
		return
	}
	if s.linkSigners == nil {
		s.linkSigners = map[node.Link]*signer{}
	}
	s.linkSigners[link] = newSigner(keys)
	clear(s.warned) // The operator needs to hear whether a mismatch outlasts the change.
}

func (s *Signed) signerOf(link node.Link) *signer {
	if own := s.linkSigners[link]; own != nil {
		return own
	}
	return s.signer
}
