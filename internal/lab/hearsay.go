package lab

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"udprip/internal/fabric"
	"udprip/internal/judge"
	"udprip/internal/node"
)

// An outside router's table is known only by its updates. All in this file needs the lock.

// update is the last that an outside router sent to one neighbor.
type update struct {
	costs weights
	at    time.Time
	// partial is whether it is of the loop-free extension, which sends only changes.
	partial bool
}

func (m *member) hear(to int, costs weights, partial bool) {
	l, now, old := m.lab, m.lab.network.Now(), m.updates[to]
	m.updates[to] = update{costs, now, partial}
	if partial != old.partial {
		l.outdate()
	}
	for dest := range l.members {
		cost, made := costs[dest]
		oldCost, wasMade := old.costs[dest]
		if partial || dest == m.index || (cost == oldCost && made == wasMade) {
			continue
		}
		l.tally.changed, m.changed[dest] = now, now
		text := fmt.Sprintf("%s: route to %s: %s", m.name, l.names.list[dest], l.describeOffer(judge.Offer{To: int32(to), Cost: cost, Made: made}))
		l.keep(routeChange{Change: fabric.Change{Router: m.index, Dest: dest}, at: now, text: text}, l.watching != nil && l.watching(m.index))
	}
}

func (l *Lab) describeOffer(o judge.Offer) string {
	if !o.Made {
		return "none in its update to " + l.names.list[o.To]
	}
	return fmt.Sprintf("cost %s in its update to %s", l.scale().Format(o.Cost), l.names.list[o.To])
}

// showsTable reports whether the router is outside, and judged by its updates.
func (m *member) showsTable() bool {
	for _, u := range m.updates {
		if u.partial {
			return false
		}
	}
	return len(m.updates) > 0 || (m.guest != nil && m.state == Running)
}

// audience lists the neighbors to which it owes updates that the lab can see.
func (m *member) audience() []int {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(m.links)), func(to int) bool {
		other := m.lab.members[to]
		return other.state == Outside || m.lab.condition(m, other) != Up
	})
}

// offer returns what any router tells a neighbor.
func (m *member) offer(to, dest int) judge.Offer {
	o := judge.Offer{To: int32(to)}
	if m.outside {
		o.Cost, o.Made = m.updates[to].costs[dest]
	} else {
		cost, via := m.lab.judge.Route(m.index, dest)
		o.Cost, o.Made = cost, len(via) > 0 && !slices.Contains(via, o.To)
	}
	return o
}

// wrongOffer prefers a wrong cost to a missing one, since that says more.
func (m *member) wrongOffer(dest int) (wrong judge.Offer, found bool) {
	reference := m.lab.judge.Reference()
	if reference == nil || !m.showsTable() {
		return wrong, false
	}
	for _, to := range m.audience() {
		if o := m.offer(to, dest); !reference.Allows(m.index, dest, o) && !wrong.Made {
			wrong, found = o, true
		}
	}
	return wrong, found
}

func (m *member) isWrong(dest int) bool {
	_, found := m.wrongOffer(dest)
	return found || m.lab.judge.IsWrong(m.index, dest)
}

// culprits lists the outside routers that are wrong about dest by their own doing.
func (l *Lab) culprits(dest int) (list []int32) {
	for _, i := range l.sockets.Outside {
		wrong, found := l.members[i].wrongOffer(dest)
		offerFrom := func(neighbor int) judge.Offer { return l.members[neighbor].offer(i, dest) }
		if found && !l.judge.Reference().Explains(i, dest, wrong, offerFrom) {
			list = append(list, int32(i))
		}
	}
	return list
}

// eachWrong calls found with every wrong entry that its router is to blame for. It
// returns the number of the others, which come of believing an outside router.
func (l *Lab) eachWrong(found func(m *member, dest int)) (misled int) {
	culprits := make([][]int32, len(l.members))
	for dest := range culprits {
		culprits[dest] = l.culprits(dest)
	}
	for _, m := range l.members {
		for dest, blamed := range culprits {
			switch {
			case !m.isWrong(dest):
			case len(blamed) == 0 || slices.Contains(blamed, int32(m.index)):
				found(m, dest)
			default:
				misled++
			}
		}
	}
	return misled
}

// wrongAt counts by router the entries that it is to blame for.
func (l *Lab) wrongAt() []int {
	if len(l.sockets.Outside) == 0 {
		return l.judge.WrongAt()
	}
	counts := make([]int, len(l.members))
	l.eachWrong(func(m *member, _ int) { counts[m.index]++ })
	return counts
}

// wrong counts all wrong entries.
func (l *Lab) wrong() int {
	count := l.judge.Wrong()
	for _, i := range l.sockets.Outside {
		for dest := range l.members {
			if _, found := l.members[i].wrongOffer(dest); found {
				count++
			}
		}
	}
	return count
}

// describeWrong says so when a wrong entry need not be a fault of its router.
func (m *member) describeWrong(dest int) string {
	const lately = 5 // In periods: longer than a silent neighbor takes to expire.
	l := m.lab
	cost, via := l.judge.Route(m.index, dest)
	has, excuse := m.console.Describe(l.route(dest, cost, via)), ""
	if o, found := m.wrongOffer(dest); found {
		has = l.describeOffer(o)
		switch {
		case l.network.Now().Sub(node.Later(m.changed[dest], l.journal.episode.disturbed)) < lately*l.config.Period:
			excuse = " (it may need more time, or be counting to infinity, as plain UDPRIP does)"
		case o.Made && o.Cost == m.links[dest] && l.condition(m, l.members[dest]) != Up:
			excuse = " (it keeps the link to a silent neighbor, which the protocol does not clearly forbid)"
		}
	}
	return fmt.Sprintf("%s to %s: has %s; should have %s%s", m.name, l.names.list[dest], has, l.describeReference(m.index, dest), excuse)
}

// toldRoute returns the lowest cost that the router tells anyone, and the next hops that
// split horizon gives away.
func (m *member) toldRoute(dest int) (cost node.Cost, via []int32, told bool) {
	audience := m.audience()
	for _, to := range audience {
		if o := m.offer(to, dest); o.Made && dest != m.index && to != dest && (!told || o.Cost < cost) {
			cost, told = o.Cost, true
		}
	}
	for _, to := range audience {
		if told && ((to == dest && m.links[to] == cost) || (to != dest && !m.offer(to, dest).Made)) {
			via = append(via, int32(to))
		}
	}
	return cost, via, told
}

// toldEntry has the cost "?" for a route that split horizon hides from every neighbor.
func (m *member) toldEntry(dest int) (e Entry) {
	cost, via, told := m.toldRoute(dest)
	if told {
		return Entry{Cost: m.lab.scale().Format(cost), Via: via}
	}
	if reference := m.lab.judge.Reference(); reference != nil && !m.isWrong(dest) {
		if _, via = reference.Route(m.index, dest); len(via) > 0 {
			e.Cost = "?"
		}
	}
	return e
}

func (m *member) toldRoutes() (routes []node.Route) {
	for dest := range m.lab.members {
		if cost, via, told := m.toldRoute(dest); told {
			routes = append(routes, m.lab.route(dest, cost, via))
		}
	}
	return routes
}
