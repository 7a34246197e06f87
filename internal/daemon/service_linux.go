package daemon

import (
	"context"
	"errors"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"udprip/internal/daemon/kernel"
	"udprip/internal/display"
	"udprip/internal/hopcount"
	"udprip/internal/node"
	"udprip/internal/transport"
	"udprip/shell"
)

// gcPercent keeps a large table small, and costs nothing while little changes.
const gcPercent = 20

// Check finds what keeps the interfaces from routing, for Run to log.
func (s *Service) Check() (err error) {
	s.warnings, err = kernel.Check(s.Interfaces)
	return err
}

// Run routes until attend returns, and then takes our routes out of the kernel.
func (s *Service) Run(ctx context.Context, sh *shell.Shell, attend Attend) (err error) {
	log := &logbook{write: func(line string) { sh.Log(s.ID + ": " + line) }}
	for _, warning := range s.warnings {
		log.write(warning)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	var dryRun func(string)
	if s.DryRun {
		dryRun = sh.Announce
	}
	table, err := kernel.Open(kernel.Options{}, dryRun, log.warn)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, table.Close()) }()
	socket, err := kernel.Listen(s.Protocol, log.warn)
	if err != nil {
		return err
	}

	config := hopcount.Config{Protocol: s.Protocol, Timers: s.Timers}
	var carrier transport.Addressed = socket
	if s.Protocol.Signs {
		for _, key := range s.Keys {
			config.Keys = append(config.Keys, hopcount.Key(key))
		}
	} else {
		carrier = transport.SignIfKeyed(socket, s.Keys, log.warn)
	}
	router := hopcount.New(time.Now(), config, node.Outlet{Send: carrier.Send, Notify: log.event, Changed: func(c *node.Change) {
		table.Set(c)
		if s.Verbose {
			log.route(c)
		}
	}})
	running := node.Start(router, carrier)
	stopWatching, err := table.Watch(kernel.Watcher{Subnets: func(subnets hopcount.Subnets) {
		kernel.MarkRouted(subnets, s.Interfaces)
		running.Do(func(now time.Time) {
			log.subnets(router.Subnets(), subnets)
			socket.SetSubnets(subnets)
			router.SetSubnets(now, subnets)
		})
	}})
	if err != nil {
		return errors.Join(err, running.Kill())
	}
	defer stopWatching()

	rows := commands(sh, router, running, func() []node.Counter { return slices.Concat(carrier.Counters(), table.Counters()) })
	sh.Commands = func() shell.Table { return rows }
	sh.Prompt = func() string { return display.Name(display.Escape(s.ID)) + "> " }
	if sh.Interactive() {
		sh.Print("Routing by " + s.Protocol.Name + `. Type "help" for the commands.`)
	}
	return attend(ctx, sh, shell.Script{}, running, func(context.Context) { leave(router, running) })
}

func leave(router *hopcount.Router, running *node.Node) {
	const longest = 5 * time.Second
	running.Do(router.Leave)
	node.SystemClock{}.Wait(context.Background(), longest, func() (done bool) {
		running.Do(func(time.Time) { done = !router.Sending() })
		return done
	})
}
