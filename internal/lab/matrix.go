package lab

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/shell"
)

// mostMarked is the largest lab that pays for knowing what has just changed, outside lock step.
const mostMarked = 200

// cell is one router's route to one destination.
type cell struct{ router, dest int }

type oldRoute struct {
	cost node.Cost
	via  []int32
}

// noteBefore keeps a route that is about to change. It needs the lock, as the next two do.
func (l *Lab) noteBefore(router, dest int) {
	if l.unmarked {
		l.unmarked = false
		clear(l.before)
	}
	if _, noted := l.before[cell{router, dest}]; !noted {
		cost, via := l.judge.Route(router, dest)
		l.before[cell{router, dest}] = oldRoute{cost, via}
	}
}

// justChanged reports whether the latest command or round has left a route other than it was.
func (l *Lab) justChanged(router, dest int) bool {
	old, noted := l.before[cell{router, dest}]
	cost, via := l.judge.Route(router, dest)
	return noted && (!slices.Equal(old.via, via) || (len(via) > 0 && old.cost != cost))
}

func (l *Lab) costText(cost node.Cost, via []int32) string {
	if len(via) == 0 {
		return console.Infinity
	}
	return l.scale().Format(cost)
}

func (l *Lab) describeRound() string {
	const most = 20
	l.refreshReference()
	l.mu.Lock()
	defer l.mu.Unlock()
	changed := slices.DeleteFunc(slices.Collect(maps.Keys(l.before)), func(c cell) bool { return !l.justChanged(c.router, c.dest) })
	if len(changed) == 0 && l.judge.Wrong() > 0 {
		return fmt.Sprintf("round %d: no route changed, but the routers are not done", l.roundCount())
	}
	if len(changed) == 0 {
		return fmt.Sprintf("round %d: no route changed", l.roundCount())
	}
	slices.SortFunc(changed, func(a, b cell) int { return cmp.Or(a.router-b.router, a.dest-b.dest) })
	lines := []string{fmt.Sprintf("round %d: %s changed", l.roundCount(), display.Count(len(changed), "route"))}
	for _, c := range changed[:min(most, len(changed))] {
		old := l.before[c]
		cost, via := l.judge.Route(c.router, c.dest)
		line := fmt.Sprintf("  %s to %s: %s → %s", l.names.list[c.router], l.names.list[c.dest], l.costText(old.cost, old.via), l.costText(cost, via))
		hops := strings.Join(l.names.all(via), ", ")
		switch {
		case len(via) > 0 && len(old.via) > 0 && cost == old.cost:
			line = fmt.Sprintf("  %s to %s: still %s, now via %s", l.names.list[c.router], l.names.list[c.dest], l.costText(cost, via), hops)
		case len(via) > 0:
			line += " via " + hops
		}
		lines = append(lines, display.Escape(line))
	}
	if len(changed) > most {
		lines = append(lines, fmt.Sprintf("  and %d more", len(changed)-most))
	}
	return strings.Join(lines, "\n")
}

func (l *Lab) matrixCommand(a *shell.Args) shell.Action {
	var only *member
	show := console.Show(l.out, func() (v console.View, err error) {
		if only == nil {
			return l.matrixView(), nil
		}
		dests := l.idsOf(func(m *member) bool { return m.state != Removed })
		err = only.do(func(r node.Router, _ time.Time) error { v = only.console.DistanceView(r, dests); return nil })
		return v, err
	})(a)
	only = shell.Optional(a, nil, l.find, l.names.Known)
	return show
}

func (l *Lab) idsOf(wanted func(*member) bool) (ids []node.ID) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, m := range l.members {
		if wanted(m) {
			ids = append(ids, m.console.ID)
		}
	}
	return ids
}

func (l *Lab) matrixView() console.View {
	rows := l.idsOf(func(m *member) bool { return m.port != nil })
	dests := l.idsOf(func(m *member) bool { return m.state != Removed })
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.members[0].console.CostsView(rows, dests, func(from, to node.ID) (cost node.Cost, known, changed bool) {
		router, dest := l.at(from).index, l.at(to).index
		if router == dest {
			return 0, true, false
		}
		cost, via := l.judge.Route(router, dest)
		return cost, len(via) > 0, l.justChanged(router, dest)
	})
}
