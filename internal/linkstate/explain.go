package linkstate

import (
	"slices"

	"udprip/internal/node"
	"udprip/internal/queue"
)

// Step is Dijkstra's algorithm after it has settled one more router.
type Step struct {
	Settled node.ID
	// Tentative has the routers that are reached but not settled, in their order.
	Tentative []Estimate
}

// Estimate is the best way to a router so far, and the router before it on that way.
type Estimate struct {
	Dest, Previous node.ID
	Cost           node.Cost
}

// Steps runs the router's own computation once more, and notes each step of it.
func (r *Router) Steps() (steps []Step) {
	var t tree
	settled := map[id]bool{}
	t.compute(&r.db, r.db.self, r.neighbors, new(queue.Heap[id]), func(last id) {
		settled[last] = true
		step := Step{Settled: r.db.names[last].node}
		for i := range id(len(t.costs)) {
			if t.reaches(i) && !settled[i] {
				step.Tentative = append(step.Tentative, Estimate{r.db.names[i].node, r.db.names[t.parents[i]].node, r.inUnits(t.costs[i])})
			}
		}
		slices.SortFunc(step.Tentative, func(a, b Estimate) int { return a.Dest.Compare(b.Dest) })
		steps = append(steps, step)
	})
	return steps
}

// Explain implements node.Router. Nobody offers costs in link state, so a neighbor's
// is the one that it would find in our database.
func (r *Router) Explain(dest node.ID) (offers []node.Offer) {
	i := r.db.idOf([]byte(dest.String()))
	chosen := r.table.appendHops(nil, i)
	for _, n := range r.neighbors {
		o := node.Offer{Via: node.Hop{ID: n.node}, Weight: r.inUnits(n.Weight), Standing: node.NoOffer}
		cost, reaches := r.costFrom(n.id, i)
		o.Cost = r.inUnits(cost)
		switch {
		case !n.Up:
			o.Standing = node.Silent
		case r.db.lsas[n.id] != nil && !r.db.lsas[n.id].reports(r.db.self):
			o.Standing = node.OneWay
		case reaches && slices.Contains(chosen, n):
			o.Standing = node.Chosen
		case reaches:
			o.Standing = node.Dearer
		}
		offers = append(offers, o)
	}
	return offers
}

func (r *Router) costFrom(root, dest id) (cost Cost, reaches bool) {
	if r.db.lsas[root] == nil || root == dest {
		return 0, r.db.lsas[root] != nil
	}
	var neighbors []*neighbor
	for _, k := range r.db.lsas[root].links {
		neighbors = append(neighbors, &neighbor{id: k.to, Weight: k.cost, Up: true})
	}
	var t tree
	t.compute(&r.db, root, neighbors, new(queue.Heap[id]), func(id) {})
	if !t.reaches(dest) {
		return 0, false
	}
	return t.costs[dest], true
}
