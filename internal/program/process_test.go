//go:build unix

package program

import (
	"net/netip"
	"os/exec"
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

func shell(t *testing.T, script string) *Process {
	p, err := Start(Command{Words: []string{"sh", "-c", script}}, nil)
	Must(t, err)
	t.Cleanup(p.Stop)
	return p
}

func TestAProgramReadsAPipeAndWritesToATerminal(t *testing.T) {
	p := shell(t, `read line; test -t 0 || test -t 1 && echo "got $line"; echo oops >&2; exit 3`)
	p.Type("this")
	<-p.Exited()
	p.Stop()
	Equal(t, []string{p.Output.String(), p.Status()}, []string{"got this\n", "exit status 3"})
	Contains(t, p.All.String(), "got this\n", "oops\n")
}

func TestStopEndsTheWholeGroup(t *testing.T) {
	p := shell(t, `trap "" TERM HUP INT; sleep 600 & echo $!; wait`)
	Eventually(t, "its child's id", func() bool { return strings.HasSuffix(p.Output.String(), "\n") })
	isAlive := func() bool {
		state, _ := exec.Command("ps", "-o", "stat=", "-p", strings.TrimSpace(p.Output.String())).Output()
		return len(state) > 0 && state[0] != 'Z'
	}
	Need(t, isAlive(), "ps")
	p.Stop()
	Eventually(t, "the child's end", func() bool { return !isAlive() })
}

func TestOutputIsBounded(t *testing.T) {
	p := shell(t, `yes | head -c 1000000; echo last`)
	<-p.Exited()
	p.Stop()
	Equal(t, len(p.All.String()) < 4*tailSize, true)
	Equal(t, p.All.Lines(2), []string{"y", "last"})
}

func TestChatterDoesNotHideAStackTrace(t *testing.T) {
	p := shell(t, `echo KeyError >&2; read line; seq 9`)
	Eventually(t, "the error", func() bool { return p.All.String() != "" })
	Equal(t, p.LastWords(4), []string{"KeyError"})
	p.Type("")
	<-p.Exited()
	p.Stop()
	Equal(t, p.LastWords(4), []string{"KeyError", "…", "8", "9"})
}

func TestAWatchedTextIsSeenAcrossWritesAndAfterAFlood(t *testing.T) {
	var tail Tail
	seen := tail.Watch("needle")
	tail.Write([]byte("nee"))
	Equal(t, seen(), false)
	for _, text := range []string{"dle", strings.Repeat("x", 3*tailSize), "x"} {
		tail.Write([]byte(text))
	}
	Equal(t, strings.Contains(tail.String(), "needle"), false)
	Equal(t, seen(), true)
}

func TestArgumentsAreAppendedUnlessTheCommandHasPlaces(t *testing.T) {
	at := Place{netip.MustParseAddr("127.0.1.1"), 2 * time.Second, "it's.txt"}
	plain, placed := Command{Words: []string{"r"}}, Command{Words: []string{"r", "--at={ip}", "{startup}"}}
	Equal(t, plain.With(plain.Styles()[0], at).String(), `r 127.0.1.1 2 'it'\''s.txt'`)
	Equal(t, plain.With(plain.Styles()[3], at).Words, []string{"r", "--addr", "127.0.1.1", "--update-period", "2", "--startup", "it's.txt"})
	Equal(t, len(placed.Styles()), 1)
	Equal(t, placed.With(placed.Styles()[0], at).Words, []string{"r", "--at=127.0.1.1", "it's.txt"})
}
