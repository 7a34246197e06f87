package hopcount

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"udprip/internal/host"
)

// Measured ranks routes by hops, loss and latency.
var Measured = Protocol{
	Name: "measured", Port: 50000, Measures: true, noInfinity: true,
	Timers:    Timers{Period: 10 * time.Second, Timeout: 30 * time.Second, Garbage: 30 * time.Second, Probe: 10 * time.Second},
	newFormat: func([]Key) format { return measured{} },
}

const (
	measuredVersion = 1
	// measuredSize is the most that we send, for other routers read no more. We take any size.
	measuredSize = 1024
	// A latency above slowest is as good as none, and would not fit in a packet.
	slowest = 1e9
)

// measured is a version, a type that is the kind's number, and data.
type measured struct{}

func (measured) parse(m *message, _ netip.AddrPort, datagram []byte) error {
	switch {
	case len(datagram) > 0 && datagram[0] != measuredVersion:
		return fmt.Errorf("%w, %d", errVersion, datagram[0])
	case len(datagram) < 2:
		return errors.New("it is shorter than its header")
	}
	data, size := datagram[2:], 0
	switch m.kind, m.probe = kind(datagram[1]), data; m.kind {
	case kindUpdate:
		return parseEntries(m, string(data))
	case kindLatencyRequest, kindLatencyReply:
		size = 1
	case kindLossRequest, kindLossReply:
		size = 8
	default:
		return fmt.Errorf("unknown type %d", m.kind)
	}
	if len(data) != size {
		return fmt.Errorf("a probe of type %d has %d bytes of data, not %d", m.kind, len(data), size)
	}
	return nil
}

func parseEntries(m *message, text string) error {
	if !utf8.ValidString(text) {
		return errors.New("the update is not UTF-8")
	}
	for item := range strings.SplitSeq(text, ";") {
		if e, good := parseEntry(item); good {
			_, numbers, _ := strings.Cut(item, ",")
			m.entries, m.fractions = append(m.entries, e), m.fractions || strings.Contains(numbers, ".")
		} else if strings.TrimSpace(item) != "" {
			m.skipped++
		}
	}
	return nil
}

func parseEntry(text string) (e entry, good bool) {
	network, text, _ := strings.Cut(text, ",")
	if network = strings.TrimSpace(network); !strings.Contains(network, "/") {
		network += "/24"
	}
	var numbers [3]float64
	for i := range numbers {
		var field string
		var err error
		field, text, _ = strings.Cut(text, ",")
		if numbers[i], err = strconv.ParseFloat(strings.TrimSpace(field), 64); err != nil || math.IsNaN(numbers[i]) || numbers[i] < 0 {
			return e, false
		}
	}
	e.prefix, _ = netip.ParsePrefix(network) // A bad one is not routable.
	e.Metric = Metric{Hops: uint8(min(math.Ceil(numbers[0]), Unreachable)), Latency: numbers[1], Loss: min(numbers[2], 100)}
	return e, text == "" && e.prefix.Addr().Is4() && host.Routable(e.prefix)
}

// appendUpdate writes whole numbers, which every router can read.
func (measured) appendUpdate(b []byte, _ time.Time, entries []entry) ([]byte, int) {
	b = append(b, measuredVersion, byte(kindUpdate))
	for i, e := range entries {
		size := len(b)
		if i > 0 {
			b = append(b, ';')
		}
		b = append(strconv.AppendUint(append(e.prefix.AppendTo(b), ','), uint64(e.Hops), 10), ',')
		if e.Latency > slowest {
			b = append(b, "inf"...)
		} else {
			b = strconv.AppendInt(b, int64(math.Round(e.Latency)), 10)
		}
		if b = strconv.AppendInt(append(b, ','), int64(math.Round(e.Loss)), 10); len(b) > measuredSize {
			return b[:size], i
		}
	}
	return b, len(entries)
}

// appendRequest is probe 0 of test 0, for the format has no request. Other
// routers only echo it, and our real tests count from 1.
func (measured) appendRequest(b []byte, _ time.Time) []byte { return appendLossRequest(b, 0, 0) }

func appendProbe(b []byte, k kind, data ...byte) []byte {
	return append(append(b, measuredVersion, byte(k)), data...)
}

func appendLossRequest(b []byte, test, seq uint32) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(appendProbe(b, kindLossRequest), test), seq)
}
