package linkstate

import (
	"net/netip"
	"slices"
	"time"

	"udprip/internal/node"
)

// mayBeAt reports whether a datagram can be from the router at addr. On one host,
// an unbound socket sends from 127.0.0.1. Redis does not tell who sent.
func mayBeAt(addr, from netip.AddrPort) bool {
	ip := from.Addr()
	return !ip.IsValid() || ip == addr.Addr() || (ip.IsLoopback() && addr.Addr().IsLoopback())
}

// sender reports whether an LSA came from a neighbor, and from which if that can be told.
func (r *Router) sender(from netip.AddrPort, p *packet) (n *neighbor, isNeighbor bool) {
	if i := slices.IndexFunc(r.neighbors, func(n *neighbor) bool { return n.Addr == from }); i >= 0 {
		return r.neighbors[i], true
	}
	n = r.neighbor(p.lastHop())
	if n != nil && mayBeAt(n.Addr, from) {
		return n, true
	}
	// A neighbor that neither binds its socket nor extends the path is known only by
	// the address of its hellos.
	sendsFromThere := func(n *neighbor) bool { return n.helloFrom != n.Addr && n.helloFrom.Addr() == from.Addr() }
	return nil, !from.Addr().Is4() || slices.ContainsFunc(r.neighbors, sendsFromThere)
}

// warnOfStrangeLSA spares a deleted neighbor, which floods until it misses our hellos.
func (r *Router) warnOfStrangeLSA(from netip.AddrPort, p *packet) {
	if !r.deleted[string(p.lastHop())] {
		r.warn("ignored an LSA of %s that came from %s, which is not a neighbor", p.from, from)
	}
}

// admit decides about a hello from a router that is no neighbor. It returns the
// new neighbor, or nil.
func (r *Router) admit(now time.Time, name string, from netip.AddrPort) *neighbor {
	if r.deleted[name] || name == r.config.Name {
		return nil
	}
	n := r.adopt(now, name, from)
	if n == nil && !r.hinted[name] && len(r.hinted) < maxStrangers {
		r.hinted[name] = true
		r.out.Notify(node.Event{Kind: node.Stranger, Text: "hellos", Peer: node.Named(name)})
	}
	return n
}

func (r *Router) adopt(now time.Time, name string, from netip.AddrPort) *neighbor {
	if r.config.LocateStranger == nil || len(r.neighbors) >= maxStrangers {
		return nil
	}
	addr := r.config.LocateStranger(name, from)
	if !mayBeAt(addr, from) {
		return nil
	}
	err := r.link(now, name, addr, Unit)
	if err != nil {
		return nil
	}
	n := r.neighbor([]byte(name))
	n.adopted = true
	r.priceAdopted(now, n)
	return n
}

// priceAdopted gives the link to a stranger the cost that the stranger's LSA gives it.
func (r *Router) priceAdopted(now time.Time, n *neighbor) {
	if !n.adopted || r.db.lsas[n.id] == nil {
		return
	}
	for _, k := range r.db.lsas[n.id].links {
		if k.to == r.db.self && k.cost != n.Weight {
			n.Weight = k.cost
			r.linksChanged(now, cause{"LSA from", n.node})
		}
	}
}
