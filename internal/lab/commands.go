package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/words"
	"udprip/shell"
)

// networkCommands touch nothing but the network.
func (l *Lab) networkCommands() shell.Table {
	a, b := l.exampleLink()
	return append(shell.Table{
		{Name: "at", Usage: "<router> <command>", Help: "run a router's command there: trace, send, add, del, neighbors, …", Example: "at " + a + " trace " + b, Parse: l.runAt},
		{Name: "cut", Usage: "<a> <b>", Help: "have a link lose everything, silently", Example: "cut " + a + " " + b, Parse: l.cut(true)},
		{Name: "mend", Usage: "<a> <b>", Help: "undo a cut", Example: "mend " + a + " " + b, Parse: l.cut(false)},
		{Name: "weight", Usage: "<a> <b> <weight> [back]", Help: "change or make a link", Example: "weight " + a + " " + b + " 5", Parse: l.weight},
		{Name: "link", Usage: "<a> <b> [--loss P] [--delay D] [--one-way]", Help: "make a link lossy, slow or one-way; alone, make it sound", Example: "link " + a + " " + b + " --loss 20% --delay 50ms", Parse: l.linkCommand},
		{Name: "kill", Usage: "<router>", Help: "crash a router", Example: "kill " + b, Parse: l.kill},
		{Name: "start", Usage: "<router>", Help: "start it afresh", Example: "start " + b, Parse: l.start},
		{Name: "settle", Usage: "[seconds] [--json]", Help: "run until every table is right", Example: "settle 60", Parse: l.settle},
	}, slices.Concat(l.buildCommands(a, b), l.clockCommands())...)
}

// exampleLink names the first router and a neighbor, as they would be typed.
func (l *Lab) exampleLink() (a, b string) {
	routers := l.config.Topology.Routers
	other := len(routers) - 1
	if links := routers[0].Links; len(links) > 0 {
		other = links[0].To
	}
	return words.Quote(routers[0].Name), words.Quote(routers[other].Name)
}

// PageCommands returns the rows that a page may run, beside the shell.
func (l *Lab) PageCommands() shell.Table {
	return append(l.takingTurns(l.networkCommands()), l.LessonCommands()...)
}

// Commands returns the lab's rows, with those of the router in use.
func (l *Lab) Commands() shell.Table {
	a, _ := l.exampleLink()
	rows := slices.Concat(l.networkCommands(), shell.Table{
		{Name: "use", Usage: "[router]", Help: "run the following commands at a router; alone, return to the lab", Example: "use " + a, Parse: l.use},
		{Name: "routes", Usage: "[router] [--json]", Help: "show every table, or one", Example: "routes " + a, Parse: l.routesCommand},
		{Name: "matrix", Usage: "[router] [--json]", Help: "show every router's costs, or one router's distance table", Example: "matrix " + a, Parse: l.matrixCommand},
		{Name: "links", Usage: "[--json]", Help: "show the links", Example: "links --json", Parse: console.Show(l.out, l.linksView)},
		{Name: "watch", Usage: "[packets] [router|off]", Help: "show route changes and loops as they happen; with packets, datagrams too", Example: "watch " + a, Parse: l.watchCommand},
		l.captureRow(),
		{Name: "say", Usage: "<text>", Help: "narrate, here and on the page", Example: "say Now a link fails.", Parse: l.say},
	}, l.added, shell.Table{console.Sleep(l.network)})
	if l.current != nil {
		return l.takingTurns(slices.Concat(l.current.Commands, rows))
	}
	for _, c := range l.first().Commands {
		c.Parse, c.Hidden, c.Example = l.needsRouter(c), true, "at "+a+" "+c.Example
		rows = append(rows, c)
	}
	return l.takingTurns(rows)
}

// first returns a router that stands for all.
func (l *Lab) first() *member {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.members[max(0, slices.IndexFunc(l.members, func(m *member) bool { return m.state != Removed }))]
}

// AddCommand gives the shell another row, before it runs.
func (l *Lab) AddCommand(c shell.Command) { l.added = append(l.added, c) }

// OptionalRouter reads a router's name as its index, which is -1 if it is left out.
func (l *Lab) OptionalRouter(a *shell.Args) int {
	return shell.Optional(a, -1, l.names.find, l.names.Known)
}

func (l *Lab) takingTurns(rows shell.Table) shell.Table {
	for i, row := range rows {
		rows[i].Parse = func(a *shell.Args) shell.Action { return l.inTurn(l.recorded(row.Parse(a))) }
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

// needsRouter answers a router's command, given to the lab, with the line to type.
func (l *Lab) needsRouter(c shell.Command) func(*shell.Args) shell.Action {
	return func(a *shell.Args) shell.Action {
		var rest string
		if a.More() {
			rest = a.Text("")
		}
		return func(context.Context) error {
			where, line := l.guessRouter(c, rest)
			return fmt.Errorf("%q is a router's command: say where, as in `at %s %s`, or first `use %[2]s`", c.Name, words.Quote(where.name), line)
		}
	}
}

// guessRouter takes `trace A B` for `at A trace B`, and `trace B` for a trace from
// the first router.
func (l *Lab) guessRouter(c shell.Command, rest string) (where *member, line string) {
	fits := func(m *member, line string) bool {
		_, err := m.Commands.Parse(line)
		return err == nil
	}
	first, after, _, _ := words.Next(rest, "")
	if m, err := l.find(first); err == nil && fits(m, c.Name+after) {
		return m, c.Name + after
	}
	if line = strings.TrimSpace(c.Name + " " + rest); !fits(l.first(), line) {
		line = c.Example
	}
	return l.first(), line
}

func (l *Lab) routesCommand(a *shell.Args) shell.Action {
	var only *member
	all := console.Show(l.out, func() (v console.View, err error) {
		if only == nil {
			return l.routesView(), nil
		}
		return l.tableView(only)
	})(a)
	only = shell.Optional(a, nil, l.find, l.names.Known)
	return all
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
		return a.Command(m.Commands.WithHelp(l.out.Print))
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

func (l *Lab) kill(a *shell.Args) shell.Action {
	m := l.member(a)
	return func(context.Context) error {
		if m.guest != nil {
			return m.guest.kill()
		}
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
		case m.port != nil, m.guest != nil && m.guest.runs():
			return fmt.Errorf("%s is running already", m.name)
		case m.guest != nil:
			return m.guest.launch()
		case m.outside:
			return m.absence()
		}
		p, err := m.open()
		if err != nil {
			return err
		}
		return m.start(p)
	}
}
