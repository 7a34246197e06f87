package control

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"time"

	"udprip/internal/console"
	"udprip/shell"
)

const (
	mostClients    = 32
	longestRequest = 4096
	// patience is how long a client may take to ask, or to take the next part of an answer.
	patience    = time.Minute
	acceptPause = 100 * time.Millisecond
)

// Server is the daemon's end of the socket.
type Server struct {
	listener net.Listener
	patience time.Duration
	ctx      context.Context
	cancel   context.CancelFunc
	running  sync.WaitGroup
}

// Listen makes the socket, which only our own user and root can open.
func Listen(path string) (*Server, error) {
	listener, err := bind(path)
	if err != nil {
		return nil, fmt.Errorf("control socket %s: %w", path, err)
	}
	s := &Server{listener: listener, patience: patience}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s, nil
}

func bind(path string) (net.Listener, error) {
	if strings.HasPrefix(path, "@") { // Linux would take it for an abstract name, which is open to all.
		path = "./" + path
	}
	err := CheckPath(path)
	if err != nil {
		return nil, err
	}
	err = os.MkdirAll(filepath.Dir(path), 0o755)
	if err != nil {
		return nil, err
	}
	err = removeStale(path)
	if err != nil {
		return nil, err
	}
	// The file takes its mode from the socket, so it is never open to others, even briefly.
	private := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) (err error) {
		reached := raw.Control(func(fd uintptr) { err = syscall.Fchmod(int(fd), 0o600) })
		return errors.Join(reached, err)
	}}
	return private.Listen(context.Background(), "unix", path)
}

// removeStale removes the socket of a daemon that crashed, and nothing else.
func removeStale(path string) error {
	info, err := os.Lstat(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if info.Mode().Type() != os.ModeSocket {
		return errors.New("a file that is not a socket is there; choose another path")
	}
	conn, err := net.Dial("unix", path)
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return os.Remove(path)
	case err != nil:
		return err
	}
	_ = conn.Close()
	return errors.New("another daemon listens there; give each a path of its own")
}

// Serve answers in the background until Close. Each client gets the commands anew, so
// that they print to it.
func (s *Server) Serve(commands func(console.Output) shell.Table) {
	seats := make(chan struct{}, mostClients)
	s.running.Go(func() {
		for s.ctx.Err() == nil {
			conn, err := s.listener.Accept()
			if err != nil { // As when descriptors run out, which passes.
				time.Sleep(acceptPause)
				continue
			}
			select {
			case seats <- struct{}{}:
				s.running.Go(func() {
					s.attend(conn, commands)
					<-seats
				})
			default:
				s.answerTo(conn).finish(fmt.Errorf("the daemon already has %d clients", mostClients))
			}
		}
	})
}

func (s *Server) attend(conn net.Conn, commands func(console.Output) shell.Table) {
	ctx, cancel := context.WithCancel(s.ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	out := s.answerTo(conn)
	action, err := s.readRequest(conn, commands(out))
	if action != nil {
		s.running.Go(func() {
			_, _ = io.Copy(io.Discard, conn) // It returns when either side closes.
			cancel()
		})
		err = action(ctx)
	}
	if ctx.Err() == nil { // A command that was cut short must not look complete.
		out.finish(err)
	}
}

func (s *Server) readRequest(conn net.Conn, commands shell.Table) (shell.Action, error) {
	var asked request
	_ = conn.SetReadDeadline(time.Now().Add(s.patience))
	err := json.NewDecoder(io.LimitReader(conn, longestRequest)).Decode(&asked)
	if err != nil {
		return nil, Refusal{fmt.Errorf("this is not a request of `router ctl`: %w", err)}
	}
	_ = conn.SetReadDeadline(time.Time{})
	if own := ownNamespace(); asked.Namespace != "" && own != "" && asked.Namespace != own {
		return nil, fmt.Errorf("no daemon listens in this network namespace; to ask the one in another, add --control %s", s.listener.Addr())
	}
	action, err := commands.Parse(asked.Command)
	if err != nil {
		return nil, Refusal{err}
	}
	return action, nil
}

// Close ends all commands, and removes the socket.
func (s *Server) Close() error {
	s.cancel()
	err := s.listener.Close()
	s.running.Wait()
	return err
}

// answer is a console.Output that waits for its client, so nothing may print to it
// while it holds up routing.
type answer struct {
	conn   impatient
	buffer *bufio.Writer
}

func (s *Server) answerTo(conn net.Conn) answer {
	limited := impatient{conn, s.patience}
	return answer{limited, bufio.NewWriter(limited)}
}

// colours are in the output of a daemon that has a terminal of its own.
var colours = regexp.MustCompile("\x1b\\[[0-9;]*m")

func (a answer) write(tag byte, text string) {
	if strings.Contains(text, "\x1b") {
		text = colours.ReplaceAllString(text, "")
	}
	for line := range strings.SplitSeq(text, "\n") {
		_ = a.buffer.WriteByte(tag) // Flush repeats any error.
		_, _ = a.buffer.WriteString(line)
		_ = a.buffer.WriteByte('\n')
	}
	err := a.buffer.Flush()
	if err != nil {
		_ = a.conn.Close()
	}
}

func (a answer) finish(err error) {
	if _, refused := errors.AsType[Refusal](err); refused {
		a.write(tagRefused, err.Error())
	} else if err != nil {
		a.write(tagFailed, err.Error())
	}
	a.write(tagDone, "")
	_ = a.conn.Close()
}

func (answer) Interactive() bool      { return false }
func (a answer) Print(text string)    { a.write(tagOutput, text) }
func (a answer) Announce(line string) { a.Print(line) }
func (a answer) Log(line string)      { a.Print(line) }

// impatient is a connection on which a write fails if the client takes too long.
type impatient struct {
	net.Conn
	patience time.Duration
}

func (c impatient) Write(b []byte) (int, error) {
	_ = c.SetWriteDeadline(time.Now().Add(c.patience))
	return c.Conn.Write(b)
}
