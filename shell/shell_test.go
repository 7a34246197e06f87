package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// repeater has one command: repeat <count> [--loud] <text>.
func repeater(in string, out, log io.Writer) *Shell {
	s := New(strings.NewReader(in), out, log)
	s.Commands = func() Table {
		return Table{{Name: "repeat", Usage: "<count> <text>", Help: "say it again", Parse: func(a *Args) Action {
			loud := a.Flag("--loud")
			count := Arg(a, "a count", strconv.Atoi, func() []string { return []string{"10", "12", "two words"} })
			text := a.Text("a text")
			return func(context.Context) error {
				if loud {
					text = strings.ToUpper(text)
				}
				s.Print(strings.Repeat(text, count))
				return nil
			}
		}}}
	}
	return s
}

func TestABadLineIsLoggedAndTheNextRuns(t *testing.T) {
	var out, log strings.Builder
	s := repeater("REPEAT 2 a\nrepaet\nrepeat\n\nquit now\nrepeat 1 --loud b # c\nhelp repeat", &out, &log)
	Equal(t, errors.Is(s.Run(t.Context(), Script{}), io.EOF), true)
	s.Close(t.Context())
	Equal(t, out.String(), "aa\nB\nrepeat <count> <text>  say it again\n")
	Equal(t, log.String(), `stdin:2: unknown command "repaet"; did you mean "repeat"?
stdin:3: "repeat" needs a count: repeat <count> <text>
stdin:5: "now" is one word too many: quit
`)
	Equal(t, s.Failures(), 3)
}

func TestLoadReportsEveryBadLineAndRunsNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s.txt")
	Must(t, os.WriteFile(path, []byte("repeat 1 a\nrepeat x a\n\nnope"), 0o600))
	var out strings.Builder
	s := repeater("", &out, &out)
	_, err := s.Load(path)
	Fails(t, err, `s.txt:2: `, `s.txt:4: unknown command "nope"`)
	s.Close(t.Context())
	Equal(t, out.String(), "")
}

func TestBlockedOutputDropsAnnouncementsButNotCommandOutput(t *testing.T) {
	reader, writer := io.Pipe()
	s := repeater("repeat 3 kept", writer, io.Discard)
	for s.Dropped() == 0 {
		s.Announce(strings.Repeat("x", 1000))
	}
	Equal(t, errors.Is(s.Run(t.Context(), Script{}), io.EOF), true)
	go func() {
		s.Close(t.Context())
		writer.Close()
	}()
	out, _ := io.ReadAll(reader)
	Equal(t, strings.HasSuffix(string(out), "x\nkeptkeptkept\n"), true)
}

func TestCompletionFollowsTheParser(t *testing.T) {
	table := repeater("", io.Discard, io.Discard).table()
	for line, want := range map[string]string{
		"re": "[repeat]", "RE": "[repeat]", "repeat ": `[10 12 "two words"]`, "repeat 1": "[10 12]",
		`repeat "two w`: `["two words"]`, "repeat -": "[--loud]", "help q": "[quit]", "nope ": "[]",
	} {
		_, got := table.complete(line)
		Equal(t, line+fmt.Sprint(got), line+want)
	}
}

func TestHelpShowsAnExampleAndListsNoHiddenCommand(t *testing.T) {
	var out strings.Builder
	s := repeater("?\nhelp help\nhelp exit", &out, &out)
	s.Run(t.Context(), Script{})
	s.Close(t.Context())
	Equal(t, out.String(), `repeat <count> <text>  say it again
quit                   stop and exit
help [command]         list the commands, or show an example of one
help [command]  list the commands, or show an example of one
for example: help repeat
exit   another name for quit
`)
}
