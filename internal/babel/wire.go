package babel

import (
	"encoding/binary"
	"net/netip"
	"time"
)

var order = binary.BigEndian

const (
	magic      = 42
	version    = 2
	headerSize = 4
	// maxPacket fits the least MTU that IPv6 allows, and so every link.
	maxPacket = 1280 - 48

	centisecond = 10 * time.Millisecond
)

// kind is the type of a TLV.
type kind uint8

const (
	kindPad1           kind = 0
	kindAckRequest     kind = 2
	kindAck            kind = 3
	kindHello          kind = 4
	kindIHU            kind = 5
	kindRouterID       kind = 6
	kindNextHop        kind = 7
	kindUpdate         kind = 8
	kindRouteRequest   kind = 9
	kindSeqnoRequest   kind = 10
	kindMAC            kind = 16
	kindCounter        kind = 17
	kindChallenge      kind = 18
	kindChallengeReply kind = 19
)

// Sub-TLVs have the form of TLVs, and types of their own.
const (
	subTimestamp    kind = 3
	subMandatory    kind = 0x80
	subSourcePrefix kind = 128
)

const (
	flagUnicast  = 0x8000 // Of a Hello.
	flagPrefix   = 0x80   // Of an Update: later ones may omit the start of this prefix.
	flagRouterID = 0x40   // Of an Update: the prefix ends in the router's ID.
)

// encoding says how an address or a prefix is written.
type encoding uint8

const (
	wildcard  encoding = 0
	ipv4      encoding = 1
	ipv6      encoding = 2
	linkLocal encoding = 3
	// ipv4ViaIPv6 is an IPv4 prefix whose next hop is an IPv6 address (RFC 9229).
	ipv4ViaIPv6 encoding = 4
)

func (e encoding) isIPv4() bool { return e == ipv4 || e == ipv4ViaIPv6 }

// shortLinkLocals are the addresses that linkLocal can write.
var shortLinkLocals = netip.MustParsePrefix("fe80::/64")

// message is a TLV that has a meaning of its own. Those that only set the parser's state
// have gone into the updates that follow them.
type message struct {
	kind kind
	// interval is the sender's promise to repeat the message, or for an acknowledgment its patience.
	interval time.Duration
	// seqno is also the opaque value of an acknowledgment, and metric the rxcost of an IHU.
	seqno, metric uint16
	// prefix is not valid for a wildcard.
	prefix netip.Prefix
	// addr is an update's next hop, or whom an IHU is for. It is not valid for an IHU to anyone.
	addr   netip.Addr
	origin RouterID
	hops   uint8
	// unicast marks a Hello that is counted for one neighbor only.
	unicast bool
	// stamped is whether a Hello has its time in sent, or an IHU has our Hello's in sent and its arrival in received.
	stamped        bool
	sent, received timestamp
	// data is a nonce, or a packet counter with its index. It is part of the packet.
	data []byte
}

// newer reports whether seqno a comes after b, modulo 2^16.
func newer(a, b uint16) bool { return int16(a-b) > 0 }
