package control

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"syscall"

	"udprip/internal/display"
)

// Client asks a daemon. Without a Path, it asks the one of its own network namespace.
type Client struct{ Path string }

// Ask runs a command, and passes each line of its output to show. When ctx ends, so
// does the command.
func (c Client) Ask(ctx context.Context, command string, show func(line string)) error {
	conn, namespace, err := c.dial()
	if err != nil {
		return err
	}
	defer conn.Close()
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	defer stop()
	// A daemon that turns us away may close first, and its reason is still there to read.
	_ = json.NewEncoder(conn).Encode(request{command, namespace})
	err = readAnswer(bufio.NewReader(conn), show)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

func (c Client) dial() (conn net.Conn, namespace string, err error) {
	path := c.Path
	if path == "" {
		namespace = ownNamespace()
		path = UsualPath + "-" + namespace
		conn, err = net.Dial("unix", path)
		if !isAbsent(err) {
			return conn, namespace, explain(path, err)
		}
		path = UsualPath
	}
	conn, err = net.Dial("unix", path)
	return conn, namespace, explain(path, err)
}

func isAbsent(err error) bool {
	return errors.Is(err, os.ErrNotExist) || errors.Is(err, syscall.ECONNREFUSED)
}

func explain(path string, err error) error {
	switch {
	case isAbsent(err):
		return fmt.Errorf("no daemon listens at %s: start one with --config or --control, or name its socket with --control", path)
	case errors.Is(err, os.ErrPermission):
		return fmt.Errorf("no permission to use %s, which is open only to root and the daemon's user: use sudo", path)
	}
	return err
}

func readAnswer(answer *bufio.Reader, show func(line string)) error {
	var faults []error
	for {
		line, err := answer.ReadString('\n')
		if err != nil {
			return errors.New("the answer broke off: the daemon has stopped, or its output went unread for too long")
		}
		text := display.Escape(strings.TrimSuffix(line[1:], "\n"))
		switch line[0] {
		case tagOutput:
			show(text)
		case tagFailed:
			faults = append(faults, errors.New(text))
		case tagRefused:
			faults = append(faults, Refusal{errors.New(text)})
		case tagDone:
			return errors.Join(faults...)
		default:
			return errors.New("what answers at this socket is not a router daemon")
		}
	}
}
