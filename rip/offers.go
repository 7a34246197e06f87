package rip

import "net/netip"

// Offer is what one neighbor says of a destination, and what the Gateway makes of it.
type Offer struct {
	Via    netip.Addr
	Weight int
	// Cost is the neighbor's own, if it has Offered one.
	Cost    int
	Offered bool
	// Feasible is false if the loop-free extension fears that the offer rests on ours.
	Feasible bool
	Chosen   bool
}

// Offers returns one for each neighbor, sorted by address.
func (g *Gateway) Offers(dest netip.Addr) []Offer {
	ip, _ := routerAddr(dest)
	s, known := g.table.find(ip)
	offers := make([]Offer, len(g.neighbors))
	for i, n := range g.neighbors {
		o := &offers[i]
		o.Via, o.Weight = n.ip.addr(), int(n.weight)
		if !known {
			continue
		}
		if r := g.table.row(s); r.entry(n).offered() {
			o.Cost, o.Offered, o.Feasible, o.Chosen = int(r.entry(n).offer()), true, g.feasible(n, r), r.entry(n).nextHop()
		}
	}
	return offers
}
