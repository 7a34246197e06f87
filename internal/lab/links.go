package lab

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"udprip/internal/console"
	"udprip/internal/fabric"
	"udprip/internal/judge"
	"udprip/internal/node"
	"udprip/internal/words"
	"udprip/rip"
	"udprip/shell"
)

// link is a link between the routers with indexes a and b, where a < b. A
// weight of zero means that this end does not have it.
type link struct {
	a, b         int
	weight, back node.Cost
	state        LinkCondition
}

// LinkCondition is whether a link works.
type LinkCondition string

// A link is down if an end is killed or has deleted it.
const (
	Up     LinkCondition = "up"
	Cut    LinkCondition = "cut"
	OneWay LinkCondition = "one-way"
	Down   LinkCondition = "down"
)

// allLinks needs the lock.
func (l *Lab) allLinks() (list []link) {
	known := map[[2]int]bool{}
	for _, m := range l.members {
		for _, links := range []weights{m.startup, m.links} {
			for to := range links {
				known[[2]int{min(m.index, to), max(m.index, to)}] = true
			}
		}
	}
	for _, ends := range slices.SortedFunc(maps.Keys(known), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		a, b := l.members[ends[0]], l.members[ends[1]]
		list = append(list, link{a.index, b.index, a.weightTo(b), b.weightTo(a), l.condition(a, b)})
	}
	return list
}

func (l *Lab) carries(from, to int) bool { return l.links.Fault(from, to).Carries() }

func (l *Lab) condition(a, b *member) LinkCondition {
	there, back := l.carries(a.index, b.index), l.carries(b.index, a.index)
	switch {
	case !there && !back:
		return Cut
	case a.links[b.index] == 0 || b.links[a.index] == 0:
		return Down
	case there != back:
		return OneWay
	}
	return Up
}

// weightTo is a link's weight at this end, or what a start would make it. It needs the lock.
func (m *member) weightTo(other *member) node.Cost {
	if m.state == Killed {
		return m.startup[other.index]
	}
	return m.links[other.index]
}

// usableArcs returns what routes should lead over. A router that cannot notice a
// one-way link goes on using it for as long as it hears the other end.
func (l *Lab) usableArcs() [][]judge.Arc {
	arcs := make([][]judge.Arc, len(l.members))
	for from, m := range l.members {
		for _, to := range slices.Sorted(maps.Keys(m.links)) {
			c := l.condition(m, l.members[to])
			notices := l.plan.NoticesOneWay && !m.showsTable() && !l.members[to].showsTable()
			if c == Up || (c == OneWay && !notices && l.carries(to, from)) {
				arcs[from] = append(arcs[from], judge.Arc{To: int32(to), Weight: m.links[to]})
			}
		}
	}
	if l.plan.AvoidsLoss {
		return l.withoutLossy(arcs)
	}
	return arcs
}

// withoutLossy leaves out each link that loses half of its round trips, if clean links also join its ends.
func (l *Lab) withoutLossy(arcs [][]judge.Arc) [][]judge.Arc {
	isLossy := func(from int, a judge.Arc) bool {
		there, back := l.links.Fault(from, int(a.To)), l.links.Fault(int(a.To), from)
		return there.Cut || back.Cut || (1-there.Loss)*(1-back.Loss) <= 0.5
	}
	island := make([]int, len(arcs))
	var visit func(router, mark int)
	visit = func(router, mark int) {
		if island[router] != 0 {
			return
		}
		island[router] = mark
		for _, a := range arcs[router] {
			if !isLossy(router, a) {
				visit(int(a.To), mark)
			}
		}
	}
	for router := range arcs {
		visit(router, router+1)
	}
	for from := range arcs {
		arcs[from] = slices.DeleteFunc(arcs[from], func(a judge.Arc) bool { return isLossy(from, a) && island[from] == island[a.To] })
	}
	return arcs
}

// changeFaults edits the two directions of a link.
func (l *Lab) changeFaults(a, b *member, edit func(there, back *fabric.Fault)) error {
	var exists bool
	l.locked(func() { exists = a.weightTo(b)+b.weightTo(a) > 0 || l.condition(a, b) == Cut })
	if !exists {
		return fmt.Errorf("there is no link between %s and %s", a.name, b.name)
	}
	if a.outside && b.outside && a.guest == nil {
		return fmt.Errorf("%s and %s both run outside the lab, which cannot come between them; start them with --run", a.name, b.name)
	}
	there, back := l.links.Fault(a.index, b.index), l.links.Fault(b.index, a.index)
	edit(&there, &back)
	l.disturb(l.network.Now(), func() {
		l.setFault(a.index, b.index, there)
		l.setFault(b.index, a.index, back)
	})
	return nil
}

func (l *Lab) setFault(from, to int, fault fabric.Fault) {
	carried := l.carries(from, to)
	l.links.SetFault(from, to, fault)
	if !carried {
		l.judge.LoopsAcross(from, to, l.loopFound)
	}
}

func (l *Lab) cut(cut bool) func(*shell.Args) shell.Action {
	return func(args *shell.Args) shell.Action {
		a, b := l.pair(args)
		return func(context.Context) error {
			return l.changeFaults(a, b, func(there, back *fabric.Fault) { there.Cut, back.Cut = cut, cut })
		}
	}
}

func (l *Lab) linkCommand(args *shell.Args) shell.Action {
	oneWay := args.Flag("--one-way")
	a, b := l.pair(args)
	fault, given := l.links.Usual(), false
	options := []string{"--loss", "--delay"}
	for args.More() {
		given = true
		if shell.Arg(args, "", words.OneOf(options), nil) == "--loss" {
			fault.Loss = shell.Arg(args, "a share after --loss", words.Share, nil)
		} else {
			fault.Delay = shell.Arg(args, "a time after --delay", console.ParseSeconds, nil)
		}
	}
	shell.Optional(args, "", words.OneOf(options), func() []string { return options }) // For Tab.
	return func(context.Context) error {
		return l.changeFaults(a, b, func(there, back *fabric.Fault) {
			*there = fault
			switch {
			case !oneWay:
				*back = fault
			case !given:
				back.Cut = true
			}
		})
	}
}

func (l *Lab) weight(args *shell.Args) shell.Action {
	a, b := l.pair(args)
	weight := shell.Arg(args, "a weight", l.scale().Parse, nil)
	back := shell.Optional(args, weight, l.scale().Parse, nil)
	return func(ctx context.Context) error {
		l.raiseCap(max(weight, back))
		return errors.Join(l.setWeight(ctx, a, b, weight), l.setWeight(ctx, b, a, back))
	}
}

func (l *Lab) setWeight(ctx context.Context, from, to *member, weight node.Cost) error {
	l.locked(func() {
		from.startup[to.index] = weight
		l.outdate()
	})
	switch {
	case from.guest != nil && from.guest.runs():
		return from.guest.add(ctx, to, weight)
	case from.outside && from.guest == nil:
		from.noteLink(l.network.Now(), to.console.ID, weight)
		l.out.Log(fmt.Sprintf("at %s, type: add %s %d", from.name, to.addr().Addr(), weight))
	case from.port != nil:
		return from.do(func(_ node.Router, now time.Time) error { return from.add(now, to.index, weight) })
	}
	return nil
}

// raiseCap keeps the cost cap above every path, now that a link has this weight.
func (l *Lab) raiseCap(weight node.Cost) {
	bound := 2 * weight
	l.locked(func() {
		for _, m := range l.members {
			bound += max(heaviest(m.startup), heaviest(m.links))
		}
		l.costBound = bound
	})
	bound = min(bound, rip.CostLimit)
	if bound <= l.maxCost || l.config.MaxCost != 0 {
		return
	}
	l.locked(func() {
		l.maxCost = bound
		l.outdate()
	})
	for _, m := range l.members {
		if m.SetMaxCost != nil {
			_ = m.do(func(_ node.Router, now time.Time) error { return m.SetMaxCost(now, bound) }) // One that starts later gets it then.
		}
	}
}

func heaviest(links weights) (weight node.Cost) {
	for _, w := range links {
		weight = max(weight, w)
	}
	return weight
}
