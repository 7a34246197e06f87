//go:build unix

package main

import (
	"io"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"

	. "udprip/internal/testkit"
)

// onTerminal starts the process on a pseudo-terminal, and waits for its prompt.
func (p *process) onTerminal(env ...string) *process {
	keyboard, terminal, err := pty.Open()
	Need(p.t, err == nil, "a pseudo-terminal")
	defer terminal.Close()
	p.t.Cleanup(func() { keyboard.Close() })
	Must(p.t, pty.Setsize(keyboard, &pty.Winsize{Rows: 24, Cols: 100}))
	p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr, p.in = terminal, terminal, terminal, keyboard
	p.cmd.Env = append([]string{"TERM=xterm"}, env...)
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	go io.Copy(&p.out, keyboard)
	p.start().prints("> ")
	return p
}

// press types keys, and waits for the text to appear afterwards.
func (p *process) press(keys, text string) {
	p.t.Helper()
	before := len(p.out.String())
	io.WriteString(p.in, expand(keys))
	p.await(text, func() bool { return strings.Contains(p.out.String()[before:], text) })
}

// enter is press for keys that run a command: it waits for the next prompt too.
func (p *process) enter(keys, text string) {
	p.t.Helper()
	p.press(keys, text)
	p.await("the prompt", func() bool { return strings.HasSuffix(strings.TrimSuffix(p.out.String(), " \b"), "> ") })
}

func TestThePromptCompletesRemembersAndSuggests(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	start(t, "@2", 600, port).say("add @1 1").answers("neighbors --json", "@1")
	router := prepare(t, "@1", 600, writeFile(t, "s", "add @2 1"), port).onTerminal()
	router.enter("tra\t\t\r", "@1 → @2  (1 hop, ")
	router.enter("rotues\r", `did you mean "routes"?`)
	router.enter("routes\r", "\x1b[36m@2\x1b[0m    1     @2")
	router.enter("\x1b[A\r", "destination")
	router.enter("\x12trac\r", "(1 hop, ")
	router.press("\x04", "")
	Equal(t, router.exitCode(), 0)
}

func TestWhatArrivesDoesNotGarbleTheLine(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	router := prepare(t, "@1", 600, port).onTerminal("NO_COLOR=1")
	router.press("neigh", "@1> neigh")
	newPeer(t, "@2", port).send(`{"type":"data","source":"@2","destination":"@1","payload":"hi\u001b[31m"}`)
	router.prints("\x1b[2K\r@2 → @1: hi\\u001b[31m\r\n@1> neigh")
	router.enter("bors\r", "no neighbors")
	Equal(t, strings.Contains(router.out.String(), "\x1b[3"), false)
}

func TestCtrlCEndsTheCommandThenTheLineThenTheRouter(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	router := prepare(t, "@1", 600, port).onTerminal()
	router.press("sleep 600\r", "sleep 600\r\n")
	// The key counts only once the command runs, and nothing shows when that is.
	router.await("the interruption", func() bool {
		router.cmd.Process.Signal(syscall.SIGINT)
		return strings.Contains(router.out.String(), "interrupted")
	})
	router.enter("", "")
	router.enter("half a line\x03", "^C")
	router.enter("routes\r", "no routes")
	router.press("\x03", "")
	Equal(t, router.exitCode(), 0)
}

func TestSIGTERMAtThePromptExitsCleanly(t *testing.T) {
	t.Parallel()
	router := prepare(t, "@1", 600, FreePort(t)).onTerminal()
	Must(t, router.cmd.Process.Signal(syscall.SIGTERM))
	Equal(t, router.exitCode(), 0)
}

func TestTabListsWhatIsWiderThanTheTerminal(t *testing.T) {
	t.Parallel()
	long := "A" + strings.Repeat("a", 150)
	lab := prepare(t, "lab", writeFile(t, "net", "b "+long), "--sim").onTerminal("NO_COLOR=1")
	lab.press("kill \t\t\t\x1b[B\x1b[B", "b  "+long+"\r\n")
	lab.enter("\x15at b rou\t\r", "destination")
	Equal(t, lab.say("quit").exitCode(), 0)
}
