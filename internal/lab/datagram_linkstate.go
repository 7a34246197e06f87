package lab

import (
	"fmt"

	"udprip/internal/linkstate"
)

func (l *Lab) openLinkState(data []byte) (Opened, error) {
	c, err := linkstate.Open(data)
	switch {
	case err != nil:
		return Opened{}, err
	case c.Purpose == linkstate.Hello:
		return Opened{Kind: kindHello, Summary: "hello"}, nil
	case c.Purpose == linkstate.Info:
		return l.openLSA(c.LSAs[0]), nil
	case c.Purpose == linkstate.Ack:
		return l.openAck(c.LSAs), nil
	case c.Purpose == linkstate.Message:
		return l.openMessage(kindData, "data", c.From, c.To, c.Text), nil
	case c.Purpose == linkstate.Echo && c.Trace != nil:
		return l.openTrace("trace", c.From, c.To, c.Trace), nil
	case c.Purpose == linkstate.Echo:
		return l.openMessage(kindData, "echo", c.From, c.To, c.Text), nil
	case c.Trace != nil:
		return l.openTrace("answer to a trace", c.From, c.To, c.Trace), nil
	}
	return l.openMessage(kindData, "answer to an echo", c.From, c.To, c.Text), nil
}

func (l *Lab) nameLSA(lsa linkstate.LSA) string {
	return fmt.Sprintf("%s #%d", l.nameOnWire(lsa.Origin), lsa.Seq)
}

func (l *Lab) openLSA(lsa linkstate.LSA) Opened {
	title := "LSA " + l.nameLSA(lsa)
	if len(lsa.Links) == 0 {
		return Opened{Kind: kindLSA, Summary: title + ": no links"}
	}
	var links []string
	for _, link := range lsa.Links {
		links = append(links, l.nameOnWire(link.To)+" "+l.costOnWire(float64(link.Cost)/float64(linkstate.Unit)))
	}
	return listing(kindLSA, title, links)
}

func (l *Lab) openAck(lsas []linkstate.LSA) Opened {
	if len(lsas) == 0 {
		return Opened{Kind: kindAck, Summary: "ack of nothing"}
	}
	var names []string
	for _, lsa := range lsas {
		names = append(names, l.nameLSA(lsa))
	}
	return listing(kindAck, "ack", names)
}
