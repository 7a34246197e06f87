package check

import (
	"cmp"
	"fmt"
	"slices"

	"udprip/internal/judge"
	"udprip/internal/node"
)

// fish has the links of routers 1 to 6, with their weights. The last one is deleted.
var fish = []fishLink{{1, 2, 1}, {2, 3, 1}, {2, 4, 2}, {4, 5, 2}, {5, 6, 1}, {3, 5, 1}}

type fishLink struct{ a, b, weight int }

const (
	fishSize = 6
	// Each router has a spy of its own, at this much above its address.
	spyOffset = 6
)

func checkNetwork(t *trial) {
	if t.launch.bindsAll {
		t.skip("six routers that bind every address cannot run on one host")
		return
	}
	var spies []*peer
	for host := 1; host <= fishSize; host++ {
		spies = append(spies, t.listen(host+spyOffset, host))
		links := map[int]int{host + spyOffset: 1}
		for _, link := range fish {
			if link.a == host || link.b == host {
				links[link.a+link.b-host] = link.weight
			}
		}
		t.spawn(host, t.Period, links)
	}
	t.clock = spies[0]
	t.awaitRouters(spies...)
	t.expect(10, "every router's shortest paths", nil, t.tableProblem(spies, fish))
	if t.result.Verdict != Pass {
		return
	}
	deleted := fish[len(fish)-1]
	t.command(t.routers[deleted.a-1], "del %s", t.at(deleted.b))
	t.command(t.routers[deleted.b-1], "del %s", t.at(deleted.a))
	// A router may keep a route for four periods after its last mention, at each of three hops.
	// But once no table has changed for twice that long, none will.
	const longest, longestStill = 18, 9
	problem := t.tableProblem(spies, fish[:len(fish)-1])
	var before string
	for beat, still := 1, 1; beat < longest && still < longestStill; beat, still = beat+1, still+1 {
		held, stalled := t.within(1, func() bool { return problem() == "" })
		if held || stalled {
			break
		}
		if now := t.tables(spies); now != before {
			before, still = now, 0
		}
	}
	t.expect(1, "every router's shortest paths after the del", nil, problem)
}

// tables is all that the routers advertise, as text to compare.
func (t *trial) tables(spies []*peer) (all string) {
	t.locked(func() {
		for _, spy := range spies {
			all += fmt.Sprint(spy.update.costs)
		}
	})
	return all
}

func (t *trial) tableProblem(spies []*peer, links []fishLink) func() string {
	arcs := make([][]judge.Arc, fishSize+1)
	for _, link := range links {
		arcs[link.a] = append(arcs[link.a], judge.Arc{To: int32(link.b), Weight: node.Cost(link.weight)})
		arcs[link.b] = append(arcs[link.b], judge.Arc{To: int32(link.a), Weight: node.Cost(link.weight)})
	}
	for _, from := range arcs {
		slices.SortFunc(from, func(a, b judge.Arc) int { return cmp.Compare(a.To, b.To) })
	}
	reference := judge.NewReference(arcs, judge.Rules{})
	return func() string {
		for i, spy := range spies {
			for dest := 1; dest <= fishSize; dest++ {
				want, _ := reference.Route(i+1, dest)
				if cost, routed := spy.update.cost(t.at(dest)); dest != i+1 && (!routed || cost != float64(want)) {
					return fmt.Sprintf("%s has %s, and should have it at %d", spy.router, spy.update.says(t.at(dest)), want)
				}
			}
		}
		return ""
	}
}
