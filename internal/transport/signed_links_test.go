package transport

import (
	"bytes"
	"fmt"
	"net/netip"
	"testing"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// cable joins two routers by any number of links, with the same addresses on each.
type cable struct {
	*end
	far    *cable
	outbox []node.Packet
}

func newCable() (a, b *cable) {
	plug := func(addr string) *cable {
		c := &cable{end: &end{addr: netip.MustParseAddrPort(addr)}}
		c.signed = SignByLink(c, nil, func(err error) { c.warnings = append(c.warnings, err) })
		return c
	}
	a, b = plug("10.0.0.1:1"), plug("10.0.0.2:1")
	a.far, b.far = b, a
	return a, b
}

func (c *cable) Send(p node.Packet) {
	c.outbox = append(c.outbox, node.Packet{Link: p.Link, Addr: c.addr, Data: bytes.Clone(p.Data)})
}

func (c *cable) setKeys(link node.Link, secrets ...string) {
	var keys []Key
	for _, secret := range secrets {
		keys = append(keys, Key{Secret: []byte(secret)})
	}
	c.signed.SetKeys(link, keys)
}

// tell returns what the far end takes in, and how many datagrams that took.
func (c *cable) tell(link node.Link, text string) string {
	c.signed.Send(node.Packet{Link: link, Addr: c.far.addr, Data: []byte(text)})
	got, count := "", 0
	for from := c; len(from.outbox) > 0; from = from.far {
		batch := from.outbox
		from.outbox, count = nil, count+len(batch)
		for _, p := range from.far.signed.filter(batch) {
			got += fmt.Sprintf("%s on %d ", p.Data, p.Link)
		}
	}
	return fmt.Sprint(got, "in ", count)
}

func TestEachLinkHasItsOwnKeysOrNone(t *testing.T) {
	a, b := newCable()
	for _, c := range []*cable{a, b} {
		c.setKeys(1, "one")
		c.setKeys(2, "two")
	}
	Equal(t, a.tell(1, "x"), "x on 1 in 6")
	Equal(t, a.tell(2, "y"), "y on 2 in 6")
	Equal(t, a.tell(3, "plain"), "plain on 3 in 1")

	a.setKeys(2, "one")
	Equal(t, a.tell(2, "with the key of another link"), "in 1")
	Contains(t, fmt.Sprint(b.warnings), "not in our key file")
	a.setKeys(2)
	Equal(t, a.tell(2, "plain"), "in 1")
	Contains(t, fmt.Sprint(b.warnings), "they are not signed")
	a.setKeys(3, "one")
	b.setKeys(2)
	Equal(t, a.tell(3, "signed"), "in 1")
	Contains(t, fmt.Sprint(b.warnings), "we have no key file for that interface")
}

func TestKeysChangeWithoutANewChallenge(t *testing.T) {
	a, b := newCable()
	a.setKeys(1, "old")
	b.setKeys(1, "old")
	a.tell(1, "first")
	for _, secrets := range [][]string{{"old", "new"}, {"new", "old"}, {"new"}} {
		for _, c := range []*cable{a, b} {
			c.setKeys(1, secrets...)
			Equal(t, a.tell(1, "x"), "x on 1 in 1")
			Equal(t, b.tell(1, "y"), "y on 1 in 1")
		}
	}
	a.setKeys(1, "old")
	Equal(t, a.tell(1, "x"), "in 1")
}

func TestABroadcastIsRepeatedOnlyOnItsOwnLink(t *testing.T) {
	a, b := newCable()
	for _, c := range []*cable{a, b} {
		c.setKeys(1, "one")
		c.setKeys(2, "two")
	}
	broadcast := a.addr // It is the only address that this end accepts.
	a.signed.Send(node.Packet{Link: 2, Addr: broadcast, Data: []byte("for all")})
	a.outbox = nil
	Equal(t, a.tell(1, "x"), "x on 1 in 6")
	Contains(t, a.tell(2, "y"), "for all on 2")
}
