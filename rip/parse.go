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
	errNotObject   = errors.New("not one JSON object")
	errSource      = errors.New(`"source" is not an IPv4 address`)
	errDestination = errors.New(`"destination" is not an IPv4 address`)
	errDistances   = errors.New(`an update needs "distances", an object`)
	errPayload     = errors.New(`"payload" is missing`)
	errList        = errors.New(`a trace needs "routers" or "hops", a list`)
	errLongTrace   = fmt.Errorf("the trace has passed %d routers", maxTrace)
)

// parser reuses its memory: a message is valid until the next parse.
type parser struct {
	decoder   jsontext.Decoder
	input     bytes.Buffer
	text      []byte
	message   message
	typeName  []byte
	hops      span
	mark      mark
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
	p.mark = markOf(datagram)
	err := p.readObject(raw)
	if err != nil {
		if masked := jsonwire.MaskPython(raw); masked != nil {
			err = p.readObject(masked)
		}
	}
	if err != nil {
		return nil, err
	}
	p.message.raw = raw
	return &p.message, p.check()
}

func (p *parser) readObject(text []byte) error {
	m := &p.message
	*m = message{mark: p.mark, offers: m.offers[:0], changes: m.changes[:0], lost: m.lost[:0]}
	p.text, p.typeName, p.hops, p.badStream = text, nil, span{}, false
	p.input = *bytes.NewBuffer(text) // The decoder reads a Buffer in place.
	p.decoder.Reset(&p.input, jsonwire.Lenient...)
	if p.decoder.PeekKind() != '{' {
		return errNotObject
	}
	err := p.members(p.readField)
	switch {
	case errors.Is(err, jsonwire.ErrTooDeep):
		return err
	case err != nil:
		return fmt.Errorf("not valid JSON after byte %d", p.decoder.InputOffset())
	case int(p.decoder.InputOffset()) != len(text):
		return errNotObject
	}
	return nil
}

// members calls read with each name of the object that comes next, for it to
// read the value.
func (p *parser) members(read func(name []byte) error) error {
	if _, err := p.decoder.ReadToken(); err != nil {
		return err
	}
	for p.decoder.PeekKind() != '}' {
		name, err := p.readValue()
		if err != nil {
			return err
		}
		if err := read(jsonwire.Unquote(name)); err != nil {
			return err
		}
	}
	_, err := p.decoder.ReadToken()
	return err
}

// readValue returns a part of p.text, which unlike the decoder's own result
// outlasts the next read.
func (p *parser) readValue() (jsontext.Value, error) {
	value, err := p.decoder.ReadValue()
	if err != nil {
		return nil, err
	}
	if value[0] != '"' && jsonwire.TooDeep(value, p.decoder.StackDepth()) {
		return nil, jsonwire.ErrTooDeep
	}
	end := int(p.decoder.InputOffset())
	return p.text[end-len(value) : end], nil
}

func (p *parser) readField(name []byte) error {
	m := &p.message
	if string(name) == "distances" {
		m.offers, m.badEntries = m.offers[:0], 0
		if m.hasDistances = p.decoder.PeekKind() == '{'; m.hasDistances {
			return p.members(p.readDistance)
		}
	}
	if string(name) == "routes" && m.mark != unmarked && p.decoder.PeekKind() == '{' {
		return p.members(p.readChange)
	}
	value, err := p.readValue()
	if err != nil {
		return err
	}
	end := int(p.decoder.InputOffset())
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
	value, err := p.readValue()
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
