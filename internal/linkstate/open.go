package linkstate

import "udprip/internal/jsonwire"

// Purpose is what a datagram is for.
type Purpose uint8

// The purposes.
const (
	Hello     = Purpose(kindHello)
	Info      = Purpose(kindInfo)
	Ack       = Purpose(kindAck)
	Message   = Purpose(kindMessage)
	Echo      = Purpose(kindEcho)
	EchoReply = Purpose(kindEchoReply)
)

// Content is what a datagram says.
type Content struct {
	Purpose  Purpose
	From, To string
	// LSAs holds the one that an Info carries, with its costs as they are on the wire,
	// or those that an Ack names, without links. None has a Born.
	LSAs []LSA
	// Text is the payload of a Message, an Echo or an EchoReply.
	Text string
	// Trace lists the routers that an Echo has noted, if it is a trace or the reply to one.
	Trace []string
}

// Open reads a datagram as a router does.
func Open(datagram []byte) (Content, error) {
	var reader parser
	p, err := reader.parse(datagram)
	if err != nil {
		return Content{}, err
	}
	c := Content{Purpose: Purpose(p.kind), From: string(p.from), To: string(p.to)}
	switch p.kind {
	case kindHello:
	case kindInfo:
		var a advert
		a, _, err = reader.parseLSA(p)
		shown := LSA{Origin: string(a.origin), Seq: a.seq, Checksum: a.checksum()}
		for _, k := range a.links {
			shown.Links = append(shown.Links, Link{string(k.name), k.cost})
		}
		c.LSAs = []LSA{shown}
	case kindAck:
		var acks []ack
		acks, err = reader.parseAcks(p)
		for _, a := range acks {
			c.LSAs = append(c.LSAs, LSA{Origin: string(a.origin), Seq: a.seq, Checksum: a.checksum})
		}
	default:
		c.Text = jsonwire.Text(p.payload)
		if t := traceOf(p); t != nil {
			c.Trace = t.Routers
		}
	}
	return c, err
}
