package rip

import (
	"bytes"
	"math"
	"strconv"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"udprip/internal/jsonwire"
)

type kind uint8

const (
	kindUpdate kind = iota + 1
	kindData
	kindTrace
	kindAbsent
	kindTable
)

var kindNames = [...]string{
	kindUpdate: "update", kindData: "data", kindTrace: "trace", kindAbsent: "absent", kindTable: "table",
}

// message is a parsed datagram. It points into the bytes that came, so that
// forwarding keeps all that it does not have to change.
type message struct {
	raw                 []byte
	kind                kind
	source, destination ip4
	payload, ttl, list  span
	listIsHops          bool

	hasDistances  bool
	offers        []offer
	badEntries    int
	firstBadEntry string

	// The rest counts only in a marked update.
	mark     mark
	spelling spelling
	period   time.Duration // The sender's, if it tells it.
	sync     sync
	lost     []serials
	changes  []change
}

// reset empties the message for the next datagram, and keeps its memory.
func (m *message) reset(raw []byte) {
	offers, changes, lost := m.offers[:0], m.changes[:0], m.lost[:0]
	*m = message{}
	m.raw, m.offers, m.changes, m.lost = raw, offers, changes, lost
}

// isHello reports whether an update is from a loop-free router that does not know us.
func (m *message) isHello() bool { return m.mark == markLoopFree && m.sync.id == 0 }

type offer struct {
	dest ip4
	cost uint32
}

// span is the place of a JSON value in message.raw. The zero span is no value.
type span struct{ start, end int }

func (m *message) value(s span) jsontext.Value { return m.raw[s.start:s.end] }

// payloadText returns a string payload's text, and any other as compact JSON.
func (m *message) payloadText() string {
	return jsonwire.Text(m.value(m.payload))
}

// nextTTL returns the ttl after one more hop, if the message has a numeric one.
func (m *message) nextTTL() (ttl float64, counted bool) {
	if m.ttl.end == 0 {
		return 0, false
	}
	ttl, err := strconv.ParseFloat(string(m.value(m.ttl)), 64)
	return ttl - 1, err == nil && !math.IsInf(ttl, 0) && !math.IsNaN(ttl)
}

// edit replaces a span of a message.
type edit struct {
	span
	text []byte
}

// visit returns the edit that appends a router to a trace's list.
func (m *message) visit(buffer []byte, router ip4) edit {
	closing := m.list.end - 1
	if len(bytes.TrimSpace(m.raw[m.list.start+1:closing])) > 0 {
		buffer = append(buffer, ',')
	}
	return edit{span{closing, closing}, router.appendQuoted(buffer)}
}

// appendEdited appends the message with two edits, either of which may be zero.
func (m *message) appendEdited(b []byte, first, second edit) []byte {
	if second.start < first.start {
		first, second = second, first
	}
	b = append(append(b, m.raw[:first.start]...), first.text...)
	b = append(append(b, m.raw[first.end:second.start]...), second.text...)
	return append(b, m.raw[second.end:]...)
}

// begin starts one of our own messages in the scratch buffer.
func (g *Gateway) begin(k kind, to ip4) []byte {
	b := append(append(g.scratch[:0], `{"type":"`...), kindNames[k]...)
	b = g.self.appendQuoted(append(b, `","source":`...))
	return to.appendQuoted(append(b, `,"destination":`...))
}

func (g *Gateway) withPayload(k kind, to ip4, payload string) []byte {
	b := append(g.begin(k, to), `,"payload":`...)
	return append(jsonwire.AppendString(b, payload), '}')
}
