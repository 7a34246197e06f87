package rip

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"udprip/internal/jsonwire"
)

var (
	errPayload   = errors.New(`"payload" is missing`)
	errLongTrace = fmt.Errorf("the trace has passed %d routers", maxTrace)
)

// parser reuses its memory: a message is valid until the next parse.
type parser struct {
	jsonwire.Reader
	message message
	list    []uint32
	fields
}

// fields is what check needs to know of a datagram, beyond the message.
type fields struct {
	kind, source, destination, distances, hops span
	badStream                                  bool
}

// parse returns, with an error, as much of the message as it could read.
func (p *parser) parse(datagram []byte) (*message, error) {
	if parseUpdate(datagram, &p.message) || parseData(jsonwire.Trim(datagram), &p.message) {
		return &p.message, nil
	}
	return p.parseAny(datagram)
}

func (p *parser) parseAny(datagram []byte) (*message, error) {
	raw := jsonwire.Trim(datagram)
	m := &p.message
	m.reset(raw)
	m.mark, m.spelling = markOf(datagram)
	p.fields = fields{}
	if err := p.Object(raw, p.readField); err != nil {
		at, _ := errors.AsType[jsonwire.SyntaxError](err)
		const before = 20
		return m, fmt.Errorf("%w: %.60q", err, raw[max(0, min(int(at), len(raw))-before):])
	}
	return m, p.check()
}

func (p *parser) readField(name []byte) error {
	m := &p.message
	if string(name) == "distances" {
		m.offers, m.badEntries = m.offers[:0], 0
		m.hasDistances = p.Peek() == '{'
		if m.hasDistances {
			return p.Members(p.readDistance)
		}
	}
	if string(name) == "routes" && m.mark != unmarked && p.Peek() == '{' {
		m.changes = m.changes[:0]
		return p.Members(p.readChange)
	}
	value, err := p.Value()
	if err != nil {
		return err
	}
	place := p.placeOf(value)
	switch string(name) {
	case "type":
		p.kind = place
	case "source":
		m.source, p.source = parseIP4(jsonwire.Unquote(value)), place
	case "destination":
		m.destination, p.destination = parseIP4(jsonwire.Unquote(value)), place
	case "distances":
		p.distances = place
	case "payload":
		m.payload = place
	case "ttl":
		m.ttl = place
	case "routers":
		m.list = place
	case "hops":
		p.hops = place
	case "sync":
		p.readSync(value)
	case "lost":
		p.readLost(value)
	case "period_ms":
		p.readPeriod(value)
	case "routes":
		p.badStream = true
	}
	return nil
}

func (p *parser) readDistance(name []byte) error {
	dest := parseIP4(name)
	value, err := p.Value()
	if err != nil {
		return err
	}
	if cost, ok := parseCost(value); ok && dest != 0 {
		p.message.offers = append(p.message.offers, offer{dest, cost})
	} else {
		p.skipEntry(name, value)
	}
	return nil
}

// skipEntry notes a bad entry, whose value was read last.
func (p *parser) skipEntry(name, value []byte) {
	m := &p.message
	if m.badEntries == 0 {
		m.firstBadEntry = fmt.Sprintf("%.40q: %s", name, p.show(p.placeOf(value)))
	}
	m.badEntries++
}

// placeOf returns the place of the value that was read last.
func (p *parser) placeOf(value []byte) span { return span{p.Offset() - len(value), p.Offset()} }

// show returns the start of a value as its sender wrote it.
func (p *parser) show(s span) string {
	if s.end == 0 {
		return "missing"
	}
	return fmt.Sprintf("%.60s", []byte(p.message.value(s)))
}

// parseCost rounds fractions up, and takes null and the huge as unreachable. Some
// routers send the word that was typed as a string, even with its newline.
func parseCost(value jsontext.Value) (cost uint32, ok bool) {
	switch value.Kind() {
	case 'n':
		return unreachable, true
	case '"':
		value = bytes.TrimSpace(jsonwire.Unquote(value))
	}
	number, err := strconv.ParseFloat(string(value), 64)
	switch {
	case number > CostLimit:
		return unreachable, true
	case err != nil || number < 0 || math.IsNaN(number):
		return unreachable, false
	}
	return uint32(math.Ceil(number)), true
}

func (p *parser) check() error {
	m := &p.message
	if name := jsonwire.Unquote(m.value(p.kind)); len(name) > 0 {
		m.kind = kind(max(0, slices.Index(kindNames[:], string(name))))
	}
	if !m.isList(m.list) && p.hops.end != 0 {
		m.list, m.listIsHops = p.hops, true
	}
	switch {
	case m.kind == 0:
		return fmt.Errorf(`"type" is %s, and not update, data, trace, table or absent`, p.show(p.kind))
	case m.source == 0:
		return fmt.Errorf(`"source" is %s, and not an IPv4 address`, p.show(p.source))
	case m.destination == 0:
		return fmt.Errorf(`"destination" is %s, and not an IPv4 address`, p.show(p.destination))
	case m.kind == kindUpdate && !m.hasDistances:
		return fmt.Errorf(`"distances" is %s, and not an object`, p.show(p.distances))
	case m.kind == kindUpdate && m.mark != unmarked && p.badStream:
		return errStream
	case (m.kind == kindData || m.kind == kindAbsent) && m.payload.end == 0:
		return errPayload
	case m.kind == kindTrace && !m.isList(m.list):
		return fmt.Errorf(`"routers" or "hops" is %s, and not a list`, p.show(m.list))
	case m.kind == kindTrace && bytes.Count(m.value(m.list), []byte(",")) >= maxTrace-1:
		return errLongTrace
	}
	return nil
}

func (m *message) isList(s span) bool { return m.value(s).Kind() == '[' }
