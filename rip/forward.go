package rip

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"time"

	"udprip/internal/jsonwire"
	"udprip/internal/node"
)

// ErrNoRoute is wrapped by the error for a message that cannot leave.
var ErrNoRoute = errors.New("no route")

// packet is a routed message, ready to leave.
type packet struct {
	kind                kind
	source, destination ip4
	bytes               []byte
	inTransit           bool // It came from another router.
}

// Send routes a data message to dest.
func (g *Gateway) Send(now time.Time, dest netip.Addr, payload string) error {
	return g.originate(now, kindData, dest, func(to ip4) []byte {
		return g.withPayload(kindData, to, payload)
	})
}

// Trace starts a trace to dest. It ends in a Traced or an Absent event, unless
// a message is lost.
func (g *Gateway) Trace(now time.Time, dest netip.Addr) error {
	return g.originate(now, kindTrace, dest, func(to ip4) []byte {
		field := `,"routers":[`
		if g.config.TraceHops {
			field = `,"hops":[`
		}
		b := append(g.begin(kindTrace, to), field...)
		return append(g.self.appendQuoted(b), "]}"...)
	})
}

// AskTable asks dest for its table, which comes as a Delivered event.
func (g *Gateway) AskTable(now time.Time, dest netip.Addr) error {
	return g.originate(now, kindTable, dest, func(to ip4) []byte {
		return append(g.begin(kindTable, to), '}')
	})
}

func (g *Gateway) originate(now time.Time, k kind, dest netip.Addr, write func(ip4) []byte) error {
	to, err := routerAddr(dest)
	if err != nil {
		return err
	}
	p := packet{kind: k, source: g.self, destination: to, bytes: write(to)}
	if len(p.bytes) > maxDatagram {
		return fmt.Errorf("the message would have %d bytes, and the limit is %d", len(p.bytes), maxDatagram)
	}
	if !g.pass(now, p) && !g.hold(now, p, node.Later(g.learningUntil, g.expectedUntil(now, to))) {
		g.stats.NoRoute++
		return fmt.Errorf("%w to %s", ErrNoRoute, dest)
	}
	return nil
}

func (g *Gateway) receiveRouted(now time.Time, from netip.Addr, m *message) {
	var visit, countDown edit
	var visitText, ttlText [32]byte
	if m.kind == kindTrace {
		visit = m.visit(visitText[:0], g.self)
		g.learnTraceField(m)
	}
	if ttl, counted := m.nextTTL(); counted && m.destination != g.self {
		if ttl <= 0 {
			g.stats.Dropped++
			return
		}
		countDown = edit{m.ttl, strconv.AppendFloat(ttlText[:0], ttl, 'f', -1, 64)}
	}
	p := packet{kind: m.kind, source: m.source, destination: m.destination, bytes: m.raw, inTransit: true}
	if visit.text != nil || countDown.text != nil {
		g.scratch = m.appendEdited(g.scratch[:0], visit, countDown)
		p.bytes = g.scratch
	}
	switch {
	case m.destination == g.self:
		g.deliver(now, m, p.bytes)
	case g.outgrown(p), g.endsCircling(now, from, m), g.pass(now, p):
	case g.hold(now, p, g.expectedUntil(now, p.destination)):
	default:
		g.giveUp(now, p)
	}
}

// pass hands a packet to a next hop, or to ourselves, and reports whether
// there was a way.
func (g *Gateway) pass(now time.Time, p packet) bool {
	if p.destination == g.self {
		var own parser // The Gateway's may hold the message that caused this one.
		m, err := own.parse(bytes.Clone(p.bytes))
		if err == nil {
			g.deliver(now, m, m.raw)
		}
		return err == nil
	}
	n := g.pickNextHop(p.destination)
	if n == nil {
		return false
	}
	if n.session == nil && !jsonwire.IsPrintable(p.bytes) { // Anything else kills some plain routers.
		g.printable = jsonwire.AppendPrintable(g.printable[:0], p.bytes)
		p.bytes = g.printable
	}
	if g.outgrown(p) {
		return true
	}
	if p.inTransit {
		g.stats.Forwarded++
	}
	g.transmit(n, p.bytes)
	return true
}

func (g *Gateway) learnTraceField(trace *message) {
	if trace.listIsHops && !g.config.TraceRouters {
		g.config.TraceHops = true
	}
}

func (g *Gateway) outgrown(p packet) bool {
	if len(p.bytes) <= maxDatagram {
		return false
	}
	g.stats.Dropped++
	g.warn(p.destination.addr(), "dropped a message to %s: it has %d bytes, and the limit is %d", p.destination, len(p.bytes), maxDatagram)
	return true
}

// giveUp tells the source that there is no route. An absent about an absent
// could go back and forth for ever.
func (g *Gateway) giveUp(now time.Time, p packet) {
	g.stats.NoRoute++
	if p.kind == kindAbsent {
		return
	}
	absent := packet{kind: kindAbsent, source: g.self, destination: p.source, bytes: g.withPayload(kindAbsent, p.source, string(p.bytes))}
	if !g.outgrown(absent) {
		g.pass(now, absent)
	}
}
