package hopcount

import (
	"slices"
	"time"

	"udprip/internal/host"
)

// SetSubnets tells the router what the host is now connected to. They are all IPv4.
func (r *Router) SetSubnets(now time.Time, subnets host.Subnets) {
	before := r.subnets
	if slices.Equal(before, subnets) {
		return
	}
	sharedBefore := slices.Collect(r.shared)
	r.subnets = subnets
	for _, s := range before {
		if s.Routed && !slices.Contains(subnets, s) {
			r.out.forget(s)
		}
	}
	r.dropNeighbors(func(n *neighbor) bool {
		return !slices.Contains(subnets, n.subnet) || !subnets.Serves(n.subnet, n.Addr) || subnets.Owns(n.Addr)
	})
	for _, s := range subnets {
		if subnets.Advertises(s) {
			r.table.ensure(s.Addr.Masked())
		}
	}
	for s := range r.shared {
		if !slices.Contains(sharedBefore, s) {
			r.sendTableSoon(now, s, r.everyone(s))
			r.out.requestDue = true
		}
	}
	r.sweep(now, byLink)
}
