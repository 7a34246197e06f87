package node

// Event is something that happened at a router, other than a Change.
type Event struct {
	Kind         EventKind
	Peer, Target ID
	Text         string
	Path         []ID
	Cause        Cause
	Cost, Limit  Cost
}

// EventKind says which fields of an Event are set.
type EventKind uint8

// The kinds of event.
const (
	Delivered    EventKind = iota + 1 // Peer sent Text.
	Traced                            // Peer answered a trace to Target with Text, which shows Path.
	Echoed                            // Peer answered an echo.
	Absent                            // Peer has no route to Target; a trace came along Path.
	NeighborUp                        // Peer is heard.
	NeighborDown                      // Peer is lost, by the Cause if there are several.
	Stranger                          // Peer sends Text, such as "updates", but is no neighbor.
	Capped                            // Target would be reachable, but its Cost is above the Limit.
	TooHeavy                          // The link to Peer carries nothing: its Cost is above the Limit.
	Outgrown                          // Updates to Peer are longer than some routers read.
	ReportDue                         // It is time to print the paths.
	Warning                           // Text may be said for every datagram.
)
