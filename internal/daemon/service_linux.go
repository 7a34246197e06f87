package daemon

import (
	"context"
	"errors"
	"os"
	"runtime/debug"
	"slices"
	"sync"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"udprip/internal/daemon/control"
	"udprip/internal/daemon/kernel"
	"udprip/internal/daemon/metrics"
	"udprip/internal/display"
	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/shell"
)

// gcPercent keeps a large table small, and costs nothing while little changes.
const gcPercent = 20

// daemon is routing with its Linux side.
type daemon struct {
	routing
	service *Service
	table   *kernel.Kernel
	// follow tells the socket which subnets are routed.
	follow func(host.Subnets)
	// batch, if not nil, collects route changes. It is used only within running.Do.
	batch map[node.ID]*node.Change

	reloading sync.Mutex
	reloads   reloads
}

// Run routes until attend returns, and then takes our routes out of the kernel.
func (s *Service) Run(ctx context.Context, sh *shell.Shell, attend Attend) (err error) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	d := &daemon{service: s}
	d.config.Store(s.Config)
	d.log = &logbook{write: func(line string) { sh.Log(d.config.Load().ID + ": " + line) }}
	d.reload = d.reloadConfig
	d.logWarnings(s.Config)

	var dryRun func(string)
	if s.DryRun {
		dryRun = sh.Announce
	}
	d.table, err = kernel.Open(s.Config.Kernel, dryRun, d.log.warn)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.table.Close()) }()
	var doors doors
	defer doors.close()
	err = doors.open(d)
	if err != nil {
		return err
	}
	err = d.startRouter()
	if err != nil {
		return err
	}
	stopWatching, err := d.table.Watch(d.watcher())
	if err != nil {
		return errors.Join(err, d.running.Kill())
	}
	defer stopWatching()
	doors.serve(d)
	stopSupervising := d.supervise()

	rows := d.commands(sh)
	sh.Commands = func() shell.Table { return rows }
	sh.Prompt = func() string { return display.Name(display.Escape(d.config.Load().ID)) + "> " }
	if sh.Interactive() {
		sh.Print("Routing by " + s.Config.Protocol.Name + `. Type "help" for the commands.`)
	}
	return attend(ctx, sh, shell.Script{}, d.running, func(context.Context) {
		doors.close()
		stopSupervising()
		d.leave()
	})
}

func (d *daemon) startRouter() error {
	c := d.config.Load()
	s, err := drivers[c.Protocol.Engine].open(c, node.Outlet{Notify: d.tellOfEvent, Changed: d.changeRoute}, d.log)
	if err != nil {
		return err
	}
	d.engine, d.follow, d.blank = s.engine, s.follow, s.engine.tables(snapshot{config: c}, false)
	d.counters = func() []node.Counter { return slices.Concat(s.carrier.Counters(), d.table.Counters()) }
	d.running = node.Start(s.engine, s.carrier)
	return nil
}

func (d *daemon) changeRoute(c *node.Change) {
	if d.batch != nil {
		d.batch[c.Dest] = &node.Change{Route: cloneRoute(c.Route), Held: c.Held}
		return
	}
	d.table.Set(c)
	if !d.service.Verbose && !d.feed.isWatched() {
		return
	}
	change := d.engine.word(routeChange{cloneRoute(c.Route), c.Held, d.subnets})
	d.feed.publish(change)
	if d.service.Verbose {
		d.log.write(change.text())
	}
}

// cloneRoute is for keeping a route, since the protocol reuses its next hops.
func cloneRoute(route node.Route) node.Route {
	route.Via = slices.Clone(route.Via)
	return route
}

func (d *daemon) tellOfEvent(e node.Event) {
	if e.Kind != node.NeighborUp && e.Kind != node.NeighborDown {
		d.log.warn(errors.New(e.Text))
		return
	}
	change := neighborNews{e.Peer, e.Text, e.Kind == node.NeighborUp}
	d.feed.publish(change)
	d.log.write(change.text())
}

// supervise answers to systemd and to SIGHUP, from now until stop is called.
func (d *daemon) supervise() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	d.log.notify(systemd.SdNotifyReady)
	running.Go(func() { feedWatchdog(ctx, d.log, func() bool { return isRouting(d.running) }) })
	running.Go(func() {
		for {
			select {
			case <-d.service.Reloads:
				_, _ = d.reloadConfig() // It logs the result.
			case <-ctx.Done():
				return
			}
		}
	})
	return func() {
		cancel()
		running.Wait()
		d.log.notify(systemd.SdNotifyStopping)
	}
}

func (d *daemon) figures() []*metrics.Family {
	c := d.config.Load()
	about := gauge("info", "The daemon's id, protocol and version.").
		Add(1, label("id", c.ID), label("protocol", c.Protocol.Name), label("version", d.service.Version))
	return slices.Concat([]*metrics.Family{about}, d.tables(true).figures(), d.reloads.figures())
}

// doors are the ways to ask a daemon. Either may be nil.
type doors struct {
	control *control.Server
	metrics *metrics.Server
}

// open comes before routing starts, so that a daemon which fails here has disturbed no neighbor.
func (o *doors) open(d *daemon) (err error) {
	c := d.config.Load()
	// A dry run may stand beside the real daemon, and must not take that one's socket or port.
	besideAnother := d.service.DryRun && c.File != ""
	if c.Control != "" && !besideAnother {
		o.control, err = control.Listen(c.Control)
		if err != nil && !c.ControlIsDefault {
			return err
		}
		if err != nil {
			d.log.printf("%v; routing goes on without `router ctl`, until the config names another path as control", err)
		}
	}
	if !c.Metrics.IsValid() || besideAnother {
		return nil
	}
	o.metrics, err = metrics.Listen(c.Metrics)
	return err
}

func (o *doors) serve(d *daemon) {
	if o.control != nil {
		o.control.Serve(d.commands)
	}
	if o.metrics != nil {
		o.metrics.Serve(d.figures)
	}
}

func (o *doors) close() {
	if o.control != nil {
		_ = o.control.Close() // A socket that is left behind is removed at the next start.
	}
	if o.metrics != nil {
		o.metrics.Close()
	}
	*o = doors{}
}
