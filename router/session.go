package main

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/fatih/color"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/transport"
	"udprip/shell"
)

// openShell returns the process's shell, and a context that ends on a signal to
// stop. At a terminal, Ctrl-C is the shell's to handle.
func openShell() (*shell.Shell, context.Context, context.CancelFunc) {
	sh := shell.New(os.Stdin, os.Stdout, os.Stderr)
	signal.Ignore(syscall.SIGPIPE)
	signals := []os.Signal{syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // As under nohup.
		signals = append(signals, syscall.SIGHUP)
	}
	if sh.Interactive() {
		signal.Notify(make(chan os.Signal, 1), os.Interrupt) // Between two commands it must not kill.
	} else {
		color.NoColor = true
		signals = append(signals, os.Interrupt)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	return sh, ctx, stop
}

// attend runs the shell beside a node until quit, a signal or the node's
// failure. The end of piped input is none of these.
func attend(ctx context.Context, sh *shell.Shell, startup shell.Script, running *node.Node, linger func(context.Context)) error {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		<-running.Done()
		cancel()
	}()
	err := sh.Run(ctx, startup)
	if errors.Is(err, io.EOF) {
		<-ctx.Done()
		err = nil
	}
	linger(ctx)
	if err = errors.Join(err, running.Close()); err != nil {
		return failure{err}
	}
	return nil
}

// session is one router with a shell, whatever its protocol and transport.
type session struct {
	console  *console.Console
	commands func() shell.Table
	startup  string
	// link, if set, makes the links that a configuration names.
	link    func(node.Router, time.Time) error
	banner  string
	keyFile string
	listen  listener
	start   func(now time.Time, out node.Outlet) (node.Router, error)
}

type listener func(warn func(error)) (transport.Addressed, error)

func onUDP(addr netip.AddrPort) listener {
	return func(warn func(error)) (transport.Addressed, error) { return transport.ListenUDP(addr, warn) }
}

func (s session) run() error {
	sh, ctx, stop := openShell()
	defer sh.Close(ctx)
	defer stop()
	c := s.console
	c.Out, c.Clock = sh, node.SystemClock{}
	commands := s.commands()
	sh.Commands = func() shell.Table { return commands }
	sh.Prompt = func() string { return display.Name(display.Escape(c.Name())) + "> " }

	c.Do = func(func(node.Router, time.Time) error) error { return errors.New("the router has not started") }
	var script shell.Script
	if s.startup != "" {
		var err error
		if script, err = sh.Load(s.startup); err != nil {
			return err
		}
	}
	keys, err := readKeys(s.keyFile, sh)
	if err != nil {
		return err
	}
	carrier, err := s.listen(c.Warn)
	if err != nil {
		return failure{err}
	}
	carrier = transport.SignIfKeyed(carrier, keys, c.Warn)
	router, err := s.start(time.Now(), c.Outlet(carrier.Send))
	if err == nil && s.link != nil {
		err = s.link(router, time.Now())
	}
	if err != nil {
		return errors.Join(err, carrier.Close())
	}
	c.Counters = func() []node.Counter {
		return append(carrier.Counters(), node.Counter{Name: "output_dropped", Value: sh.Dropped()})
	}
	running := node.Start(router, carrier)
	c.Do = func(f func(node.Router, time.Time) error) (err error) {
		running.Do(func(now time.Time) { err = f(router, now) })
		return err
	}
	if sh.Interactive() {
		sh.Print(s.banner + ` Type "help" for the commands.`)
	}
	return attend(ctx, sh, script, running, c.Linger)
}
