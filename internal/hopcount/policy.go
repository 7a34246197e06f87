package hopcount

import (
	"cmp"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// linkPolicy remembers for a while what an earlier Policy has sent, so as to withdraw it.
type linkPolicy struct {
	host.Policy
	formerSends []host.Filter
	formerUntil time.Time
}

func (p *linkPolicy) sentLately(now time.Time, prefix netip.Prefix) bool {
	return now.Before(p.formerUntil) && slices.ContainsFunc(p.formerSends, func(f host.Filter) bool { return f.Allows(prefix) })
}

var usualPolicy linkPolicy

func (r *Router) policy(link node.Link) *linkPolicy { return cmp.Or(r.policies[link], &usualPolicy) }

func (r *Router) cost(link node.Link) uint8 { return uint8(cmp.Or(r.policy(link).Cost, 1)) }

// SetPolicy changes only the routes that the new Policy makes different.
func (r *Router) SetPolicy(now time.Time, link node.Link, policy host.Policy) {
	before := r.policy(link)
	if reflect.DeepEqual(before.Policy, policy) { // It tells an empty Filter from none.
		return
	}
	after := &linkPolicy{Policy: policy}
	r.policies[link] = after
	if !slices.ContainsFunc(r.subnets, func(s host.Subnet) bool { return s.Link == link && s.Routed }) {
		return
	}
	if !before.Passive {
		after.formerSends, after.formerUntil = []host.Filter{before.Send}, now.Add(r.config.Garbage)
	}
	if now.Before(before.formerUntil) {
		after.formerSends = append(after.formerSends, before.formerSends...)
	}
	r.dropNeighbors(func(n *neighbor) bool { return n.subnet.Link == link && policy.Passive })
	for _, n := range r.neighbors {
		if n.subnet.Link == link {
			n.Metric.Hops = r.cost(link)
		}
	}
	if policy.Passive != before.Passive || !reflect.DeepEqual(policy.Send, before.Send) || !slices.Equal(policy.Neighbors, before.Neighbors) {
		r.sendAfresh(now, link)
	}
	r.out.requestDue = true // Offers that were out of reach or refused may not have been kept.
	r.triggerSoon(now)
	r.sweep(now, byLink)
}

func (r *Router) sendAfresh(now time.Time, link node.Link) {
	for _, s := range r.subnets {
		if s.Link == link {
			r.out.forget(s)
		}
	}
	for s := range r.shared {
		if s.Link == link {
			r.sendTableSoon(now, s, r.everyone(s))
		}
	}
}

// Originate has the router advertise these prefixes as its own, in place of those of the last call.
func (r *Router) Originate(now time.Time, prefixes []netip.Prefix) {
	before := r.originated
	r.originated = map[netip.Prefix]bool{}
	for _, prefix := range prefixes {
		r.originated[prefix] = true
		r.choose(now, r.table.ensure(prefix), byLink, netip.Addr{})
	}
	for prefix := range before {
		if !r.originated[prefix] {
			r.choose(now, r.table.ensure(prefix), byLink, netip.Addr{})
		}
	}
}

// SetTimers gives what has been heard the new timeout too.
func (r *Router) SetTimers(now time.Time, timers Timers) {
	if timers == r.config.Timers {
		return
	}
	// With a shorter timeout, neighbors get that time from now on to speak again.
	r.config.Timers = timers
	for _, n := range r.neighbors {
		n.graceUntil = now.Add(timers.Timeout)
	}
	r.expiry.NoLaterThan(now.Add(timers.Timeout))
	r.nextUpdate = now
}

// isOwn reports whether the router is where the prefix comes from.
func (r *Router) isOwn(prefix netip.Prefix) bool {
	_, connected := r.subnets.Connected(prefix)
	return connected || r.originated[prefix]
}

// admits reports whether the policy and the host's subnets let a route lead over the link.
func (r *Router) admits(prefix netip.Prefix, link node.Link) bool {
	return r.gate.Admits(r.subnets, r.policy(link).Accept, prefix)
}
