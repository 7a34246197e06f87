package main

import (
	"context"
	"errors"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"udprip/internal/console"
	"udprip/internal/daemon"
	"udprip/internal/daemon/host"
	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/transport"
	"udprip/shell"
)

// gcPercent keeps a large table small, and costs nothing while little changes.
const gcPercent = 20

func (o *daemonOptions) run() error {
	warnings, err := host.Check(o.interfaces)
	if err != nil {
		return err
	}
	sh, ctx, stop := openShell()
	defer sh.Close(ctx)
	defer stop()
	keys, err := readKeys(o.keyFile, sh)
	if err != nil {
		return err
	}
	log := func(line string) { sh.Log(o.id + ": " + line) }
	for _, warning := range warnings {
		log(warning)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	if err := o.serve(ctx, sh, keys, log); err != nil {
		return failure{err}
	}
	return nil
}

func (o *daemonOptions) serve(ctx context.Context, sh *shell.Shell, keys []transport.Key, log func(string)) (err error) {
	var throttle console.Throttle
	warn := func(err error) { throttle.Log(time.Now(), log, err.Error()) }
	var dryRun func(string)
	if o.dryRun {
		dryRun = sh.Announce
	}
	kernel, err := host.OpenKernel(dryRun, warn)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, kernel.Close()) }()
	socket, err := host.Listen(o.protocol, warn)
	if err != nil {
		return err
	}

	config := daemon.Config{Protocol: o.protocol, Timers: o.timers, Log: log, Warn: warn, Changed: func(route daemon.Route) {
		if kernel.Set(route.Prefix, route.Via); o.verbose {
			log(console.DescribeRoute(route))
		}
	}}
	var carrier transport.Addressed = socket
	if o.protocol.Signs {
		for _, key := range keys {
			config.Keys = append(config.Keys, daemon.Key(key))
		}
	} else {
		carrier = transport.SignIfKeyed(socket, keys, warn)
	}
	router := daemon.New(time.Now(), config, carrier.Send)
	running := node.Start(router, carrier)
	stopWatching, err := kernel.Watch(o.interfaces, func(subnets daemon.Subnets) {
		running.Do(func(now time.Time) {
			socket.SetSubnets(subnets)
			router.SetSubnets(now, subnets)
		})
	})
	if err != nil {
		return errors.Join(err, running.Kill())
	}
	defer stopWatching()

	commands := console.DaemonCommands(sh, router, running, func() []node.Counter { return slices.Concat(carrier.Counters(), kernel.Counters()) })
	sh.Commands = func() shell.Table { return commands }
	sh.Prompt = func() string { return display.Name(display.Escape(o.id)) + "> " }
	if sh.Interactive() {
		sh.Print("Routing by " + o.protocol.Name + `. Type "help" for the commands.`)
	}
	return attend(ctx, sh, shell.Script{}, running, func(context.Context) { leave(router, running) })
}

func leave(router *daemon.Router, running *node.Node) {
	const longest = 5 * time.Second
	running.Do(router.Leave)
	node.SystemClock{}.Wait(context.Background(), longest, func() (done bool) {
		running.Do(func(time.Time) { done = !router.Sending() })
		return done
	})
}
