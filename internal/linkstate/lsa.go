package linkstate

import (
	"slices"
	"time"
)

// lsa is an advertisement. It never changes, so routers can share it.
type lsa struct {
	instance
	links  []link // Sorted by name.
	ends   []id   // Of the links, sorted.
	stamp  float64
	summed bool // Its origin gave the checksum.

	msgID, payload []byte // As JSON.
	// The text of its packet, around the fields that change on the way.
	beforeTTL, beforePath, beforeAge, afterAge []byte
}

// instance tells the LSAs of one origin apart.
type instance struct{ seq, checksum uint32 }

type link struct {
	to   id
	cost Cost
}

// arrival is how one router came by an LSA.
type arrival struct {
	born time.Duration // As an uptime of the router.
	// via holds the last routers that it passed before us. Unused places come first.
	via [pathSize - 1]*name
	ttl int32
	// serial differs each time that the router stores an LSA, even the same one.
	serial uint32
}

// spent reports whether an LSA with the last number has ceased to outrank others.
// It still routes, so its origin can start again from 1 without an outage.
func spent(seq uint32, age time.Duration) bool { return seq == lastSeq && age >= lastSeqLife }

func (l *lsa) reports(to id) bool {
	if l == nil {
		return false
	}
	_, found := slices.BinarySearch(l.ends, to)
	return found
}

// newLSA makes the advert's names known, and copies what it keeps.
func (d *database) newLSA(a *advert, msgID, payload []byte, summed bool) *lsa {
	l := &lsa{
		instance: instance{a.seq, a.checksum()}, stamp: a.stamp, summed: summed,
		links: make([]link, len(a.links)), ends: make([]id, len(a.links)),
	}
	for i, named := range a.links {
		to := d.intern(named.name)
		l.links[i], l.ends[i] = link{to, named.cost}, to
	}
	slices.Sort(l.ends)
	l.prepareText(a.origin, msgID, payload)
	return l
}

func (l *lsa) prepareText(origin, msgID, payload []byte) {
	b := make([]byte, 0, 160+len(origin)+len(msgID)+len(payload))
	cut := func() (piece []byte) {
		piece, b = slices.Clip(b), b[len(b):]
		return piece
	}
	b = appendOpening(b, kindInfo, origin, broadcast)
	l.beforeTTL = cut()

	b = append(b, `,"headers":{"msg_id":`...)
	idAt := len(b)
	b = append(appendNumber(append(b, msgID...), `,"seq":`, l.seq), `,"path":[`...)
	l.beforePath = cut()
	l.msgID = l.beforePath[idAt:][:len(msgID)]

	b = append(b, ']')
	if l.summed {
		b = appendNumber(b, `,"crc32":`, l.checksum)
	}
	b = append(b, `,"age_ms":`...)
	l.beforeAge = cut()

	b = append(b, `},"payload":`...)
	payloadAt := len(b)
	l.afterAge = append(append(b, payload...), '}')
	l.payload = l.afterAge[payloadAt:][:len(payload)]
}

// appendPacket writes the LSA as the sender passes it on.
func (l *lsa) appendPacket(b []byte, ttl int32, via []*name, sender *name, age time.Duration) []byte {
	b = append(appendNumber(b, l.beforeTTL, ttl), l.beforePath...)
	for _, hop := range via {
		if hop != nil {
			b = append(append(b, hop.quoted...), ',')
		}
	}
	b = append(b, sender.quoted...)
	return append(appendNumber(b, l.beforeAge, age.Milliseconds()), l.afterAge...)
}
