package linkstate

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"udprip/internal/jsonwire"
)

var (
	errOrigin    = errors.New(`the LSA's "origin" differs from "from"`)
	errSeq       = errors.New(`an LSA needs "seq", a whole number of 32 bits`)
	errNeighbors = errors.New(`an LSA needs "neighbors", an object`)
	errLinks     = fmt.Errorf("an LSA has at most %d links and %d bytes", maxLinks, maxPayload)
	errChecksum  = errors.New("the LSA does not match its checksum")
)

// parser reuses its memory: a result is valid until the next call.
type parser struct {
	jsonwire.Reader
	catalog         *Catalog // May be nil.
	packet          packet
	raw             []byte
	typeName, proto []byte
	links           []namedLink
}

func (p *parser) parse(datagram []byte) (*packet, error) {
	understood := p.parseOwn(datagram)
	if understood {
		return &p.packet, nil
	}
	return p.parseAny(datagram)
}

var noPayload = []byte(`""`)

// blank resets the packet to what its fields are when a datagram leaves them out.
func (p *parser) blank() *packet {
	m := &p.packet
	clear(m.path)
	clear(m.acks)
	path, acks := m.path[:0], m.acks[:0]
	*m = packet{}
	m.ttl, m.path, m.acks, m.payload = leastTTL, path, acks, noPayload
	return m
}

func (p *parser) parseAny(datagram []byte) (*packet, error) {
	m := p.blank()
	p.raw, p.typeName, p.proto = jsonwire.Trim(datagram), nil, nil
	err := p.Object(p.raw, p.readField)
	if err != nil {
		return nil, err
	}
	for k, name := range kindNames {
		if bytes.EqualFold(p.typeName, []byte(name)) {
			m.kind = kind(k)
		}
	}
	if bytes.EqualFold(p.typeName, []byte("lsa")) {
		m.kind = kindInfo
	}
	switch {
	case m.kind == 0:
		return nil, fmt.Errorf(`unknown "type" %.40q`, p.typeName)
	case m.kind == kindInfo && p.proto != nil && !bytes.EqualFold(p.proto, []byte("lsr")):
		return nil, fmt.Errorf(`unknown "proto" %.40q`, p.proto)
	case CheckName(m.from) != nil:
		return nil, fmt.Errorf(`"from": %w`, CheckName(m.from))
	case m.kind >= kindMessage && CheckName(m.to) != nil:
		return nil, fmt.Errorf(`"to": %w`, CheckName(m.to))
	case len(m.id) > maxName:
		return nil, fmt.Errorf(`"msg_id" is longer than %d bytes`, maxName)
	}
	return m, nil
}

// original is the value that was just read, as it stands in the datagram.
func (p *parser) original(value []byte) []byte { return p.raw[p.Offset()-len(value) : p.Offset()] }

func appendMember(b, name, value []byte) []byte {
	return append(append(jsonwire.AppendString(append(b, ','), name), ':'), value...)
}

func (p *parser) readField(name []byte) error {
	m := &p.packet
	switch {
	case string(name) != "headers":
	case p.Peek() == '{':
		return p.Members(p.readHeader)
	case p.Peek() == '[':
		return p.readPath()
	}
	value, err := p.Value()
	if err != nil {
		return err
	}
	switch string(name) {
	case "proto":
		p.proto = jsonwire.Unquote(value)
	case "type":
		p.typeName = jsonwire.Unquote(value)
	case "from":
		m.from = jsonwire.Unquote(value)
	case "to":
		m.to = jsonwire.Unquote(value)
	case "ttl":
		if ttl, ok := number(value); ok {
			m.ttl = int(max(0, min(ttl, math.MaxInt32)))
		}
	case "payload":
		m.payload = p.original(value)
	case "headers":
	default:
		m.extras = appendMember(m.extras, name, p.original(value))
	}
	return nil
}

func (p *parser) readPath() error {
	p.packet.path = p.packet.path[:0]
	return p.Items(func(item jsontext.Value) error {
		if name := jsonwire.Unquote(item); isName(name) {
			p.packet.path = append(p.packet.path, name)
		}
		return nil
	})
}

func (p *parser) readHeader(name []byte) error {
	m := &p.packet
	if string(name) == "path" && p.Peek() == '[' {
		return p.readPath()
	}
	value, err := p.Value()
	if err != nil {
		return err
	}
	switch string(name) {
	case "msg_id":
		m.id = nil
		if value.Kind() != 'n' && string(value) != `""` {
			m.id = p.original(value)
		}
	case "seq":
		m.seq, m.hasSeq = whole(value)
	case "crc32":
		m.checksum, m.hasCheck = whole(value)
	case "age_ms":
		age, _ := whole(value)
		m.age = time.Duration(age) * time.Millisecond
	case "ack_epoch":
		m.epoch, _ = whole(value)
	case "start_ttl":
		m.startTTL, _ = whole(value)
	case "path":
	default:
		m.headerExtras = appendMember(m.headerExtras, name, p.original(value))
	}
	return nil
}

func number(value jsontext.Value) (float64, bool) {
	if value.Kind() != '0' {
		return 0, false
	}
	n, err := strconv.ParseFloat(string(value), 64)
	return n, err == nil
}

func whole(value jsontext.Value) (uint32, bool) {
	if n, ok := number(value); ok && n >= 0 && n <= math.MaxUint32 && n == math.Trunc(n) {
		return uint32(n), true
	}
	return 0, false
}

// payloadJSON returns what a payload holds, be it in a string or not.
func (p *packet) payloadJSON() []byte {
	if p.payload[0] == '"' {
		return jsonwire.Trim(jsonwire.Unquote(p.payload))
	}
	return p.payload
}

// parseLSA reads the payload of an info, and says how many links it skipped.
func (p *parser) parseLSA(m *packet) (a advert, skipped int, err error) {
	a = advert{origin: m.from, seq: m.seq}
	hasSeq, hasLinks := m.hasSeq, false
	add := func(name []byte, weight float64, isNumber bool) {
		if cost, ok := costOf(weight); ok && isNumber && isName(name) {
			p.links = append(p.links, namedLink{name, cost})
		} else {
			skipped++
		}
	}
	err = p.Object(m.payloadJSON(), func(name []byte) error {
		if kind := p.Peek(); string(name) == "neighbors" && (kind == '{' || kind == '[') {
			p.links, skipped, hasLinks = p.links[:0], 0, true
			if kind == '[' {
				return p.Items(func(item jsontext.Value) error { add(jsonwire.Unquote(item), 1, true); return nil })
			}
			return p.Members(func(name []byte) error {
				value, err := p.Value()
				weight, isNumber := number(value)
				add(name, weight, isNumber)
				return err
			})
		}
		value, err := p.Value()
		switch string(name) {
		case "origin":
			a.origin = jsonwire.Unquote(value)
		case "seq":
			a.seq, hasSeq = whole(value)
		case "ts":
			a.stamp, _ = number(value)
		}
		return err
	})
	a.links = p.links
	a.normalize()
	switch {
	case err != nil:
		err = fmt.Errorf("the LSA is %w", err)
	case !bytes.Equal(a.origin, m.from):
		err = errOrigin
	case !hasSeq:
		err = errSeq
	case !hasLinks:
		err = errNeighbors
	case len(a.links) > maxLinks || len(m.payload) > maxPayload:
		err = errLinks
	case m.hasCheck && m.checksum != a.checksum():
		err = errChecksum
	}
	return a, skipped, err
}
