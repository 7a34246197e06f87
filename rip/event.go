package rip

import (
	"fmt"
	"net/netip"
)

// Event is something that happened at a Gateway. Its Kind says which fields
// are set.
type Event struct {
	Kind   EventKind
	Peer   netip.Addr
	Target netip.Addr
	Text   string
	Path   []netip.Addr
	Route  Route
	Cause  Cause
}

// EventKind tells events apart. Later releases may add kinds.
type EventKind int

// The kinds of event.
const (
	// Delivered: Peer sent us the payload Text.
	Delivered EventKind = iota + 1
	// Traced: Peer answered a trace to Target with the payload Text, which shows Path.
	Traced
	// Absent: Peer had no route to Target for our message Text. If that was a
	// trace, Path is how far it came.
	Absent
	// RouteChanged: Route changed, by a Cause that concerns Peer.
	RouteChanged
	// NeighborUp: Peer is heard, for the first time or again.
	NeighborUp
	// NeighborDown: Peer lost its routes, by Cause.
	NeighborDown
	// Stranger: Peer sends updates but was never added. It is reported once.
	Stranger
	// Capped: Route would be usable but for Config.MaxCost.
	Capped
	// Warning: Text says what was wrong with traffic from or to Peer. There may
	// be one for every datagram.
	Warning
	// Outgrown: our updates to Peer have passed the 1,024 bytes that are all
	// some routers read. It is reported once.
	Outgrown
)

// Cause is why a route changed or a neighbor was lost.
type Cause string

// The causes.
const (
	ByAdd     Cause = "add"
	ByDel     Cause = "del"
	ByUpdate  Cause = "update from"
	BySilence Cause = "silence of"
	ByGoodbye Cause = "goodbye from"
	ByStart   Cause = "start of"
	ByCap     Cause = "cost cap of"
)

// cause is the occasion on which routes are chosen again.
type cause struct {
	now  instant
	what Cause
	peer ip4
}

func (g *Gateway) warn(peer netip.Addr, format string, args ...any) {
	g.config.Notify(Event{Kind: Warning, Peer: peer, Text: fmt.Sprintf(format, args...)})
}
