package host

import (
	"fmt"
	"iter"
	"net/netip"
	"slices"
)

// Policy is how a link is used. The zero Policy is that of a link that was given none.
type Policy struct {
	// Cost is what the link adds to a route, in the protocol's unit. Zero is the protocol's usual cost.
	Cost uint16
	// Passive has the link's subnets advertised, and nothing sent or accepted there.
	Passive      bool
	Accept, Send Filter
	// Neighbors are told by unicast. A subnet that has one of them gets no multicast or broadcast.
	Neighbors []netip.Addr
}

// obstacle returns the subnet from which a route to the prefix would take traffic. An accept
// rule overrides a wider subnet on an interface that is not routed, for the operator who
// wrote that rule means those addresses to be elsewhere.
func (all Subnets) obstacle(accept Filter, prefix netip.Prefix) (Subnet, bool) {
	for _, s := range all {
		if !within(prefix, s.Addr) {
			continue
		}
		rule, matched := accept.Match(prefix)
		if s.Routed || !matched || rule.Refuses || rule.Prefix.Bits() <= s.Addr.Bits() {
			return s, true
		}
	}
	return Subnet{}, false
}

// Bar words why no route to the prefix may lead over a link with this accept list. It is empty if one may.
func (all Subnets) Bar(accept Filter, prefix netip.Prefix) string {
	if !accept.Allows(prefix) {
		return accept.refusal("accept", prefix)
	}
	if s, blocked := all.obstacle(accept, prefix); blocked {
		return fmt.Sprintf("it is within %s, a subnet of %s", s.Addr.Masked(), s.Interface)
	}
	return ""
}

// Gate decides as Bar does, and warns once of each subnet that blocks routes though it is not routed.
type Gate struct {
	Warn func(format string, args ...any)
	told []Subnet
}

// Admits reports whether a route to the prefix may lead over a link with this accept list.
func (g *Gate) Admits(all Subnets, accept Filter, prefix netip.Prefix) bool {
	if !accept.Allows(prefix) {
		return false
	}
	s, blocked := all.obstacle(accept, prefix)
	if blocked && !s.Routed && prefix.Bits() > s.Addr.Bits() && !slices.Contains(g.told, s) {
		g.told = append(g.told, s)
		g.Warn("routes within %s, such as %s, are not used, because %s has that subnet; to use them, name a narrower prefix in `accept`", s.Addr.Masked(), prefix, s.Interface)
	}
	return !blocked
}

// Handling is what the host's own settings make of a prefix, whatever the neighbors offer.
type Handling struct {
	// Own is "connected on eth0" or "originated here", or empty.
	Own string
	// Barred names each link on which an offer would not be used, and Unsent each to which
	// the prefix is not advertised, as in "eth0: the accept list refuses it by !10.9.0.0/16+".
	Barred, Unsent []string
}

// Handle explains a prefix, given the name and the policy of each link where routes are exchanged.
func (all Subnets) Handle(prefix netip.Prefix, originated bool, links iter.Seq2[string, Policy]) (h Handling) {
	if s, connected := all.Connected(prefix); connected {
		h.Own = "connected on " + s.Interface
	} else if originated {
		h.Own = "originated here"
	}
	for name, policy := range links {
		if reason := all.Bar(policy.Accept, prefix); reason != "" && h.Own == "" {
			h.Barred = append(h.Barred, name+": "+reason)
		}
		if !policy.Send.Allows(prefix) {
			h.Unsent = append(h.Unsent, name+": "+policy.Send.refusal("send", prefix))
		}
	}
	h.Barred, h.Unsent = slices.Compact(h.Barred), slices.Compact(h.Unsent)
	return h
}
