package babel

import (
	"net/netip"
	"time"
)

// Purpose is what a Statement is for.
type Purpose uint8

// The purposes.
const (
	Hello Purpose = iota + 1
	IHU
	Update
	RouteRequest
	SeqnoRequest
	AckRequest
	Ack
)

var purposes = map[kind]Purpose{
	kindHello: Hello, kindIHU: IHU, kindUpdate: Update, kindRouteRequest: RouteRequest,
	kindSeqnoRequest: SeqnoRequest, kindAckRequest: AckRequest, kindAck: Ack,
}

// Statement is one thing that a packet says.
type Statement struct {
	Purpose Purpose
	// Prefix is not valid in an Update or a RouteRequest that concerns all routes.
	Prefix netip.Prefix
	// Seqno is also the number that an Ack echoes. Metric is also the cost in an IHU.
	Seqno, Metric uint16
	// Interval is the sender's promise to repeat it.
	Interval time.Duration
}

// Content is what a packet says, in its order.
type Content struct {
	Statements []Statement
	// Skipped counts the TLVs that a router would refuse.
	Skipped int
}

// Describe reads a packet as a router without keys does.
func Describe(datagram []byte) (Content, error) {
	packet, _, err := split(datagram)
	if err != nil {
		return Content{}, err
	}
	var p parser
	err = p.parse(shortLinkLocals.Addr().Next(), packet) // Any sender will do, as no next hop is shown.
	if err != nil {
		return Content{}, err
	}
	c := Content{Skipped: int(p.verdicts[unknown] + p.verdicts[sourceSpecific] + p.verdicts[bad])}
	for _, m := range p.messages {
		if purpose, shown := purposes[m.kind]; shown {
			c.Statements = append(c.Statements, Statement{purpose, m.prefix, m.seqno, m.metric, m.interval})
		}
	}
	return c, nil
}
