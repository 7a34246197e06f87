package linkstate

import (
	"math"
	"time"

	"udprip/internal/jsonwire"
)

// parseOwn reads an LSA, an ack or a hello that is written exactly as we write them, which
// is nearly all that a router gets. It leaves anything else to parseAny.
func (p *parser) parseOwn(datagram []byte) bool {
	m, s := p.blank(), scanner{text: datagram}
	switch {
	case s.skip(`{"proto":"lsr","type":"info","from":`):
		m.kind = kindInfo
	case s.skip(`{"proto":"lsr","type":"ack","from":`):
		m.kind = kindAck
	case s.skip(`{"proto":"lsr","type":"hello","from":`):
		m.kind = kindHello
	default:
		return false
	}
	m.from = s.name()
	m.to = s.after(`,"to":`).plainString()
	m.ttl = int(min(s.after(`,"ttl":`).number(), math.MaxInt32))
	m.id = s.after(`,"headers":{"msg_id":`).anyString()
	switch m.kind {
	case kindInfo:
		s.restOfLSA(m, p.catalog)
	case kindAck:
		s.restOfAck(m)
	default:
		s.restOfHello(m)
	}
	return !s.failed && string(s.rest()) == "}" && len(m.id) > len(`""`) && len(m.id) <= maxName
}

func (s *scanner) restOfLSA(m *packet, c *Catalog) {
	m.seq, m.hasSeq = s.after(`,"seq":`).number(), true
	s.after(`,"path":[`)
	for more := true; more; more = s.skip(",") {
		m.path = append(m.path, s.name())
	}
	m.checksum, m.hasCheck = s.after(`],"crc32":`).number(), true
	m.age = time.Duration(s.after(`,"age_ms":`).number()) * time.Millisecond
	s.after(`},"payload":`)
	if size := c.knownPayload(m.from, m.seq, s.rest()); size > 0 {
		m.payload = s.take(size)
	} else {
		m.payload = s.anyString()
	}
}

func (s *scanner) restOfAck(m *packet) {
	start := s.after(`,"path":[]},"payload":`).at
	s.after("{")
	for more := true; more; more = s.skip(",") {
		m.acks = append(m.acks, ack{s.plainString(), instance{s.after(":[").number(), s.after(",").number()}})
		s.after("]")
	}
	s.after("}")
	m.payload = s.since(start)
}

func (s *scanner) restOfHello(m *packet) {
	m.epoch = s.after(`,"path":[],"ack_epoch":`).number()
	start := s.at
	s.after(`,"ts":`).number()
	s.after(".").digits()
	m.headerExtras = s.since(start)
	s.after(`},"payload":""`)
}

// scanner reads JSON of a known shape in place. Once it has failed, its results mean nothing.
type scanner struct {
	text   []byte
	at     int
	failed bool
}

func (s *scanner) rest() []byte { return s.text[s.at:] }

// skip passes the text if it comes next.
func (s *scanner) skip(text string) bool {
	rest := s.rest()
	if len(rest) < len(text) || string(rest[:len(text)]) != text {
		return false
	}
	s.at += len(text)
	return true
}

// after passes text that must come next.
func (s *scanner) after(text string) *scanner {
	s.require(s.skip(text))
	return s
}

func (s *scanner) require(holds bool) {
	if !holds {
		s.failed = true
	}
}

func (s *scanner) take(size int) []byte {
	s.at += size
	return s.since(s.at - size)
}

func (s *scanner) since(start int) []byte { return s.text[start:s.at] }

// anyString returns a string as JSON.
func (s *scanner) anyString() []byte {
	size := jsonwire.StringSize(s.rest())
	s.require(size > 0)
	return s.take(size)
}

// plainString returns the text of a string without escapes.
func (s *scanner) plainString() []byte {
	for size, c := range s.after(`"`).rest() {
		if c == '"' {
			return s.take(size + 1)[:size]
		}
		if c < ' ' || c == '\\' {
			break
		}
	}
	s.failed = true
	return nil
}

func (s *scanner) name() []byte {
	text := s.plainString()
	s.require(isName(text))
	return text
}

// digits returns at least one digit, and their value if that fits.
func (s *scanner) digits() (text []byte, value uint64) {
	size := 0
	for _, c := range s.rest() {
		if c < '0' || c > '9' {
			break
		}
		value, size = value*10+uint64(c-'0'), size+1
	}
	s.require(size > 0)
	return s.take(size), value
}

func (s *scanner) number() uint32 {
	text, value := s.digits()
	leadingZero := len(text) > 1 && text[0] == '0'
	s.require(!leadingZero && len(text) <= len("4294967295") && value <= math.MaxUint32)
	return uint32(value)
}
