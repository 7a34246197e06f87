package linkstate

import (
	"errors"
	"net/netip"
	"time"

	"udprip/internal/jsonwire"
)

// ack says that a neighbor has an LSA.
type ack struct {
	origin []byte
	instance
}

func (r *Router) acknowledge(now time.Time, n *neighbor, origin *name, got instance) {
	if n == nil || !n.Acks {
		return
	}
	b := append(append(n.acks, ','), origin.quoted...)
	n.acks = append(appendNumber(appendNumber(b, ":[", got.seq), ",", got.checksum), ']')
	r.alarms.ack.NoLaterThan(now.Add(ackDelay))
	if len(n.acks) > ackSize {
		r.sendAck(n)
	}
}

func (r *Router) sendAcks() {
	for _, n := range r.neighbors {
		if len(n.acks) > 0 {
			r.sendAck(n)
		}
	}
}

func (r *Router) sendAck(n *neighbor) {
	n.acks = append(n.acks, '}')
	n.acks[0] = '{'
	p := packet{kind: kindAck, from: r.name.text, to: r.db.names[n.id].text, ttl: ackTTL, id: r.newID(), payload: n.acks}
	r.transmit(n, p.append(r.scratch[:0]))
	n.acks = n.acks[:0]
}

func (r *Router) receiveAck(from netip.AddrPort, p *packet) error {
	n := r.neighbor(p.from)
	forAnother := p.to != nil && string(p.to) != r.config.Name
	if n == nil || !n.Up || !mayBeAt(n.Addr, from) || forAnother {
		r.verdict = Ignored
		r.stats.ignored++
		return nil
	}
	n.patience = retryShortest
	acks, err := r.parser.parseAcks(p)
	current := 0
	for _, a := range acks {
		if origin, l := r.db.find(a.origin); l != nil && l.instance == a.instance {
			n.has(origin)
			current++
		}
	}
	r.verdict = ackVerdict(current, len(acks))
	return err
}

var errAck = errors.New("an ack needs {origin: [seq, checksum]}")

// parseAcks reads the payload of an ack, up to its first fault.
func (p *parser) parseAcks(m *packet) ([]ack, error) {
	if len(m.acks) > 0 {
		return m.acks, nil
	}
	var buffer [2]uint32
	err := p.Object(m.payloadJSON(), func(origin []byte) error {
		value, err := p.Value()
		pair := jsonwire.Numbers(buffer[:0], value)
		if err != nil || len(pair) != 2 {
			return errAck
		}
		m.acks = append(m.acks, ack{origin, instance{pair[0], pair[1]}})
		return nil
	})
	return m.acks, err
}
