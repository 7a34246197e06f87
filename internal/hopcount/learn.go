package hopcount

import (
	"net/netip"
	"slices"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// Why a route changes.
const (
	byUpdate  node.Cause = "update from"
	bySilence node.Cause = "silence of"
	byLink    node.Cause = "change of the link to"
)

func (r *Router) receiveUpdate(now time.Time, subnet host.Subnet, from netip.Addr, m *message) {
	r.stats.updatesReceived++
	n := r.hear(now, subnet, from)
	if n == nil {
		return
	}
	n.stamps.note(m.stamp)
	r.noteNumbers(now, n, m)
	for _, e := range m.entries {
		o := offer{from: n, gateway: from, metric: e.Metric, tag: e.tag, heard: now}
		if subnet.HasHost(e.nextHop) {
			o.gateway = e.nextHop
		}
		if o.total().Hops < Unreachable && !r.subnets.Owns(o.gateway) {
			r.takeOffer(now, e.prefix, o)
		} else {
			r.takeWithdrawal(now, e.prefix, n)
		}
	}
}

func (r *Router) takeOffer(now time.Time, prefix netip.Prefix, o offer) {
	t := &r.table
	if t.routes[prefix] == nil && len(t.routes) >= keepRefused && !r.policy(o.from.subnet.Link).Accept.Allows(prefix) {
		return
	}
	if t.routes[prefix] == nil && (len(t.routes) >= maxRoutes || t.offers >= maxOffers) {
		r.overLimit(maxRoutes, "routes")
		return
	}
	rt := t.ensure(prefix)
	switch i := slices.IndexFunc(rt.offers, func(old offer) bool { return old.from == o.from }); {
	case i >= 0:
		rt.offers[i] = o
	case t.offers >= maxOffers:
		r.overLimit(maxOffers, "offers")
	default:
		rt.offers, t.offers, o.from.Offers = append(rt.offers, o), t.offers+1, o.from.Offers+1
	}
	r.choose(now, rt, byUpdate, o.from.Addr)
}

// takeWithdrawal repeats our own offer, for a neighbor that kept only its best.
func (r *Router) takeWithdrawal(now time.Time, prefix netip.Prefix, n *neighbor) {
	rt := r.table.routes[prefix]
	if rt == nil || r.table.withdraw(rt, func(o offer) bool { return o.from == n || r.isTwin(o.from, n) }) == nil {
		return
	}
	r.choose(now, rt, byUpdate, n.Addr)
	if rt.reachable() && !r.leadsToward(rt, n.subnet, n.Addr) {
		r.announce(now, rt)
	}
}
