package rip

// Horizon is the rule for what a neighbor is told of the routes that lead through it.
type Horizon uint8

// The rules. Any but SplitHorizon makes a Gateway Plain.
const (
	// SplitHorizon leaves them out, and the neighbor itself too.
	SplitHorizon Horizon = iota
	// NoHorizon tells every neighbor the whole table.
	NoHorizon
	// PoisonedReverse lists them at Infinity.
	PoisonedReverse
)

// toTell returns the cost that the neighbor hears of, or zero for no route.
func (g *Gateway) toTell(n *neighbor, r row) uint32 {
	if r.hops > 0 && (g.config.Horizon == NoHorizon || (r.dest != n.ip && !r.entry(n).nextHop())) {
		return r.cost
	}
	return 0
}

// poisons reports whether the neighbor is told in so many words that we have no route.
func (g *Gateway) poisons(n *neighbor, r row) bool {
	return g.config.Horizon == PoisonedReverse && r.dest != n.ip && r.entry(n).nextHop()
}
