package hopcount

import (
	"net/netip"
	"slices"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// unicasts reports whether the policy names a neighbor on the subnet.
func (r *Router) unicasts(s host.Subnet) bool {
	return slices.ContainsFunc(r.policy(s.Link).Neighbors, s.HasHost)
}

// audience is where an update to this address goes. Where there is no multicast, everyone is
// the neighbors that the policy names, and those that have found us.
func (r *Router) audience(s host.Subnet, to netip.AddrPort) (addrs []netip.AddrPort) {
	if to != r.everyone(s) || !r.unicasts(s) {
		return []netip.AddrPort{to}
	}
	for _, addr := range r.policy(s.Link).Neighbors {
		if s.HasHost(addr) && !r.subnets.Owns(addr) {
			addrs = append(addrs, netip.AddrPortFrom(addr, to.Port()))
		}
	}
	for _, n := range r.neighbors {
		if n.subnet == s {
			addrs = append(addrs, netip.AddrPortFrom(n.Addr, to.Port()))
		}
	}
	slices.SortFunc(addrs, netip.AddrPort.Compare)
	return slices.Compact(addrs)
}

// leadsToward is the test of split horizon. Routers that are told by unicast may not hear each
// other, as the spokes of a tunnel's hub do not, so each is told of the routes through the others.
func (r *Router) leadsToward(rt *route, s host.Subnet, listener netip.Addr) bool {
	return slices.ContainsFunc(rt.via, func(hop NextHop) bool {
		return hop.Link == s.Link && (hop.Gateway == listener || !r.unicasts(s))
	})
}

// sendBurst takes the routes that fill one burst for its first listener, and tells the others of the same.
func (r *Router) sendBurst(now time.Time, st *stream) {
	st.begun = true
	routes := st.routes
	for i, to := range r.audience(st.subnet, st.to) {
		entries, taken := r.out.entries[:0], 0
		for ; taken < len(routes) && (i > 0 || len(entries) < sendBurst); taken++ {
			if e, told := r.splitHorizon(now, routes[taken], st.subnet, to.Addr()); told {
				entries = append(entries, e)
			}
		}
		routes, r.out.entries = routes[:taken], entries
		r.sendUpdate(now, st.subnet, to, entries)
	}
	st.routes = st.routes[len(routes):]
}

// splitHorizon returns what a listener is told of a route, if anything. Without
// poisoned reverse, an offer that we may have made there is still withdrawn.
func (r *Router) splitHorizon(now time.Time, rt *route, s host.Subnet, listener netip.Addr) (entry, bool) {
	withdrawal := entry{prefix: rt.prefix, Metric: Metric{Hops: Unreachable}, tag: rt.tag}
	switch policy := r.policy(s.Link); {
	case !policy.Send.Allows(rt.prefix):
		return withdrawal, policy.sentLately(now, rt.prefix)
	case rt.reachable() && !r.leadsToward(rt, s, listener) && !r.leaving:
		return entry{prefix: rt.prefix, Metric: rt.metric, tag: rt.tag}, true
	}
	return withdrawal, !rt.forgotten && (r.leaving || now.Before(rt.poisonUntil) || (rt.reachable() && r.config.Protocol.poisons))
}

func (r *Router) sendUpdate(now time.Time, s host.Subnet, to netip.AddrPort, entries []entry) {
	if r.config.Protocol.noInfinity {
		var withdrawals []entry
		entries = slices.DeleteFunc(entries, func(e entry) bool {
			if e.Hops == Unreachable {
				withdrawals = append(withdrawals, e)
			}
			return e.Hops == Unreachable
		})
		for _, kin := range r.akinAt(s, to) {
			r.sendEntries(now, s.Link, kin, withdrawals)
		}
	}
	r.sendEntries(now, s.Link, to, entries)
}

func (r *Router) sendEntries(now time.Time, link node.Link, to netip.AddrPort, entries []entry) {
	for len(entries) > 0 {
		packet, used := r.formatOf(link).appendUpdate(r.scratch[:0], now, entries)
		r.transmit(link, to, packet)
		entries = entries[used:]
	}
}

// answerQuery is for diagnosis, and so without split horizon.
func (r *Router) answerQuery(now time.Time, link node.Link, to netip.AddrPort, entries []entry) {
	for i, e := range entries {
		if entries[i].Hops = Unreachable; r.table.routes[e.prefix] != nil && r.policy(link).Send.Allows(e.prefix) {
			entries[i].Metric = r.table.routes[e.prefix].metric
		}
	}
	r.sendEntries(now, link, to, entries)
}
