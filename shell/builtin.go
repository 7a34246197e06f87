package shell

import (
	"context"
	"slices"

	"udprip/internal/display"
)

func (s *Shell) table() Table {
	quit := func(*Args) Action { return func(context.Context) error { return ErrQuit } }
	return slices.Concat(s.Commands(), Table{
		{Name: "quit", Help: "stop and exit", Parse: quit},
		{Name: "exit", Help: "another name for quit", Hidden: true, Parse: quit},
	}).WithHelp(s.Print)
}

// WithHelp returns the table with a help command for it, which calls show. A Shell
// does this itself; it is for a table that [Args.Command] reads within another.
func (t Table) WithHelp(show func(text string)) Table {
	var all Table
	help := func(a *Args) Action {
		topic := Optional(a, Command{}, all.find, all.names)
		return func(context.Context) error {
			if topic.Name == "" {
				show(all.describe())
			} else {
				show(topic.describe())
			}
			return nil
		}
	}
	all = slices.Concat(t, Table{
		{Name: "help", Usage: "[command]", Help: "list the commands, or show an example of one", Example: "help " + append(t.names(), "help")[0], Parse: help},
		{Name: "?", Usage: "[command]", Help: "another name for help", Hidden: true, Parse: help},
	})
	return all
}

func (t Table) describe() string {
	var rows [][]string
	for _, name := range t.names() {
		if c, _ := t.find(name); c.Help != "" && !c.Hidden {
			rows = append(rows, c.row())
		}
	}
	return display.Table(nil, rows)
}

func (c Command) row() []string { return []string{display.Strong(c.Name) + " " + c.Usage, c.Help} }

func (c Command) describe() string {
	text := display.Table(nil, [][]string{c.row()})
	if c.Example != "" {
		text += "\nfor example: " + display.Escape(c.Example)
	}
	return text
}
