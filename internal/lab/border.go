package lab

import (
	"bytes"
	"encoding/json"
	"math"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"udprip/internal/fabric"
	"udprip/internal/node"
)

// envelope is what the lab reads of a datagram to or from an outside router.
type envelope struct {
	Type, Source, Destination string
	Distances                 map[string]json.RawMessage
	Payload, Hops, Routers    json.RawMessage
}

// endless finds the costs that Python writes and JSON does not have.
var endless = regexp.MustCompile(`:\s*(-?Infinity|NaN)\b`)

// readEnvelope leaves empty what it cannot read.
func readEnvelope(data []byte) (e envelope) {
	_ = json.NewDecoder(bytes.NewReader(endless.ReplaceAll(data, []byte(":null")))).Decode(&e)
	return e
}

func (l *Lab) station(address string) int {
	addr, _ := netip.ParseAddr(address) // The zero address is nobody's.
	return l.links.Station(addr)
}

// offered reads an update's costs, also from strings. It leaves out what is unreachable,
// and rounds up as our routers do. It needs the lock.
func (l *Lab) offered(e envelope) weights {
	costs := weights{}
	for address, value := range e.Distances {
		var text string
		if json.Unmarshal(value, &text) != nil {
			text = string(value)
		}
		cost, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if dest := l.station(address); err == nil && dest != fabric.Nobody && cost >= 0 && cost <= float64(l.maxCost) {
			costs[dest] = node.Cost(math.Ceil(cost))
		}
	}
	return costs
}

func (l *Lab) border() fabric.Border {
	return fabric.Border{From: l.fromOutside, To: l.toOutside, Author: func(data []byte) int {
		if e := readEnvelope(data); e.Type == "update" {
			return l.station(e.Source)
		}
		return fabric.Nobody
	}}
}

// withoutMark keeps the loop-free extension from starting, for its updates hold only changes.
func withoutMark(update []byte) []byte { return bytes.TrimRight(update, " \t") }

func (l *Lab) fromOutside(from, to int, data []byte) []byte {
	m, e := l.members[from], readEnvelope(data)
	l.datagramSent(&fabric.Datagram{From: from, To: to, Data: data})
	l.mu.Lock()
	defer l.mu.Unlock()
	g := m.guest
	switch {
	case !l.plan.Updates:
	case e.Type == "update" && g == nil:
		m.hear(to, l.offered(e), l.plan.NoticesOneWay && len(withoutMark(data)) < len(data))
	case e.Type == "update" && m.state == Running:
		m.hear(to, l.offered(e), false)
		g.noteUpdate(to)
		return withoutMark(data)
	case e.Type == "trace" && g != nil && l.station(e.Source) == from:
		if g.noteOwnTrace(e) {
			return nil
		}
	}
	return data
}

// toOutside spares a program what the lab's own way of running it would kill it with.
func (l *Lab) toOutside(from, to int, data []byte) []byte {
	g := l.members[to].guest
	if g == nil {
		return data
	}
	e := readEnvelope(data)
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case e.Type == "update" && !g.admits(from, time.Now()):
		return nil
	case e.Type == "update":
		return withoutMark(data)
	case e.Type == "trace" && g.traceField != "":
		return traceList.ReplaceAll(data, []byte(`"`+g.traceField+`":`))
	case e.Type == "data" && l.station(e.Destination) == to:
		g.answer = append(g.answer[:0], e.Payload...)
	}
	return data
}

var traceList = regexp.MustCompile(`"(hops|routers)"\s*:`)
