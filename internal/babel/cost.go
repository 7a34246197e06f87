package babel

import "udprip/internal/node"

// deadAfter is how many Hellos in a row a wireless link may lose. By ETX alone, a dead one would be used for a minute.
const deadAfter = 6

// receiveCost is what we tell a neighbor about how well we hear it (RFC 8966, A.2).
func (r *Router) receiveCost(n *neighbor) uint16 {
	nominal := n.link.nominalCost()
	if n.link.costIsOursOnly {
		nominal = 1
	}
	switch {
	case r.now < n.firstHelloDue:
		return nominal
	case n.link.Type == Wireless:
		return expectedTransmissions(&n.multicast, nominal)
	case !n.ignoresProbes && (n.multicast.twoOfThree() || n.unicast.twoOfThree() || n.isExcused(r.now)):
		return nominal
	}
	return Infinity
}

// expectedTransmissions is ETX. It goes by multicast alone, since a radio repeats unicast and so hides the loss.
func expectedTransmissions(h *history, nominal uint16) uint16 {
	if h.isEmpty() || h.lost(deadAfter) == deadAfter {
		return Infinity
	}
	received := h.length - h.lost(historyLength)
	return capped(int64(nominal) * int64(h.length) / int64(received))
}

// linkCost needs both directions to work (RFC 8966, 3.4.3).
func (n *neighbor) linkCost() uint16 {
	if n.rxcost == Infinity || n.txcost == Infinity {
		return Infinity
	}
	if n.link.Type == Wireless {
		nominal := int64(n.link.nominalCost())
		return capped(max(int64(n.txcost), nominal) * int64(n.rxcost) / nominal)
	}
	cost := int64(max(n.txcost, n.link.Cost, 1))
	if n.link.Type == Tunnel {
		cost += n.penalty()
	}
	return capped(cost)
}

// capped keeps a poor link from counting as a dead one.
func capped(cost int64) uint16 { return uint16(min(cost, MaxCost)) }

// updateCost follows a change in what we know of a neighbor.
func (r *Router) updateCost(n *neighbor, cause node.Cause) {
	heardBefore, costBefore := n.rxcost < Infinity, n.cost
	n.rxcost = r.receiveCost(n)
	n.cost = n.linkCost()
	if heardBefore != (n.rxcost < Infinity) {
		r.hurryIHU(n.link)
	}
	switch {
	case n.cost == costBefore:
	case n.cost == Infinity:
		// We may miss its retractions from now on, so its offers are no longer to be trusted.
		r.tell(node.NeighborDown, n)
		r.forgetOffers(n, cause)
	case costBefore == Infinity:
		r.tell(node.NeighborUp, n)
		r.greet(n.link)
		r.askForHeld(n)
		fallthrough
	default:
		r.chooseAmongOffers(n, cause)
	}
}
