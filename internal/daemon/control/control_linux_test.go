package control

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"udprip/internal/console"
	. "udprip/internal/testkit"
	"udprip/shell"
)

// serve has one command, "do", which runs the action.
func serve(t *testing.T, patience time.Duration, action func(context.Context, console.Output) error) Client {
	t.Chdir(t.TempDir())
	s, err := Listen("run/ctl")
	Must(t, err)
	s.patience = patience
	s.Serve(func(out console.Output) shell.Table {
		return shell.Table{{Name: "do", Parse: func(*shell.Args) shell.Action {
			return func(ctx context.Context) error { return action(ctx, out) }
		}}}
	})
	t.Cleanup(func() { Must(t, s.Close()) })
	return Client{"run/ctl"}
}

func send(t *testing.T, c Client, text string) net.Conn {
	conn, err := net.Dial("unix", c.Path)
	Must(t, err)
	t.Cleanup(func() { conn.Close() })
	io.WriteString(conn, text)
	return conn
}

func TestOutputAndErrorsArriveAsText(t *testing.T) {
	c := serve(t, Patience, func(_ context.Context, out console.Output) error {
		out.Print("\x1b[36ma\x1b[0m\n.\n\x1b]0;title")
		return errors.New("one\ntwo")
	})
	var lines []string
	err := c.Ask(t.Context(), "do", func(line string) { lines = append(lines, line) })
	Equal(t, lines, []string{"a", ".", `\u001b]0;title`})
	Equal(t, err.Error(), "one\ntwo")
	_, refused := errors.AsType[Refusal](err)
	Equal(t, refused, false)
	_, refused = errors.AsType[Refusal](c.Ask(t.Context(), "quit", nil))
	Equal(t, refused, true)
	for text, want := range map[string]string{
		"do\n":                             "?this is not a request",
		`{"command":"do","namespace":"1"}`: "!no daemon listens in this network namespace",
	} {
		answer, _ := io.ReadAll(send(t, c, text))
		Contains(t, string(answer), want)
	}
}

func TestOnlyAStaleSocketIsReplaced(t *testing.T) {
	c := serve(t, Patience, nil)
	_, err := Listen(c.Path)
	Fails(t, err, "another daemon listens there")
	Must(t, c.Ask(t.Context(), "", nil))

	Must(t, os.WriteFile("notes", []byte("mine"), 0o600))
	_, err = Listen("notes")
	Fails(t, err, "not a socket")

	crashed, err := net.ListenUnix("unix", &net.UnixAddr{Name: "stale"})
	Must(t, err)
	crashed.SetUnlinkOnClose(false)
	crashed.Close()
	Fails(t, Client{"stale"}.Ask(t.Context(), "", nil), "no daemon listens at stale")
	s, err := Listen("stale")
	Must(t, err)
	Must(t, s.Close())
	left, _ := filepath.Glob("*")
	Equal(t, left, []string{"notes", "run"})
}

func TestAClientThatTakesNothingIsDropped(t *testing.T) {
	ended := make(chan struct{})
	c := serve(t, time.Second, func(ctx context.Context, out console.Output) error {
		for ctx.Err() == nil {
			out.Print(strings.Repeat("x", 1000))
		}
		close(ended)
		return nil
	})
	conn := send(t, c, `{"command":"do"}`)
	<-ended
	answer, _ := io.ReadAll(conn)
	Equal(t, strings.HasSuffix(string(answer), "\n.\n"), false)
}

func TestSeatsAreLimitedAndFreedWhenClientsLeave(t *testing.T) {
	c := serve(t, Patience, func(ctx context.Context, out console.Output) error {
		out.Print("seated")
		<-ctx.Done()
		return nil
	})
	var last net.Conn
	for range mostClients {
		last = send(t, c, `{"command":"do"}`)
		last.Read(make([]byte, 100))
	}
	Fails(t, c.Ask(t.Context(), "", nil), "already has 32 clients")
	last.Close()
	Eventually(t, "a free seat", func() bool { return c.Ask(t.Context(), "", nil) == nil })
}
