package lab

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/console"
	"udprip/internal/jsonwire"
	"udprip/internal/node"
	"udprip/internal/vector"
	"udprip/rip"
)

// stream is what the loop-free extension adds to an update. See docs/loop-free.md.
type stream struct {
	Sync   []uint32
	Lost   []uint32
	Routes map[string]json.RawMessage
}

func (l *Lab) openVector(data []byte) (Opened, error) {
	if err := vector.Check(data); err != nil {
		return Opened{}, err
	}
	e := readEnvelope(data)
	switch e.Type {
	case "update":
		return l.openUpdate(e, data), nil
	case "trace":
		return l.openTrace("trace", e.Source, e.Destination, e.passed()), nil
	case "table":
		return l.openMessage(kindRequest, "request for the table", e.Source, e.Destination, ""), nil
	case "absent":
		return l.openMessage(kindOther, "notice of no route", e.Source, e.Destination, jsonwire.Text(e.Payload)), nil
	case "data":
		text := jsonwire.Text(e.Payload)
		if inner := readEnvelope([]byte(text)); inner.Type == "trace" {
			return l.openTrace("answer to a trace", e.Source, e.Destination, inner.passed()), nil
		}
		return l.openMessage(kindData, "data", e.Source, e.Destination, text), nil
	}
	return Opened{kindOther, "a message in unusual JSON", []string{string(data)}}, nil
}

// passed lists the routers that a trace has noted.
func (e envelope) passed() (routers []string) {
	var items []json.RawMessage
	if json.Unmarshal(e.Routers, &items) != nil || items == nil {
		_ = json.Unmarshal(e.Hops, &items) // Without either list, it has passed nobody.
	}
	for _, item := range items {
		routers = append(routers, jsonwire.Text(item))
	}
	return routers
}

func (l *Lab) openUpdate(e envelope, data []byte) Opened {
	var s stream
	switch string(data[len(withoutMark(data)):]) {
	case "     ", "\t\t\t":
		return Opened{Kind: kindUpdate, Summary: "goodbye: all routes are withdrawn"}
	case "   ", "\t \t":
		_ = json.Unmarshal(data, &s) // The router's own parser has accepted it.
	}
	if s.Sync != nil {
		return l.openPart(s)
	}
	if len(e.Distances) == 0 {
		return Opened{Kind: kindUpdate, Summary: "update: no routes"}
	}
	return listing(kindUpdate, "update", l.entries(e.Distances, l.describeDistance))
}

// entries words the members of an object that is keyed by routers, in the order of their addresses.
func (l *Lab) entries(object map[string]json.RawMessage, describe func(json.RawMessage) string) (lines []string) {
	byAddress := func(a, b string) int { return node.Named(a).Compare(node.Named(b)) }
	for _, dest := range slices.SortedFunc(maps.Keys(object), byAddress) {
		lines = append(lines, l.nameOnWire(dest)+" "+describe(object[dest]))
	}
	return lines
}

func (l *Lab) describeDistance(value json.RawMessage) string {
	cost, err := strconv.ParseFloat(strings.TrimSpace(jsonwire.Text(value)), 64)
	switch {
	case string(value) == "null" || cost > rip.CostLimit:
		return console.Infinity
	case err == nil && cost >= 0:
		return l.costOnWire(cost)
	}
	return "unreadable"
}

// openPart words a loop-free update, which holds only what has changed.
func (l *Lab) openPart(s stream) Opened {
	opened := Opened{Kind: kindHello, Summary: "update: nothing new"}
	if len(s.Routes) > 0 {
		opened = listing(kindUpdate, "changes", l.entries(s.Routes, l.describeNumbered))
	}
	if len(s.Lost) > 0 {
		opened = Opened{kindRequest, "request to repeat lost updates", opened.Lines}
	}
	for run := range slices.Chunk(s.Lost, 2) {
		opened.Lines = append(opened.Lines, fmt.Sprintf("parts %d to %d were lost", run[0], run[len(run)-1]))
	}
	return opened
}

// describeNumbered words a cost, its sequence number, and perhaps the number that the sender asks for.
func (l *Lab) describeNumbered(value json.RawMessage) string {
	n := jsonwire.Numbers(nil, value)
	if len(n) < 2 || len(n) > 3 || n[0] > rip.CostLimit {
		return "unreadable"
	}
	text := console.Infinity
	if n[0] != 0 {
		text = fmt.Sprintf("%s #%d", l.scale().Format(node.Cost(n[0])), n[1])
	}
	if len(n) == 3 {
		text += fmt.Sprintf(" (asks for #%d)", n[2])
	}
	return text
}
