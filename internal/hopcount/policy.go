package hopcount

import (
	"cmp"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"udprip/internal/node"
)

// Policy is how a link is used. The zero Policy is that of a link that was given none.
type Policy struct {
	// Cost is how many hops the link counts, from 1 to 15. Zero is 1.
	Cost uint8
	// Passive has the link's subnets advertised, and nothing sent or accepted there.
	Passive      bool
	Accept, Send Filter
	// Neighbors are told by unicast. A subnet that has one of them gets no multicast or broadcast.
	Neighbors []netip.Addr
}

// linkPolicy remembers for a while what an earlier Policy has sent, so as to withdraw it.
type linkPolicy struct {
	Policy
	formerSends []Filter
	formerUntil time.Time
}

func (p *linkPolicy) sentLately(now time.Time, prefix netip.Prefix) bool {
	return now.Before(p.formerUntil) && slices.ContainsFunc(p.formerSends, func(f Filter) bool { return f.Allows(prefix) })
}

var usualPolicy linkPolicy

func (r *Router) policy(link node.Link) *linkPolicy { return cmp.Or(r.policies[link], &usualPolicy) }

func (r *Router) cost(link node.Link) uint8 { return cmp.Or(r.policy(link).Cost, 1) }

// SetPolicy changes only the routes that the new Policy makes different.
func (r *Router) SetPolicy(now time.Time, link node.Link, policy Policy) {
	before := r.policy(link)
	if reflect.DeepEqual(before.Policy, policy) { // It tells an empty Filter from none.
		return
	}
	after := &linkPolicy{Policy: policy}
	r.policies[link] = after
	if !slices.ContainsFunc(r.subnets, func(s Subnet) bool { return s.Link == link && s.Routed }) {
		return
	}
	if !before.Passive {
		after.formerSends, after.formerUntil = []Filter{before.Send}, now.Add(r.config.Garbage)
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
	for _, rt := range r.table.routes {
		for i := range rt.offers {
			rt.offers[i].heard = now
		}
	}
	r.expiry.NoLaterThan(now.Add(timers.Timeout))
	r.nextUpdate = now
}

// isOwn reports whether the router is where the prefix comes from.
func (r *Router) isOwn(prefix netip.Prefix) bool {
	_, connected := r.subnets.Connected(prefix)
	return connected || r.originated[prefix]
}

// obstacle returns the subnet from which a route to the prefix would take traffic. An accept
// rule overrides a wider subnet on an interface that is not routed, for the operator who
// wrote that rule means those addresses to be elsewhere.
func (r *Router) obstacle(prefix netip.Prefix, link node.Link) (Subnet, bool) {
	for _, s := range r.subnets {
		if !within(prefix, s.Addr) {
			continue
		}
		rule, matched := r.policy(link).Accept.Match(prefix)
		if s.Routed || !matched || rule.Refuses || rule.Prefix.Bits() <= s.Addr.Bits() {
			return s, true
		}
	}
	return Subnet{}, false
}

// admits reports whether the policy and the host's subnets let a route lead over the link.
func (r *Router) admits(prefix netip.Prefix, link node.Link) bool {
	if !r.policy(link).Accept.Allows(prefix) {
		return false
	}
	s, blocked := r.obstacle(prefix, link)
	if blocked && !s.Routed && prefix.Bits() > s.Addr.Bits() && !r.toldOfBlock[s] {
		r.toldOfBlock[s] = true
		r.warn("routes within %s, such as %s, are not used, because %s has that subnet; to use them, name a narrower prefix in `accept`", s.Addr.Masked(), prefix, s.Interface)
	}
	return !blocked
}
