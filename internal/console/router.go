// Package console is a router as its user meets it: the shell's commands and
// the wording of events, the same for every protocol.
package console

import (
	"net/netip"
	"time"

	"udprip/internal/node"
)

// Router is a routing protocol as commands and the lab see it. It speaks of
// routers by the names that the user knows.
type Router interface {
	node.Protocol
	Add(now time.Time, peer Peer, weight Cost) error
	Del(now time.Time, peer Peer) error
	Trace(now time.Time, peer Peer) error
	Send(now time.Time, peer Peer, text string) error
	Route(peer Peer) (Route, bool)
	Routes() []Route
	Neighbors() []Neighbor
	Stats() []node.Counter
}

// as returns a protocol's own Router, which the lab may have wrapped.
func as[R Router](r Router) R { return unwrap(r).(R) }

func unwrap(r Router) Router {
	if wrapper, ok := r.(interface{ Unwrap() Router }); ok {
		return wrapper.Unwrap()
	}
	return r
}

// Peer is another router. Its port is zero unless the user named one.
type Peer struct {
	Name string
	Addr netip.AddrPort
}

// Route is the way to Dest. Without Via, there is none.
type Route struct {
	Dest string
	Cost Cost
	Via  []string
}

// Neighbor is one link.
type Neighbor struct {
	Name   string
	Port   uint16
	Weight Cost
	Up     bool
	// OneWay is whether it is heard, but does not hear us.
	OneWay bool
	Heard  time.Time
	// Kind is the variant of the protocol that it speaks.
	Kind string
}

// Event is something that happened at a Router.
type Event struct {
	Kind   EventKind
	Peer   string
	Target string
	Text   string
	Path   []string
	Route  Route
}

// EventKind says which fields of an Event are set.
type EventKind int

// The kinds of event.
const (
	Payload      EventKind = iota // Peer sent Text.
	Traced                        // Peer answered a trace to Target with Text, which shows Path.
	Echoed                        // Peer answered an echo.
	Report                        // Text is a report of several lines.
	Absent                        // Peer has no route to Target; a trace came along Path.
	RouteChanged                  // Route changed because of Text, which concerns Peer.
	Detail                        // Text is of interest with -v.
	Hint                          // Text is said once.
	Caution                       // A Hint that matters if Peer is someone else's router.
	Warning                       // Text may be said very often.
)
