package fabric

import (
	"slices"

	"udprip/internal/node"
)

// between gives a change in stations, and appends its next hops to via. Its Dest is
// Nobody if a router outside the lab has told of one that the lab does not have.
func (l *Links) between(router int, c *node.Change, via []int32) Change {
	first := len(via)
	for _, hop := range c.Via {
		if station := l.Station(hop.ID.Addr()); station != Nobody {
			via = append(via, int32(station))
		}
	}
	if len(via) > first+1 {
		slices.Sort(via[first:])
	}
	return Change{Router: router, Dest: l.Station(c.Dest.Addr()), Cost: c.Cost, Via: via, Cause: c.Cause, Peer: l.Station(c.Peer.Addr())}
}
