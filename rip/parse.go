package rip

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"udprip/internal/jsonwire"
)

var (
	errSource      = errors.New(`"source" is not an IPv4 address`)
	errDestination = errors.New(`"destination" is not an IPv4 address`)
	errDistances   = errors.New(`an update needs "distances", an object`)
	errPayload     = errors.New(`"payload" is missing`)
	errList        = errors.New(`a trace needs "routers" or "hops", a list`)
	errLongTrace   = fmt.Errorf("the trace has passed %d routers", maxTrace)
)

// parser reuses its memory: a message is valid until the next parse.
type parser struct {
	jsonwire.Reader
	message   message
	typeName  []byte
	hops      span
	list      []uint32
	badStream bool
}

func (p *parser) parse(datagram []byte) (*message, error) {
	if parseData(jsonwire.Trim(datagram), &p.message) {
		return &p.message, nil
	}
	return p.parseAny(datagram)
}

func (p *parser) parseAny(datagram []byte) (*message, error) {
	raw := jsonwire.Trim(datagram)
	m := &p.message
	*m = message{raw: raw, mark: markOf(datagram), offers: m.offers[:0], changes: m.changes[:0], lost: m.lost[:0]}
	p.typeName, p.hops, p.badStream = nil, span{}, false
	if err := p.Object(raw, p.readField); err != nil {
		return nil, err
	}
	return m, p.check()
}

func (p *parser) readField(name []byte) error {
	m := &p.message
	if string(name) == "distances" {
		m.offers, m.badEntries = m.offers[:0], 0
		if m.hasDistances = p.Peek() == '{'; m.hasDistances {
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
	end := p.Offset()
	place := span{end - len(value), end}
	switch string(name) {
	case "type":
		p.typeName = jsonwire.Unquote(value)
	case "source":
		m.source = parseIP4(jsonwire.Unquote(value))
	case "destination":
		m.destination = parseIP4(jsonwire.Unquote(value))
	case "payload":
		m.payload = place
	case "ttl":
		m.ttl = place
	case "routers":
		m.list = ifList(value, place)
	case "hops":
		p.hops = ifList(value, place)
	case "sync":
		p.readSync(value)
	case "lost":
		p.readLost(value)
	case "routes":
		p.badStream = true
	}
	return nil
}

func ifList(value jsontext.Value, place span) span {
	if value.Kind() != '[' {
		return span{}
	}
	return place
}

func (p *parser) readDistance(name []byte) error {
	dest := parseIP4(name)
	value, err := p.Value()
	if err != nil {
		return err
	}
	cost, ok := parseCost(value)
	p.message.addOffer(offer{dest: dest, cost: cost}, ok)
	return nil
}

func (m *message) addOffer(o offer, ok bool) {
	if ok && o.dest != 0 {
		m.offers = append(m.offers, o)
	} else {
		m.badEntries++
	}
}

// parseCost rounds fractions up, and takes null and the huge as unreachable.
func parseCost(value jsontext.Value) (cost uint32, ok bool) {
	if value.Kind() != '0' {
		return unreachable, value.Kind() == 'n'
	}
	number, _ := strconv.ParseFloat(string(value), 64) // Out of range gives ±Inf.
	if number < 0 || number > CostLimit {
		return unreachable, number > 0
	}
	return uint32(math.Ceil(number)), true
}

func (p *parser) check() error {
	m := &p.message
	for k, name := range kindNames {
		if name == string(p.typeName) {
			m.kind = kind(k)
		}
	}
	if m.list.end == 0 {
		m.list = p.hops
	}
	switch {
	case m.kind == 0:
		return fmt.Errorf(`unknown "type" %.40q`, p.typeName)
	case m.source == 0:
		return errSource
	case m.destination == 0:
		return errDestination
	case m.kind == kindUpdate && !m.hasDistances:
		return errDistances
	case m.kind == kindUpdate && m.mark != unmarked && p.badStream:
		return errStream
	case (m.kind == kindData || m.kind == kindAbsent) && m.payload.end == 0:
		return errPayload
	case m.kind == kindTrace && m.list.end == 0:
		return errList
	case m.kind == kindTrace && bytes.Count(m.value(m.list), []byte(",")) >= maxTrace-1:
		return errLongTrace
	}
	return nil
}
