package shell

import (
	"context"

	"udprip/internal/display"
)

func (s *Shell) builtins() Table {
	quit := func(*Args) Action { return func(context.Context) error { return ErrQuit } }
	return Table{
		{Name: "help", Usage: "[command]", Help: "list the commands", Parse: s.help},
		{Name: "quit", Help: "stop and exit", Parse: quit},
		{Name: "exit", Parse: quit}, // Without Help, it is not listed.
	}
}

func (s *Shell) help(a *Args) Action {
	table := s.table()
	topic := Optional(a, Command{}, table.find, table.names)
	return func(context.Context) error {
		var rows [][]string
		for _, name := range table.names() {
			c, _ := table.find(name)
			if c.Name == topic.Name || (topic.Name == "" && c.Help != "") {
				rows = append(rows, []string{display.Strong(c.Name) + " " + c.Usage, c.Help})
			}
		}
		s.Print(display.Table(nil, rows))
		return nil
	}
}
