package shell

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/words"
)

// Command is one row of a Table.
type Command struct {
	Name string
	// Usage shows the arguments, as in "<ip> [seconds]".
	Usage string
	Help  string
	// Example is a whole line, which "help <command>" shows.
	Example string
	// Hidden leaves it out of help's list, as an empty Help does.
	Hidden bool
	// Parse reads the arguments and returns what to do. It must change nothing,
	// for it also serves to check files and to complete lines. Its Action is
	// run only if all arguments were good.
	Parse func(*Args) Action
}

// Action is a command that is ready to run. Its context ends on Ctrl-C.
type Action func(context.Context) error

// ErrQuit is what an Action returns to end the shell.
var ErrQuit = errors.New("quit")

// Table is a set of commands. Of two with the same name, the first counts.
type Table []Command

// Parse turns a line into an Action, which is nil for a line without a command.
func (t Table) Parse(line string) (Action, error) {
	args := &Args{rest: line}
	if !args.More() {
		return nil, args.err
	}
	action := args.Command(t)
	if args.err != nil {
		return nil, args.err
	}
	return action, nil
}

func (t Table) find(name string) (Command, error) {
	i := slices.IndexFunc(t, func(c Command) bool { return strings.EqualFold(c.Name, name) })
	if i < 0 {
		hint := display.Suggest(name, t.names())
		if hint == "" {
			hint = `; "help" lists them`
		}
		return Command{}, fmt.Errorf("unknown command %s%s", display.Quote(name), hint)
	}
	return t[i], nil
}

func (t Table) names() []string {
	var names []string
	for _, c := range t {
		if !slices.Contains(names, c.Name) {
			names = append(names, c.Name)
		}
	}
	return names
}

func (c Command) synopsis() string { return strings.TrimSpace(c.Name + " " + c.Usage) }

// Args is the rest of a line. After the first fault, reading gives zero values,
// and the line fails with that fault.
type Args struct {
	rest    string
	err     error
	command Command
	// choices collects the sources of what could stand at the end of the line.
	choices []func() []string
}

// Arg reads one word with parse. What names it in errors, and choices, which
// may be nil, gives its completions.
func Arg[T any](a *Args, what string, parse func(string) (T, error), choices func() []string) T {
	var value T
	if a.err != nil {
		return value
	}
	word, rest, found, err := words.Next(a.rest, "")
	switch {
	case found:
		a.rest = rest
		value, a.err = parse(word)
	case err != nil:
		a.err = err
	default:
		a.offer(choices)
		a.missing(what)
	}
	return value
}

// Optional is Arg for a word that may be left out, in favour of fallback.
func Optional[T any](a *Args, fallback T, parse func(string) (T, error), choices func() []string) T {
	if a.More() {
		return Arg(a, "", parse, nil)
	}
	a.offer(choices)
	return fallback
}

func (a *Args) offer(choices func() []string) {
	if a.err == nil && choices != nil {
		a.choices = append(a.choices, choices)
	}
}

func (a *Args) missing(what string) {
	a.err = fmt.Errorf("%q needs %s: %s", a.command.Name, what, a.command.synopsis())
}

// More reports whether another word follows.
func (a *Args) More() bool {
	if a.err != nil {
		return false
	}
	var found bool
	_, _, found, a.err = words.Next(a.rest, "")
	return found
}

// Flag takes a word such as "--json" from anywhere in the rest of the line, and
// reports whether it was there.
func (a *Args) Flag(name string) bool {
	for rest := a.rest; a.err == nil; {
		word, after, found, _ := words.Next(rest, "")
		if !found {
			break
		}
		if strings.EqualFold(word, name) {
			a.rest = a.rest[:len(a.rest)-len(rest)] + " " + after
			return true
		}
		rest = after
	}
	a.offer(func() []string { return []string{name} })
	return false
}

// Text reads the rest of the line as it was written.
func (a *Args) Text(what string) string {
	text, found := words.Text(a.rest)
	if !found && a.err == nil {
		a.missing(what)
	}
	a.rest = ""
	return text
}

// Command reads the rest of the line as a command of the table.
func (a *Args) Command(t Table) Action {
	command := Arg(a, "a command", t.find, t.names)
	if a.err != nil {
		return nil
	}
	a.command = command
	action := command.Parse(a)
	if a.More() {
		word, _, _, _ := words.Next(a.rest, "")
		a.err = fmt.Errorf("%s is one word too many: %s", display.Quote(word), a.command.synopsis())
	}
	return action
}
