package judge

import (
	"slices"

	"udprip/internal/node"
)

type loops struct {
	carries func(from, to int) bool
	// disordered marks the destinations toward which some next hop may have cost
	// no less than its user. Toward the others, no loop need be looked for.
	disordered []bool
	// visited holds, for each router, the last search that came to it.
	visited []uint64
	search  uint64
}

// keepsOrder reports whether costs still fall along every next hop after a change.
func (j *Judge) keepsOrder(e *entry, dest int, cost node.Cost, via []int32) bool {
	if e.set != 0 && (len(via) == 0 || cost > e.cost) {
		return false
	}
	for _, hop := range via {
		if next := j.entry(int(hop), dest); int(hop) != dest && (next.set == 0 || next.cost >= cost) {
			return false
		}
	}
	return true
}

func (j *Judge) disorder(dest int) {
	j.disordered[dest] = true
	for router := range j.size {
		for _, hop := range j.sets[j.entry(router, dest).set] {
			j.entry(int(hop), dest).upstream++
		}
	}
}

// moveUpstream counts a router with its new next hops, and returns a loop through one.
func (j *Judge) moveUpstream(router, dest int, old, via []int32) (loop []int32) {
	for _, hop := range old {
		j.entry(int(hop), dest).upstream--
	}
	for _, hop := range via {
		j.entry(int(hop), dest).upstream++
		if loop == nil && !slices.Contains(old, hop) {
			loop = j.LoopThrough(router, int(hop), dest)
		}
	}
	return loop
}

// LoopThrough returns a circle of next hops that begins with router and hop, or nil.
func (j *Judge) LoopThrough(router, hop, dest int) []int32 {
	if !j.disordered[dest] || j.entry(router, dest).upstream == 0 {
		return nil
	}
	j.search++
	loop := j.wayBack(router, hop, router, dest)
	if loop != nil {
		loop = append(loop, int32(router))
		slices.Reverse(loop)
	}
	return loop
}

// wayBack returns, reversed, a way from here to home, having come from previous.
func (j *Judge) wayBack(previous, here, home, dest int) []int32 {
	switch {
	case j.visited[here] == j.search || !j.carries(previous, here):
		return nil
	case here == home:
		return []int32{int32(home)}
	}
	j.visited[here] = j.search
	for _, hop := range j.sets[j.entry(here, dest).set] {
		if way := j.wayBack(here, int(hop), home, dest); way != nil {
			return append(way, int32(here))
		}
	}
	return nil
}

// LoopsAcross calls found with the loops that run from one router to another.
func (j *Judge) LoopsAcross(from, to int, found func(dest int, loop []int32)) {
	for dest := range j.size {
		if _, via := j.Route(from, dest); !slices.Contains(via, int32(to)) {
			continue
		}
		if loop := j.LoopThrough(from, to, dest); loop != nil {
			found(dest, loop)
		}
	}
}
