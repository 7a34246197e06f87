package daemon

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"udprip/internal/daemon/config"
	"udprip/internal/daemon/kernel"
	"udprip/internal/daemon/metrics"
	"udprip/internal/host"
	"udprip/internal/node"
)

func (d *daemon) watcher() kernel.Watcher {
	w := kernel.Watcher{Subnets: d.setHost, Redistributed: d.setRedistributed}
	if drivers[d.config.Load().Protocol.Engine].needsLinkLocal {
		w.Speaks = func(name string) bool { return d.config.Load().Speaks(name) }
		w.Mute = func(names []string) { d.running.Do(func(time.Time) { d.mute = names }) }
	}
	return w
}

func (d *daemon) setHost(subnets host.Subnets) {
	d.running.Do(func(now time.Time) {
		d.host = subnets
		d.apply(now)
	})
}

func (d *daemon) setRedistributed(prefixes []netip.Prefix) {
	d.running.Do(func(now time.Time) {
		d.redistributed = prefixes
		d.originate(now)
	})
}

func (d *daemon) originate(now time.Time) {
	d.engine.Originate(now, slices.Concat(d.config.Load().Announce, d.redistributed))
}

// apply brings the router in line with the config and the host's subnets.
func (d *daemon) apply(now time.Time) {
	c, subnets := d.config.Load(), slices.Clone(d.host)
	kernel.MarkRouted(subnets, c.Wanted())
	done := map[node.Link]bool{}
	for _, s := range subnets {
		if s.Routed && !done[s.Link] {
			done[s.Link] = true
			settings, _ := c.For(s)
			d.engine.setLink(now, s.Link, settings)
		}
	}
	d.log.subnets(d.subnets, subnets)
	d.subnets = subnets
	d.follow(subnets)
	d.engine.SetSubnets(now, subnets)
	d.engine.setTimers(now, c)
	d.originate(now)
}

// inOneStep passes on only the last change to each route. The router takes new settings
// one link at a time, and the kernel must not follow it through the states between.
func (d *daemon) inOneStep(change func()) {
	batch := map[node.ID]*node.Change{}
	d.batch = batch
	change()
	d.batch = nil
	for _, dest := range slices.SortedFunc(maps.Keys(batch), node.ID.Compare) {
		d.changeRoute(batch[dest])
	}
}

// reloadConfig applies the whole file, or nothing of it.
func (d *daemon) reloadConfig() (*config.Config, error) {
	d.reloading.Lock()
	defer d.reloading.Unlock()
	old := d.config.Load()
	if old.File == "" {
		return nil, errors.New("this daemon was started with flags; only one with --config can reload")
	}
	d.log.notify(systemd.SdNotifyReloading + "\n" + systemd.SdNotifyMonotonicUsec())
	defer d.log.notify(systemd.SdNotifyReady)
	next, err := old.Reread()
	d.reloads.note(err)
	if err != nil {
		err = fmt.Errorf("%w\nnot reloaded; the old config stays", err)
		d.log.lines(err.Error())
		return nil, err
	}
	d.running.Do(func(now time.Time) {
		d.config.Store(next)
		d.table.Configure(next.Kernel)
		d.inOneStep(func() { d.apply(now) })
	})
	d.logWarnings(next)
	d.log.printf("reloaded %s", next.File)
	return next, nil
}

// logWarnings tells what is odd about a config, and what the host lacks for it.
func (d *daemon) logWarnings(c *config.Config) {
	lacking, err := drivers[c.Protocol.Engine].check(c)
	if err != nil {
		d.log.warn(err)
	}
	for _, warning := range slices.Concat(c.Warnings, lacking) {
		d.log.write(warning)
	}
}

// reloads counts them for the metrics.
type reloads struct {
	good, bad  atomic.Uint64
	lastFailed atomic.Bool
}

func (r *reloads) note(err error) {
	r.lastFailed.Store(err != nil)
	if err != nil {
		r.bad.Add(1)
	} else {
		r.good.Add(1)
	}
}

func (r *reloads) figures() []*metrics.Family {
	return []*metrics.Family{
		counter("config_reloads", "Attempts to reload the config.").
			Add(float64(r.good.Load()), label("result", "success")).Add(float64(r.bad.Load()), label("result", "failure")),
		gauge("config_last_reload_successful", "Whether the last attempt to read the config succeeded.").Add(oneIf(!r.lastFailed.Load())),
	}
}
