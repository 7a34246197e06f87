package kernel

import (
	"cmp"
	"net/netip"
	"slices"
	"time"
)

// entry is a route that we want. It is small, as there may be 50,000.
type entry struct {
	way *way
	// metric is that of the route in the kernel, or zero if the kernel did not take it.
	metric uint32
	// listed is whether the latest audit found it.
	listed bool
}

// installed returns the route that the kernel should have for an entry.
func (p placement) installed(prefix netip.Prefix, e entry) route {
	if e.metric == 0 {
		return route{}
	}
	return p.route(prefix, e.way, e.metric)
}

// reconcile makes the changes that are due, and in doubt repairs the rest. The changes come
// first, so that a detour does not wait for the whole table to be read.
func (k *Kernel) reconcile(due map[netip.Prefix]*way, next placement, doubtful bool) error {
	before := k.placed
	k.placed, k.swept = next, k.swept && next.table == before.table
	for prefix, w := range due {
		k.move(prefix, before.installed(prefix, k.want[prefix]), w)
	}
	if !doubtful {
		return k.finish()
	}
	for prefix, e := range k.want {
		if _, moved := due[prefix]; !moved {
			k.move(prefix, before.installed(prefix, e), e.way)
		}
	}
	return cmp.Or(k.finish(), k.audit())
}

func (k *Kernel) withdrawAll() error {
	for prefix, e := range k.want {
		k.move(prefix, k.placed.installed(prefix, e), nil)
	}
	return cmp.Or(k.finish(), k.audit())
}

// move switches a prefix from its old route to a way. The new route goes in beside the old one,
// so that traffic always has one of them: in IPv4 behind it, and in IPv6 at another metric.
func (k *Kernel) move(prefix netip.Prefix, old route, to *way) {
	next := k.placed.route(prefix, to, old.metric)
	if old.equal(next) {
		if to == nil {
			delete(k.want, prefix) // It may be one that the kernel refused.
		}
		return
	}
	next.metric = routeMetric
	if next.isIPv6() && old.table == next.table && old.metric == routeMetric {
		next.metric++
	}
	if to == nil {
		delete(k.want, prefix)
	} else {
		k.want[prefix] = entry{way: to, metric: next.metric}
	}
	k.enqueue(old, next)
}

// audit reads our routes from the kernel. It puts back those that are missing, unless
// they went with their interface, and then deletes any other with our mark.
func (k *Kernel) audit() error {
	if k.dryRun != nil {
		return nil
	}
	strays, err := k.survey()
	if err != nil {
		return err
	}
	k.swept = k.swept || len(strays) == 0
	for prefix, e := range k.want {
		if e.metric != 0 && !e.listed && !slices.ContainsFunc(e.way.via, k.placed.isShut) {
			k.move(prefix, route{}, e.way)
		}
	}
	return cmp.Or(k.finish(), k.sweep(strays))
}

// survey marks the entries that the kernel lists, and returns the deletions of all other routes with our mark.
func (k *Kernel) survey() (strays []change, err error) {
	table := k.placed.table
	if !k.swept {
		table = anyTable
	}
	note := func(found listing) {
		e := k.want[found.prefix]
		if found.equal(k.placed.installed(found.prefix, e)) {
			e.listed = true
			k.want[found.prefix] = e
		} else {
			strays = append(strays, change{route: found.route})
		}
	}
	err = steadily(func() (err error) {
		strays = nil
		for prefix, e := range k.want {
			e.listed = false
			k.want[prefix] = e
		}
		for _, f := range families(k.ipv6 || !k.swept) {
			err = cmp.Or(err, readRoutes(f, table, ourOrigin, note))
		}
		return err
	})
	return strays, err
}

// sweep looks again after it has deleted a stray, for the kernel may have taken a
// wanted route that resembles it.
func (k *Kernel) sweep(strays []change) error {
	k.writer.apply(strays)
	k.account(strays)
	deleted := slices.ContainsFunc(strays, func(c change) bool { return c.err == nil })
	switch {
	case deleted && k.sweeping: // If the kernel lists a route otherwise than we made it, this never ends.
		time.AfterFunc(retryPause, k.doubt)
	case deleted:
		k.doubt()
	}
	k.sweeping = deleted
	return k.finish()
}
