package linkstate

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"udprip/internal/jsonwire"
)

type kind uint8

const (
	kindHello kind = iota + 1
	kindInfo
	kindAck
	kindMessage
	kindEcho
	kindEchoReply
)

var (
	kindNames = [...]string{
		kindHello: "hello", kindInfo: "info", kindAck: "ack", kindMessage: "message", kindEcho: "echo", kindEchoReply: "echo_reply",
	}
	broadcast = []byte("broadcast")
)

// packet is a datagram's fields. One that was parsed points into the datagram.
type packet struct {
	kind     kind
	from, to []byte
	ttl      int
	id       []byte // As JSON.
	path     [][]byte
	payload  []byte // As JSON.
	acks     []ack  // What the payload says, once it has been read.

	seq              uint32
	hasSeq, hasCheck bool
	checksum         uint32
	age              time.Duration
	epoch            uint32
	stamp            float64 // When a hello is sent, in seconds.
	startTTL         uint32  // The ttl with which a trace set out.

	// The fields that we do not know, as JSON members that each begin with a comma.
	extras, headerExtras []byte
}

// CheckName says what is wrong with a router's name.
func CheckName[Text string | []byte](name Text) error {
	if !isName(name) {
		return fmt.Errorf("%.40q is not a router's name: that has 1 to %d bytes, and is not \"broadcast\"", string(name), maxName)
	}
	return nil
}

func isName[Text string | []byte](text Text) bool {
	return len(text) > 0 && len(text) <= maxName && string(text) != "broadcast"
}

func (r *Router) newID() []byte {
	id, _ := uuid.NewRandomFromReader(r.entropy) // That source never fails.
	return []byte(`"` + id.String() + `"`)
}

func (p *packet) passed(name string) bool {
	return slices.ContainsFunc(p.path, func(hop []byte) bool { return string(hop) == name })
}

// lastHop is the router that the packet says has passed it on.
func (p *packet) lastHop() []byte {
	if len(p.path) == 0 {
		return p.from
	}
	return p.path[len(p.path)-1]
}

// visit adds a router to the path, which keeps the last three.
func (p *packet) visit(name []byte) {
	p.path = append(p.path[max(0, len(p.path)+1-pathSize):], name)
}

// appendOpening writes a packet up to the value of its ttl.
func appendOpening(b []byte, k kind, from, to []byte) []byte {
	b = append(append(b, `{"proto":"lsr","type":"`...), kindNames[k]...)
	b = jsonwire.AppendString(append(b, `","from":`...), from)
	b = jsonwire.AppendString(append(b, `,"to":`...), to)
	return append(b, `,"ttl":`...)
}

func appendNumber[Text string | []byte, Number int | int32 | int64 | uint32](b []byte, before Text, n Number) []byte {
	return strconv.AppendInt(append(b, before...), int64(n), 10)
}

// append writes any packet but an LSA, which has appendPacket.
func (p *packet) append(b []byte) []byte {
	b = appendNumber(appendOpening(b, p.kind, p.from, p.to), "", p.ttl)
	b = append(append(b, `,"headers":{"msg_id":`...), p.id...)
	if p.hasSeq {
		b = appendNumber(b, `,"seq":`, p.seq)
	}
	b = append(appendNames(append(b, `,"path":`...), p.path), p.headerExtras...)
	if p.hasCheck {
		b = appendNumber(b, `,"crc32":`, p.checksum)
	}
	if p.kind == kindHello {
		b = appendNumber(b, `,"ack_epoch":`, p.epoch)
		b = strconv.AppendFloat(append(b, `,"ts":`...), p.stamp, 'f', 3, 64)
	}
	if p.startTTL > 0 {
		b = appendNumber(b, `,"start_ttl":`, p.startTTL)
	}
	b = append(append(b, `},"payload":`...), p.payload...)
	return append(append(b, p.extras...), '}')
}

func appendNames[Text string | []byte](b []byte, names []Text) []byte {
	b = append(b, '[')
	for i, name := range names {
		if i > 0 {
			b = append(b, ',')
		}
		b = jsonwire.AppendString(b, name)
	}
	return append(b, ']')
}

// String writes a whole cost as an integer.
func (c Cost) String() string {
	text := fmt.Appendf(nil, "%d.%0*d", c/Unit, Decimals, c%Unit)
	return string(bytes.TrimSuffix(bytes.TrimRight(text, "0"), []byte(".")))
}

// costOf rounds a weight. Zero would let equal-cost paths run in a circle.
func costOf(weight float64) (Cost, bool) {
	return max(1, Cost(math.Round(weight*float64(Unit)))), weight >= 0 && weight <= float64(MaxWeight/Unit)
}
