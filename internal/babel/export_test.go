package babel

import (
	"fmt"
	"slices"

	"udprip/internal/host"
)

// These reach what would take a test too long to bring about, or cannot be seen from outside.

func (r *Router) SetSelf(id RouterID, seqno uint16) { r.id, r.seqno = id, seqno }

func (r *Router) SetPacketCounter(counter uint32) { r.links[0].counter = counter }

func (r *Router) PretendRoutes(count int) { r.table.routes += count }

// Kept counts the prefixes that are remembered, and the routes for which they have room.
func (r *Router) Kept() (prefixes, room int) {
	for _, d := range r.table.all {
		room += cap(d.routes)
	}
	return len(r.table.byPrefix), room
}

// CheckTable returns what is inconsistent in it.
func (r *Router) CheckTable() error {
	routes, offers := 0, 0
	for _, d := range r.table.all {
		routes += len(d.routes)
		rt := d.routeFrom(d.chosen.from)
		switch {
		case r.table.byPrefix[d.prefix] != d || len(d.sources) > maxSources:
			return fmt.Errorf("%s is not indexed, or has too many sources", d.prefix)
		case d.chosen.from != nil && (rt == nil || !d.mayUse(rt) || rt.total() != d.chosen.metric || !d.chosen.exists() || d.isHeld()):
			return fmt.Errorf("%s has a choice that no feasible route backs", d.prefix)
		case slices.ContainsFunc(d.routes, func(rt route) bool { return !slices.Contains(rt.from.link.neighbors, rt.from) }):
			return fmt.Errorf("%s has a route from a neighbor that is gone", d.prefix)
		}
	}
	for _, n := range r.Neighbors() {
		offers += n.Offers
	}
	if routes != r.table.routes || routes != offers {
		return fmt.Errorf("%d routes are counted as %d, and as %d offers", routes, r.table.routes, offers)
	}
	return nil
}

func (r *Router) Subnets() host.Subnets { return r.subnets }
