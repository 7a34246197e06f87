package linkstate

import (
	"fmt"
	"time"

	"udprip/internal/jsonwire"
	"udprip/internal/node"
)

// Send routes a message to dest.
func (r *Router) Send(now time.Time, dest node.ID, text string) error {
	return r.start(now, r.newPacket(kindMessage, dest.String(), jsonwire.AppendString(nil, text)), r.learningUntil)
}

// Echo asks dest for an answer, which is an Echoed event.
func (r *Router) Echo(now time.Time, dest node.ID) error {
	return r.start(now, r.newPacket(kindEcho, dest.String(), []byte(echoPayload)), r.learningUntil)
}

// Trace starts a trace, which ends in a Traced or an Absent event.
func (r *Router) Trace(now time.Time, dest node.ID) error {
	t := trace{Source: r.config.Name, Destination: dest.String(), Routers: []string{r.config.Name}}
	return r.start(now, r.newPacket(kindEcho, t.Destination, t.payload()), r.learningUntil)
}

func (r *Router) newPacket(k kind, to string, payload []byte) *packet {
	name := r.name.text
	return &packet{kind: k, from: name, to: []byte(to), id: r.newID(), path: [][]byte{name}, payload: payload}
}

// start sends a packet of ours, which may wait for a route until some time.
func (r *Router) start(now time.Time, p *packet, until time.Time) error {
	size := len(p.append(r.scratch[:0]))
	switch {
	case size > maxDatagram:
		return fmt.Errorf("the message would have %d bytes, and the limit is %d", size, maxDatagram)
	case r.pass(now, p):
	case r.held.Admits(now, until, size):
		r.held.Hold(p, until, size)
	default:
		r.stats.noRoute++
		return fmt.Errorf("no route to %s", p.to)
	}
	return nil
}

// pass sends a packet of ours on its way, and reports whether there was one.
func (r *Router) pass(now time.Time, p *packet) bool {
	if string(p.to) == r.config.Name {
		r.deliver(now, p)
		return true
	}
	n := r.pickNextHop(p.to)
	if n == nil && p.kind == kindEchoReply {
		n = r.plainNeighbor()
	}
	if n == nil {
		return false
	}
	p.ttl = r.fullTTL()
	if p.kind == kindEcho {
		r.noteQuestion(now, p)
	}
	r.transmit(n, p.append(r.scratch[:0]))
	return true
}

// plainNeighbor returns a live neighbor that does not acknowledge, or nil. Such a router
// does not share its database when we restart, so it may know a way that we do not.
func (r *Router) plainNeighbor() *neighbor {
	for _, n := range r.neighbors {
		if n.Up && !n.Acks {
			return n
		}
	}
	return nil
}

func (r *Router) giveUp(p *packet) {
	r.stats.noRoute++
	if p.kind != kindEchoReply {
		e := node.Event{Kind: node.Absent, Peer: r.name.node, Target: node.Named(string(p.to))}
		if t := traceOf(p); t != nil {
			e.Path = t.path()
		}
		r.out.Notify(e)
	}
}

func (r *Router) receiveRouted(now time.Time, p *packet) {
	repeat := p.passed(r.config.Name) || r.isRepeat(p)
	if repeat {
		r.stats.repeated++
		return
	}
	t := traceOf(p)
	if t != nil && p.kind == kindEcho {
		t.visit(p, r.config.Name)
		p.payload = t.payload()
	}
	if string(p.to) == r.config.Name {
		r.deliver(now, p)
		return
	}
	p.visit(r.name.text)
	n := r.pickNextHop(p.to)
	p.ttl--
	switch {
	case p.ttl <= 0:
		r.stats.dropped++
	case n == nil:
		r.stats.noRoute++
		if t != nil && p.kind == kindEcho {
			r.answer(now, p)
		}
	default:
		r.scratch = p.append(r.scratch[:0])
		if len(r.scratch) > maxDatagram {
			r.stats.dropped++
			r.warn("dropped a message to %s: it has %d bytes, and the limit is %d", p.to, len(r.scratch), maxDatagram)
			return
		}
		r.stats.forwarded++
		r.transmit(n, r.scratch)
	}
}

// isRepeat remembers the packet's id, and gives it one if it has none.
func (r *Router) isRepeat(p *packet) bool {
	if p.id == nil {
		p.id = r.newID()
	}
	// Some routers count their ids, or answer under the id of the question.
	key := string(p.id) + kindNames[p.kind] + string(p.from)
	repeat := r.seen.Contains(key)
	r.seen.Add(key, struct{}{})
	return repeat
}

func (r *Router) deliver(now time.Time, p *packet) {
	r.stats.delivered++
	switch p.kind {
	case kindEcho:
		r.answer(now, p)
	case kindEchoReply:
		r.out.Notify(r.readReply(now, p))
	default:
		r.out.Notify(node.Event{Kind: node.Delivered, Peer: node.Named(string(p.from)), Text: jsonwire.Text(p.payload)})
	}
}

// answer may have to wait: a question can outrun the LSA that brings the way back.
func (r *Router) answer(now time.Time, p *packet) {
	reply := r.newPacket(kindEchoReply, string(p.from), append([]byte(nil), p.payload...))
	_ = r.start(now, reply, now.Add(holdTime)) // Nobody is there to tell.
}
