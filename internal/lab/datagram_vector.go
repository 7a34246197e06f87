package lab

import (
	"bytes"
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

// object is the members of a JSON object. Unlike an envelope, it has every value exactly as
// a router reads it.
type object map[string][]byte

// readObject returns an empty one for any other text.
func readObject(text []byte) object {
	var reader jsonwire.Reader
	members := object{}
	err := reader.Object(jsonwire.Trim(text), func(name []byte) (err error) {
		members[string(name)], err = reader.Value()
		return err
	})
	if err != nil {
		return nil
	}
	return members
}

func (o object) text(name string) string { return jsonwire.Text(o[name]) }

func (l *Lab) openVector(data []byte) (Opened, error) {
	if err := vector.Check(data); err != nil {
		return Opened{}, err
	}
	m := readObject(data)
	source, dest := m.text("source"), m.text("destination")
	switch m.text("type") {
	case "update":
		return l.openUpdate(m, string(data[bytes.LastIndexByte(data, '}')+1:])), nil
	case "trace":
		return l.openTrace("trace", source, dest, m.passed()), nil
	case "table":
		return l.openMessage(kindRequest, "request for the table", source, dest, ""), nil
	case "absent":
		return l.openMessage(kindOther, "notice of no route", source, dest, m.text("payload")), nil
	}
	if inner := readObject([]byte(m.text("payload"))); inner.text("type") == "trace" {
		return l.openTrace("answer to a trace", source, dest, inner.passed()), nil
	}
	return l.openMessage(kindData, "data", source, dest, m.text("payload")), nil
}

// passed lists the routers that a trace has noted.
func (o object) passed() (routers []string) {
	var items []json.RawMessage
	if json.Unmarshal(o["routers"], &items) != nil || items == nil {
		_ = json.Unmarshal(o["hops"], &items) // Without either list, it has passed nobody.
	}
	for _, item := range items {
		routers = append(routers, jsonwire.Text(item))
	}
	return routers
}

// openUpdate goes by the mark, which is the white space after the JSON. See docs/loop-free.md.
func (l *Lab) openUpdate(m object, mark string) Opened {
	switch mark {
	case "     ", "\t\t\t":
		return Opened{Kind: kindUpdate, Summary: "goodbye: all routes are withdrawn"}
	case "   ", "\t \t":
		if m["sync"] != nil {
			return l.openPart(readObject(m["routes"]), jsonwire.Numbers(nil, m["lost"]))
		}
	}
	distances := readObject(m["distances"])
	if len(distances) == 0 {
		return Opened{Kind: kindUpdate, Summary: "update: no routes"}
	}
	return listing(kindUpdate, "update", l.entries(distances, l.describeDistance))
}

// entries words the members of an object that is keyed by routers, in the order of their addresses.
func (l *Lab) entries(byDest object, describe func([]byte) string) (lines []string) {
	byAddress := func(a, b string) int { return node.Named(a).Compare(node.Named(b)) }
	for _, dest := range slices.SortedFunc(maps.Keys(byDest), byAddress) {
		lines = append(lines, l.nameOnWire(dest)+" "+describe(byDest[dest]))
	}
	return lines
}

func (l *Lab) describeDistance(value []byte) string {
	// A router reads Infinity as a number that is out of range, and so parses to +Inf here.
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
func (l *Lab) openPart(routes object, lost []uint32) Opened {
	opened := Opened{Kind: kindHello, Summary: "update: nothing new"}
	if len(routes) > 0 {
		opened = listing(kindUpdate, "changes", l.entries(routes, l.describeNumbered))
	}
	if len(lost) > 0 {
		opened = Opened{kindRequest, "request to repeat lost updates", opened.Lines}
	}
	for run := range slices.Chunk(lost, 2) {
		opened.Lines = append(opened.Lines, fmt.Sprintf("parts %d to %d were lost", run[0], run[len(run)-1]))
	}
	return opened
}

// describeNumbered words a cost, its sequence number, and perhaps the number that the sender asks for.
func (l *Lab) describeNumbered(value []byte) string {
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
