package hopcount

import (
	"net/netip"

	"udprip/internal/node"
)

// Purpose is what a datagram is for.
type Purpose uint8

// The purposes.
const (
	Update Purpose = iota
	Request
	LatencyProbe
	LatencyReply
	LossProbe
	LossReply
)

var purposes = [...]Purpose{
	kindUpdate: Update, kindTableRequest: Request, kindQuery: Request,
	kindLatencyRequest: LatencyProbe, kindLatencyReply: LatencyReply, kindLossRequest: LossProbe, kindLossReply: LossReply,
}

// Content is what a datagram says. A Request without entries asks for the whole table.
type Content struct {
	Purpose Purpose
	Entries []Entry
	// Skipped counts the entries that a router would pass over.
	Skipped int
}

// Entry is a route in a datagram.
type Entry struct {
	Prefix netip.Prefix
	Metric
	// Cost is the Hops as a Member counts them. It means nothing if they are Unreachable.
	Cost node.Cost
}

// Open reads a datagram as a router without keys does.
func (p Protocol) Open(datagram []byte) (Content, error) {
	var m message
	format := p.newFormat(nil)
	if err := format.parse(&m, netip.AddrPortFrom(netip.Addr{}, p.Port), datagram); err != nil {
		return Content{}, err
	}
	c := Content{Purpose: purposes[m.kind], Skipped: m.skipped}
	if p.Measures && string(datagram) == string(appendLossRequest(nil, 0, 0)) {
		c.Purpose = Request
	}
	for _, e := range m.entries {
		c.Entries = append(c.Entries, Entry{e.prefix, e.Metric, node.Cost(max(e.Hops, p.ownHops) - p.ownHops)})
	}
	return c, nil
}
