// Package node is the contract that every protocol meets, and runs one on a
// transport and the system clock.
package node

import (
	"net/netip"
	"time"
)

// Link numbers a router's links, as the kernel numbers interfaces. It is zero where
// an address alone names a neighbor.
type Link int32

// Packet is a datagram on a link. Whoever is handed one does not keep its Data.
type Packet struct {
	Link Link
	// Multicast is whether it came to a group. Only a transport whose protocol needs that sets it.
	Multicast bool
	// Addr is the other end: the sender of what comes, and the receiver of what leaves.
	Addr netip.AddrPort
	Data []byte
}

// Protocol is a state machine without I/O. What it has to say goes to its Outlet.
type Protocol interface {
	Receive(now time.Time, p Packet)
	// Tick does what is due.
	Tick(now time.Time)
	// Deadline is when Tick is next due. Any other call may move it.
	Deadline() time.Time
	// Close takes leave of the neighbors.
	Close(now time.Time)
}

// Outlet takes what a protocol gives. Its functions neither block nor change the protocol.
type Outlet struct {
	Send func(Packet)
	// Changed does not keep the Change or its next hops, which the protocol may reuse.
	Changed func(*Change)
	Notify  func(Event)
}

// Router is a Protocol whose owner tells it its links.
type Router interface {
	Protocol
	// Add makes a link, or changes its weight.
	Add(now time.Time, peer Peer, weight Cost) error
	Del(now time.Time, peer ID) error
	Route(dest ID) (Route, bool)
	// Routes returns the reachable destinations, in their order.
	Routes() []Route
	// Explain returns an Offer for each neighbor.
	Explain(dest ID) []Offer
	Neighbors() []Neighbor
	Stats() []Counter
}

// Messenger is a protocol that also carries its user's messages.
type Messenger interface {
	// Trace ends in a Traced or an Absent event, unless a message is lost.
	Trace(now time.Time, dest ID) error
	Send(now time.Time, dest ID, text string) error
}

// Cost is a weight or a sum of weights.
type Cost int64

// Peer is another router, and where it is. Port zero is the network's port.
type Peer struct {
	ID   ID
	Link Link
	Addr netip.AddrPort
}

// Hop is a neighbor that a route leads through.
type Hop struct {
	ID   ID
	Link Link
}

// Route is the way to Dest. Via is in order, and empty if there is no way.
type Route struct {
	Dest ID
	Cost Cost
	Via  []Hop
}

// Change is a route that has just changed, by a Cause that concerns Peer.
type Change struct {
	Route
	Cause Cause
	Peer  ID
	// Held is whether traffic to a lost prefix is to be refused for now, and not follow a wider route.
	Held bool
}

// Cause reads well before a router's name, as in "update from" or "silence of".
type Cause string

// Neighbor is a link as its router sees it.
type Neighbor struct {
	Peer
	Weight Cost
	Up     bool
	// OneWay is whether it is heard, but does not hear us.
	OneWay bool
	Heard  time.Time
	// Kind is the variant of the protocol that it speaks.
	Kind string
}

// Counter is one figure of the stats command.
type Counter struct {
	Name  string
	Value uint64
}
