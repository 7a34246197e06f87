package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/words"
	"udprip/shell"
)

// networkCommands touch nothing but the network.
func (l *Lab) networkCommands() shell.Table {
	return append(shell.Table{
		{Name: "at", Usage: "<router> <command>", Help: "run a router's command there: trace, send, add, del, neighbors, …", Parse: l.runAt},
		{Name: "cut", Usage: "<a> <b>", Help: "have a link lose everything, silently", Parse: l.cut(true)},
		{Name: "mend", Usage: "<a> <b>", Help: "undo a cut", Parse: l.cut(false)},
		{Name: "weight", Usage: "<a> <b> <weight> [back]", Help: "change or make a link", Parse: l.weight},
		{Name: "kill", Usage: "<router>", Help: "crash a router", Parse: l.kill},
		{Name: "start", Usage: "<router>", Help: "start it afresh", Parse: l.start},
		{Name: "settle", Usage: "[seconds] [--json]", Help: "run until every table is right", Parse: l.settle},
	}, l.clockCommands()...)
}

// PageCommands returns the rows that a page may run, beside the shell.
func (l *Lab) PageCommands() shell.Table { return l.takingTurns(l.networkCommands()) }

// Commands returns the lab's rows, with those of the router in use.
func (l *Lab) Commands() shell.Table {
	rows := append(l.networkCommands(), shell.Table{
		{Name: "use", Usage: "[router]", Help: "run the following commands there, or no longer", Parse: l.use},
		{Name: "routes", Usage: "[--json]", Help: "show every table", Parse: console.Show(l.out, l.routesView)},
		{Name: "links", Usage: "[--json]", Help: "show the links", Parse: console.Show(l.out, l.linksView)},
		{Name: "watch", Usage: "[router|off]", Help: "show route changes and loops as they happen", Parse: l.watchCommand},
		{Name: "draw", Usage: "<file> [destination]", Help: "write a picture, as .svg or .dot", Parse: l.draw},
		console.Sleep(l.network),
	}...)
	if l.current != nil {
		return l.takingTurns(slices.Concat(l.current.commands, rows))
	}
	for _, c := range l.members[0].commands {
		rows = append(rows, shell.Command{Name: c.Name, Parse: l.needsRouter(c)})
	}
	return l.takingTurns(rows)
}

func (l *Lab) takingTurns(rows shell.Table) shell.Table {
	for i, row := range rows {
		rows[i].Parse = func(a *shell.Args) shell.Action { return l.inTurn(row.Parse(a)) }
	}
	return rows
}

// Prompt names the router in use.
func (l *Lab) Prompt() string {
	name := "lab"
	if l.current != nil {
		name = display.Escape(l.current.name)
	}
	return display.Name(name) + "> "
}

func (l *Lab) needsRouter(c shell.Command) func(*shell.Args) shell.Action {
	return func(a *shell.Args) shell.Action {
		if a.More() {
			a.Text("")
		}
		return func(context.Context) error {
			first := words.Quote(l.members[0].name)
			return fmt.Errorf("%q is a router's command: say where, as in `at %s %s %s`, or first `use %s`", c.Name, first, c.Name, c.Usage, first)
		}
	}
}

func (l *Lab) member(a *shell.Args) *member { return shell.Arg(a, "a router", l.find, l.names.Known) }

func (l *Lab) pair(a *shell.Args) (first, second *member) {
	first = l.member(a)
	return first, shell.Arg(a, "a second router", func(word string) (*member, error) {
		m, err := l.find(word)
		if m == first {
			err = errors.New("a link needs two different routers")
		}
		return m, err
	}, l.names.Known)
}

func (l *Lab) runAt(a *shell.Args) shell.Action {
	if m := l.member(a); m != nil {
		return a.Command(m.commands)
	}
	return nil
}

func (l *Lab) use(a *shell.Args) shell.Action {
	m := shell.Optional(a, nil, l.find, l.names.Known)
	return func(context.Context) error {
		l.current = m
		return nil
	}
}

func (l *Lab) cut(cut bool) func(*shell.Args) shell.Action {
	return func(args *shell.Args) shell.Action {
		a, b := l.pair(args)
		return func(context.Context) (err error) {
			l.disturb(l.network.Now(), func() {
				switch wasCut := l.observer.isCut(a.index, b.index); {
				case !wasCut && l.weightOf(a, b)+l.weightOf(b, a) == 0:
					err = fmt.Errorf("there is no link between %s and %s", a.name, b.name)
				case wasCut != cut:
					l.observer.setCut(a.index, b.index, cut)
					l.observer.loopsAcross(a.index, b.index, l.loopFound)
				}
			})
			return err
		}
	}
}

// weightOf is a link's weight at one end, or what a start would make it. The
// lock must be held.
func (l *Lab) weightOf(from, to *member) console.Cost {
	if l.observer.states[from.index] == killed {
		return from.startup[to.index]
	}
	return l.observer.links[from.index][to.index]
}

func (l *Lab) weight(args *shell.Args) shell.Action {
	a, b := l.pair(args)
	parse := l.config.Topology.Scale.Parse
	weight := shell.Arg(args, "a weight", parse, nil)
	back := shell.Optional(args, weight, parse, nil)
	return func(context.Context) error {
		l.raiseCap(max(weight, back))
		return errors.Join(l.setWeight(a, b, weight), l.setWeight(b, a, back))
	}
}

func (l *Lab) setWeight(from, to *member, weight console.Cost) error {
	l.locked(func() {
		from.startup[to.index] = weight
		l.observer.outdate()
	})
	switch {
	case from.outside:
		l.disturb(l.network.Now(), func() { l.observer.setLink(from.index, to.index, weight) })
		l.out.Log(fmt.Sprintf("at %s, type: add %s %d", from.name, to.addr().Addr(), weight))
	case from.host != nil:
		return from.do(func(r console.Router, now time.Time) error { return r.Add(now, l.names.peer(to.index), weight) })
	}
	return nil
}

func (l *Lab) kill(a *shell.Args) shell.Action {
	m := l.member(a)
	return func(context.Context) error {
		if err := m.absence(); err != nil {
			return err
		}
		l.disturb(l.network.Now(), func() {})
		return m.kill()
	}
}

func (l *Lab) start(a *shell.Args) shell.Action {
	m := l.member(a)
	return func(context.Context) error {
		switch {
		case m.outside:
			return m.absence()
		case m.host != nil:
			return fmt.Errorf("%s is running already", m.name)
		}
		p, err := m.attach()
		if err != nil {
			return err
		}
		return m.start(p)
	}
}

func (l *Lab) watchCommand(a *shell.Args) shell.Action {
	who := shell.Optional(a, func(*member) bool { return true }, func(word string) (func(*member) bool, error) {
		watched, err := l.find(word)
		if err != nil && strings.EqualFold(word, "off") {
			return nil, nil
		}
		return func(m *member) bool { return m == watched }, err
	}, l.names.Known)
	return func(context.Context) error {
		l.watch(who)
		return nil
	}
}
