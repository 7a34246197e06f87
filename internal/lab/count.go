package lab

import (
	"fmt"
	"slices"
	"strings"

	"udprip/internal/node"
)

// peak is the highest cost toward a destination since the network last changed.
type peak struct {
	router int
	cost   node.Cost
}

// costLimit is zero for a protocol without one.
func (l *Lab) costLimit() node.Cost {
	if l.members[0].SetMaxCost != nil {
		return l.maxCost
	}
	return l.plan.Rules.Limit
}

// noteCounts tells of each count to infinity that the cap has ended since the last call.
// Without that line, the routers would seem to have found out the truth by themselves.
func (l *Lab) noteCounts() {
	var dests []int
	var limit node.Cost
	l.locked(func() {
		limit = l.costLimit()
		for dest, p := range l.peaks {
			if p.cost == 0 || limit == 0 || l.plan.NeverCounts {
				continue
			}
			m := l.members[p.router]
			if _, via := l.judge.Route(p.router, dest); len(via) == 0 && p.cost+l.heaviestToward(m) > limit {
				dests = append(dests, dest)
			}
		}
	})
	if len(dests) == 0 {
		return
	}
	l.refreshReference()
	var names []string
	l.locked(func() {
		for _, dest := range dests {
			if !slices.ContainsFunc(l.members, func(m *member) bool { return l.judge.IsWrong(m.index, dest) }) {
				names, l.peaks[dest] = append(names, l.names.list[dest]), peak{}
			}
		}
	})
	const most = 5
	if len(names) > most {
		names = append(names[:most], fmt.Sprintf("%d more", len(names)-most))
	}
	if len(names) > 0 {
		l.out.Log(fmt.Sprintf("the count to infinity toward %s has stopped at the cap: a cost above %s counts as no route", strings.Join(names, ", "), l.scale().Format(limit)))
	}
}

// heaviestToward is the most that a neighbor adds to a router's offer. It needs the lock.
func (l *Lab) heaviestToward(m *member) (weight node.Cost) {
	for to := range m.links {
		weight = max(weight, l.members[to].links[m.index])
	}
	return weight
}

// capIsAboveEveryPath reports whether only a count to infinity can reach the cap.
func (l *Lab) capIsAboveEveryPath() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.maxCost >= l.costBound
}
