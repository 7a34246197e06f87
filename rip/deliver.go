package rip

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"udprip/internal/jsonwire"
)

// deliver handles a routed message that is for us. For a trace, visited is the
// message with us appended.
func (g *Gateway) deliver(now time.Time, m *message, visited []byte) {
	g.stats.Delivered++
	switch m.kind {
	case kindTrace:
		g.answer(now, m.source, string(visited))
	case kindTable:
		g.answer(now, m.source, g.tableText())
	case kindAbsent:
		event := Event{Kind: Absent, Peer: m.source.addr(), Text: m.payloadText()}
		if returned := parseQuoted(event.Text); returned != nil {
			event.Target, event.Path = returned.destination.addr(), parsePath(returned.value(returned.list))
		}
		g.config.Notify(event)
	default:
		event := Event{Kind: Delivered, Peer: m.source.addr(), Text: m.payloadText()}
		if target, path := g.tracedPath(m.source, event.Text); path != nil {
			event.Kind, event.Target, event.Path, event.Text = Traced, target.addr(), path, jsonwire.Compact([]byte(event.Text))
		}
		g.config.Notify(event)
	}
}

// answer may have to wait: a question can outrun the update that brings the
// way back.
func (g *Gateway) answer(now time.Time, to ip4, payload string) {
	p := packet{kind: kindData, source: g.self, destination: to, bytes: g.withPayload(kindData, to, payload)}
	if !g.outgrown(p) && !g.pass(now, p) && !g.hold(now, p, now.Add(holdTime)) {
		g.stats.NoRoute++
	}
}

// tracedPath returns the destination and the path if a payload answers a trace of
// ours, whether as the whole trace or as its list alone.
func (g *Gateway) tracedPath(from ip4, payload string) (ip4, []netip.Addr) {
	if m := parseQuoted(payload); m != nil && m.kind == kindTrace && m.source == g.self {
		g.learnTraceField(m)
		return m.destination, parsePath(m.value(m.list))
	}
	if !strings.HasPrefix(payload, "[") {
		return 0, nil
	}
	path := parsePath([]byte(payload))
	if len(path) == 0 || (path[0] != g.self.addr() && path[len(path)-1] != from.addr()) {
		return 0, nil
	}
	return from, path
}

// parseQuoted returns the message that a payload holds, or nil.
func parseQuoted(payload string) *message {
	if !strings.HasPrefix(payload, "{") {
		return nil
	}
	var p parser
	m, err := p.parse([]byte(payload))
	if err != nil {
		return nil
	}
	return m
}

// parsePath reads a list of addresses in JSON's quotes or Python's. It returns
// nil if anything else is in it.
func parsePath(list []byte) []netip.Addr {
	var path []netip.Addr
	isPunctuation := func(r rune) bool { return strings.ContainsRune("[]\"', \t\r\n", r) }
	for word := range strings.FieldsFuncSeq(string(list), isPunctuation) {
		ip := parseIP4([]byte(word))
		if ip == 0 {
			return nil
		}
		path = append(path, ip.addr())
	}
	return path
}

// tableText is the answer to a table request: a Python list of tuples.
func (g *Gateway) tableText() string {
	self := g.self.addr()
	routes := append(g.Routes(), Route{Dest: self, Via: []netip.Addr{self}})
	slices.SortFunc(routes, func(a, b Route) int { return a.Dest.Compare(b.Dest) })
	var rows []string
	for _, route := range routes {
		for _, via := range route.Via {
			rows = append(rows, fmt.Sprintf(`("%s", "%s", %d)`, route.Dest, via, route.Cost))
		}
	}
	return "[" + strings.Join(rows, ", ") + "]"
}
