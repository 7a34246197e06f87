package shell

import (
	"errors"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"

	"github.com/chzyer/readline"

	"udprip/internal/words"
)

// terminal is the prompt, and the writer that prints above it.
type terminal struct {
	mu        sync.Mutex
	editor    *readline.Instance
	prompting atomic.Bool
}

func (t *terminal) open(s *Shell) (err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.editor, err = readline.NewEx(&readline.Config{
		AutoComplete:      completer{s},
		HistorySearchFold: true,
		FuncGetWidth: func() int {
			if width := readline.GetScreenWidth(); width > 0 {
				return width
			}
			return 80 // At width zero, readline neither completes nor searches.
		},
	})
	return err
}

// restore stands in for the editor's Close, which waits for one more key.
func (t *terminal) restore() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.prompting.Swap(false) {
		t.editor.Clean()
	}
	_ = t.editor.Terminal.ExitRawMode()
}

func (t *terminal) read(prompt string) (string, error) {
	t.mu.Lock()
	t.editor.SetPrompt(prompt)
	t.prompting.Store(true)
	t.mu.Unlock()
	defer t.prompting.Store(false)
	line, err := t.editor.Readline()
	switch {
	case errors.Is(err, readline.ErrInterrupt) && line != "":
		return "", nil // Ctrl-C first clears the line.
	case err != nil:
		return "", ErrQuit
	}
	return line, nil
}

func (t *terminal) Write(text []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	// The editor draws its prompt a moment before it knows to redraw it.
	for t.prompting.Load() {
		if t.editor.Terminal.IsReading() {
			return t.editor.Write(text)
		}
		runtime.Gosched()
	}
	return os.Stdout.Write(text)
}

type completer struct{ shell *Shell }

// Do implements readline.AutoCompleter. It lists several candidates itself, for the
// editor's menu panics on a wide entry, and on output that arrives meanwhile.
func (c completer) Do(line []rune, cursor int) (endings [][]rune, typed int) {
	const most = 100
	partial, candidates := c.shell.table().complete(string(line[:cursor]))
	for _, candidate := range candidates {
		endings = append(endings, []rune(candidate[len(partial):]+" "))
	}
	if !slices.ContainsFunc(endings, func(ending []rune) bool { return ending[0] != endings[0][0] }) {
		return endings, len([]rune(partial)) // The editor inserts what they share.
	}
	if len(candidates) > most {
		candidates = append(candidates[:most], "…")
	}
	c.shell.Announce(strings.Join(candidates, "  "))
	return nil, 0
}

// complete returns the unfinished last word of a line, and what it could be.
// It parses the words before it, and sees what the parser asks for next.
func (t Table) complete(line string) (partial string, candidates []string) {
	partial = line
	for {
		_, rest, found, _ := words.Next(partial, "")
		if !found || rest == "" {
			break
		}
		partial = rest
	}
	partial = strings.TrimLeftFunc(partial, unicode.IsSpace)
	args := &Args{rest: line[:len(line)-len(partial)]}
	args.Command(t)
	var choices []string
	for _, source := range args.choices {
		choices = append(choices, source()...)
	}
	for _, choice := range choices {
		written := words.Quote(choice)
		fits := len(written) >= len(partial) && strings.EqualFold(written[:len(partial)], partial)
		if fits && (partial != "" || !strings.HasPrefix(choice, "--") || len(choices) == 1) {
			candidates = append(candidates, written)
		}
	}
	return partial, candidates
}
