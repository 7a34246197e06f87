// Package shell is a command language: one [Table] of commands, served at a
// readline prompt, from a pipe and from startup files.
package shell

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/chzyer/readline"

	"udprip/internal/display"
	"udprip/internal/textfile"
)

// Shell reads commands and writes output.
type Shell struct {
	// Commands returns the commands in force. The Shell adds help and quit.
	Commands func() Table
	// Prompt returns the prompt for a terminal.
	Prompt func() string
	// Echo prints each piped line after the prompt, which makes a transcript.
	Echo bool
	// OnEnter, if set, returns the command that an empty line at a terminal stands for.
	OnEnter func() string

	in       io.Reader
	terminal *terminal // Nil unless a person types and reads.
	out, log *queue
	failures int
}

// New returns a Shell that reads in, prints to out and logs to log. It is
// interactive if it has the process's standard input and output, and both are a
// terminal. Call Close when done.
func New(in io.Reader, out, log io.Writer) *Shell {
	s := &Shell{in: in, Commands: func() Table { return nil }, Prompt: func() string { return "> " }}
	if in == os.Stdin && isTerminal(in) {
		if inBackground() {
			s.in = io.MultiReader() // Reading would stop the process.
		} else if out == os.Stdout && isTerminal(out) {
			s.terminal = &terminal{}
		}
	}
	together := sameFile(out, log) || (s.terminal != nil && isTerminal(log))
	if s.terminal != nil {
		out = s.terminal
	}
	s.out = newQueue(out)
	if s.log = s.out; !together {
		s.log = newQueue(log)
	}
	return s
}

func isTerminal[Stream comparable](stream Stream) bool {
	file, ok := any(stream).(*os.File)
	return ok && readline.IsTerminal(int(file.Fd()))
}

func sameFile(a, b io.Writer) bool {
	stat := func(w io.Writer) (info os.FileInfo) {
		if file, ok := w.(*os.File); ok {
			info, _ = file.Stat()
		}
		return info
	}
	return a == b || os.SameFile(stat(a), stat(b))
}

// Interactive reports whether a person types at a prompt.
func (s *Shell) Interactive() bool { return s.terminal != nil }

// Failures returns how many lines have failed.
func (s *Shell) Failures() int { return s.failures }

// Script is a startup file that has been checked.
type Script struct{ steps []step }

type step struct {
	file   string
	line   int
	action Action
}

// Load reads a startup file. It runs nothing, and reports its bad lines.
func (s *Shell) Load(path string) (Script, error) {
	const mostErrors = 10
	file, err := textfile.Read(path)
	if err != nil {
		return Script{}, err
	}
	var script Script
	var faults []error
	table := s.table()
	for number, line := range file.Lines {
		action, err := table.Parse(line)
		if len(line) > textfile.MaxLine {
			err = textfile.ErrLongLine
		}
		if err != nil {
			if faults = append(faults, file.Errorf(number, "%w", err)); len(faults) == mostErrors {
				break
			}
		} else if action != nil {
			script.steps = append(script.steps, step{path, number, action})
		}
	}
	return script, errors.Join(faults...)
}

// Run runs the script, and then the commands of the input. A line that fails
// is logged, and the next one follows. Run returns io.EOF when piped input
// ends, and nil on quit, on Ctrl-C or Ctrl-D at the prompt, and when ctx ends.
func (s *Shell) Run(ctx context.Context, startup Script) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for _, step := range startup.steps {
		if !s.perform(ctx, step) {
			return nil
		}
	}
	read, file := textfile.NewReader(s.in).Line, "stdin"
	if s.terminal != nil {
		if err := s.terminal.open(s); err != nil {
			return err
		}
		defer s.terminal.restore()
		read = func() (string, error) { return s.terminal.read(s.Prompt()) }
	}
	if s.terminal != nil || s.Echo {
		file = "" // The line stands right above its error.
	}
	for number := 1; ; number++ {
		if s.terminal != nil {
			s.out.drain(ctx)
		}
		line, err := readUntil(ctx, read)
		var action Action
		switch {
		case errors.Is(err, ErrQuit):
			return nil
		case err == nil:
			if s.terminal != nil && s.OnEnter != nil && strings.TrimSpace(line) == "" {
				line = s.OnEnter()
			}
			action, err = s.table().Parse(line)
			s.echo(line, action != nil || err != nil)
		case !errors.Is(err, textfile.ErrLongLine):
			return io.EOF
		}
		if err != nil {
			action = func(context.Context) error { return err }
		}
		if action != nil && !s.perform(ctx, step{file, number, action}) {
			return nil
		}
	}
}

func (s *Shell) echo(line string, isCommand bool) {
	if s.Echo && s.terminal == nil {
		if line = display.Escape(line); isCommand {
			line = s.Prompt() + line
		}
		s.Print(line)
	}
}

// readUntil abandons the read when ctx ends: reading a file cannot be cancelled.
func readUntil(ctx context.Context, read func() (string, error)) (string, error) {
	var line string
	done := make(chan error, 1)
	go func() {
		var err error
		line, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return line, err
	case <-ctx.Done():
		return "", ErrQuit
	}
}

// perform runs one step, and reports whether to go on.
func (s *Shell) perform(ctx context.Context, step step) bool {
	running := ctx
	if s.terminal != nil {
		var stop context.CancelFunc
		running, stop = signal.NotifyContext(ctx, os.Interrupt)
		defer stop()
	}
	err := step.action(running)
	switch {
	case errors.Is(err, ErrQuit) || ctx.Err() != nil:
		return false
	case running.Err() != nil:
		s.Log(" interrupted")
	case err != nil:
		s.failures++
		if step.file != "" {
			err = &textfile.Error{File: step.file, Line: step.line, Err: err}
		}
		s.Log(err.Error())
	}
	s.out.throttle(ctx)
	return true
}

// Print writes a command's output as one or more lines. It loses nothing: if
// the reader falls far behind, the next command waits.
func (s *Shell) Print(text string) { s.out.put(text+"\n", false) }

// Pace waits while the reader is far behind, until ctx ends. A command that prints
// without end calls it now and then, so that its output does not fill the memory.
func (s *Shell) Pace(ctx context.Context) { s.out.throttle(ctx) }

// Progress shows a line at a terminal, until the next call replaces it. A
// command ends by showing the empty line.
func (s *Shell) Progress(line string) {
	if s.terminal != nil {
		s.out.put("\x1b[2K"+display.Escape(line)+"\r", true)
	}
}

// Announce writes one line that arrived unasked, with its control characters
// escaped. It may be called from any goroutine and never blocks: if the reader
// falls far behind, the line is dropped.
func (s *Shell) Announce(line string) { s.out.put(display.Escape(line)+"\n", true) }

// Log is Announce for the log.
func (s *Shell) Log(line string) {
	line = display.Escape(line)
	if s.terminal != nil && s.log == s.out {
		line = display.Warn(line)
	}
	s.log.put(line+"\n", true)
}

// Dropped returns how many lines Announce and Log have dropped.
func (s *Shell) Dropped() uint64 {
	if s.log == s.out {
		return s.out.dropped.Load()
	}
	return s.out.dropped.Load() + s.log.dropped.Load()
}

// Close writes the output that is left. It gives up on a reader that has taken
// nothing for a second, once ctx has ended.
func (s *Shell) Close(ctx context.Context) {
	s.out.drain(ctx)
	s.log.drain(ctx)
}
