package linkstate

import (
	"bytes"
	"slices"
	"sync/atomic"
)

// keptVersions is how many LSAs of one origin a Catalog holds.
const keptVersions = 4

// Catalog lets the routers of one process share names and parsed LSAs. It saves time and
// memory only: a router does the same whatever it finds there, and without one.
// It is safe for concurrent use.
type Catalog struct {
	ids   map[string]id
	names []*name
	// lsas is indexed by origin, and then by sequence number modulo keptVersions.
	lsas [][keptVersions]atomic.Pointer[lsa]
}

// NewCatalog returns a Catalog for the routers with these names. They may meet others too.
func NewCatalog(names []string) *Catalog {
	c := &Catalog{ids: make(map[string]id, len(names))}
	for _, text := range names {
		if _, repeated := c.ids[text]; !repeated {
			c.ids[text], c.names = id(len(c.names)), append(c.names, newName([]byte(text)))
		}
	}
	c.lsas = make([][keptVersions]atomic.Pointer[lsa], len(c.names))
	return c
}

// idOf returns nobody for a name that is not listed. A nil Catalog lists none.
func (c *Catalog) idOf(text []byte) id {
	if c != nil {
		if i, listed := c.ids[string(text)]; listed {
			return i
		}
	}
	return nobody
}

func (c *Catalog) lists(i id) bool { return i != nobody && int(i) < len(c.names) }

// guess returns the LSA that may have this origin and number, or nil.
func (c *Catalog) guess(origin id, seq uint32) *lsa {
	if !c.lists(origin) {
		return nil
	}
	return c.lsas[origin][seq%keptVersions].Load()
}

// find returns the LSA that parsing the packet would give, or nil.
func (c *Catalog) find(origin id, p *packet) *lsa {
	l := c.guess(origin, p.seq)
	if l == nil || !p.hasCheck || l.checksum != p.checksum || !bytes.Equal(l.msgID, p.id) || !bytes.Equal(l.payload, p.payload) {
		return nil
	}
	return l
}

// knownPayload returns the size of the payload that text begins with, if an LSA here
// has the same bytes, or else zero. Such a payload is a valid JSON string.
func (c *Catalog) knownPayload(origin []byte, seq uint32, text []byte) int {
	if l := c.guess(c.idOf(origin), seq); l != nil && bytes.HasPrefix(text, l.payload) {
		return len(l.payload)
	}
	return 0
}

// add keeps an LSA that was parsed as a, if it is the same for every router. That
// takes the catalog's ids, and a payload as we write it, which leaves nothing to the headers.
func (c *Catalog) add(origin id, l *lsa, a *advert) {
	unlisted := func(i id) bool { return !c.lists(i) }
	if c.lists(origin) && l.summed && !slices.ContainsFunc(l.ends, unlisted) && bytes.Equal(l.payload, a.payload()) {
		c.lsas[origin][l.seq%keptVersions].Store(l)
	}
}

// drop takes out a corrupt LSA, so that its next copy is parsed anew.
func (c *Catalog) drop(origin id, l *lsa) {
	if c.lists(origin) {
		c.lsas[origin][l.seq%keptVersions].CompareAndSwap(l, nil)
	}
}
