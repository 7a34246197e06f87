package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"
)

// routes has the next hops of prefixes. A prefix without any is to have no route.
type routes = map[netip.Prefix][]nextHop

func withdrawals(all routes) routes {
	due := routes{}
	for prefix := range all {
		due[prefix] = nil
	}
	return due
}

// reconcile makes the changes that are due, and in doubt repairs the rest.
func (k *Kernel) reconcile(due routes, next placement, doubtful bool) (err error) {
	before := k.placed
	k.placed, k.swept = next, k.swept && next.table == before.table
	installed := func(prefix netip.Prefix) route {
		if k.refused[prefix] {
			return route{}
		}
		return before.route(prefix, k.want[prefix])
	}
	var found survey
	if doubtful && k.dryRun == nil {
		found, err = k.survey()
		if err == nil {
			installed = found.route
		}
	}
	if doubtful {
		all := withdrawals(found.via)
		maps.Copy(all, k.want)
		maps.Copy(all, due)
		due = all
	}
	var changes []change
	for prefix, via := range due {
		changes = appendSwitch(changes, installed(prefix), next.route(prefix, via))
		delete(k.refused, prefix)
		k.want[prefix] = via
		if len(via) == 0 {
			delete(k.want, prefix)
		}
		if len(changes) >= batchSize {
			changes, err = changes[:0], cmp.Or(k.commit(changes), err)
		}
	}
	return cmp.Or(k.commit(changes), k.sweep(found.strays), err)
}

// appendSwitch puts the new route in behind the old one, so that deleting that
// switches traffic in one step. If the old one has just vanished with its interface, the
// kernel deletes a new one that resembles it instead, so that is added once more.
func appendSwitch(changes []change, old, next route) []change {
	if old.equal(next) {
		return changes
	}
	if len(next.via) > 0 {
		changes = append(changes, change{route: next, add: true})
	}
	if len(old.via) > 0 {
		changes = append(changes, change{route: old})
	}
	if old.resembles(next) {
		changes = append(changes, change{route: next, add: true, spare: true})
	}
	return changes
}

// survey is what the kernel has of ours. It keeps few bytes a route, as there may be 50,000.
type survey struct {
	table uint32
	via   routes
	// source is that of most routes, and otherSources has the exceptions.
	source       netip.Addr
	otherSources map[netip.Prefix]netip.Addr
	// strays deletes the routes with our mark that are in another table, or that we would never have made.
	strays []change
}

func (k *Kernel) survey() (s survey, err error) {
	table := k.placed.table
	if !k.swept {
		table = anyTable
	}
	err = steadily(func() error {
		s = survey{table: k.placed.table, via: routes{}, source: k.placed.source, otherSources: map[netip.Prefix]netip.Addr{}}
		return readRoutes(table, ourOrigin, s.note)
	})
	if err != nil {
		return survey{}, err
	}
	k.swept = k.swept || len(s.strays) == 0
	return s, nil
}

func (s *survey) note(found listing) {
	if found.table != s.table || found.metric != routeMetric || len(found.via) == 0 || s.via[found.prefix] != nil {
		s.strays = append(s.strays, change{route: found.route})
		return
	}
	s.via[found.prefix] = found.via
	if found.source != s.source {
		s.otherSources[found.prefix] = found.source
	}
}

func (s *survey) route(prefix netip.Prefix) route {
	source, differs := s.otherSources[prefix]
	if !differs {
		source = s.source
	}
	return route{prefix: prefix, via: s.via[prefix], source: source, table: s.table, metric: routeMetric}
}

// sweep looks again after it has deleted a stray, for the kernel may have taken a
// wanted route that resembles it.
func (k *Kernel) sweep(strays []change) error {
	err := k.commit(strays)
	if slices.ContainsFunc(strays, func(c change) bool { return c.err == nil }) {
		k.doubt()
	}
	return err
}

func (k *Kernel) commit(changes []change) (err error) {
	if k.dryRun == nil {
		apply(k.writer, changes)
	}
	changes = slices.DeleteFunc(changes, func(c change) bool { return c.spare })
	k.changes.Add(uint64(len(changes)))
	if k.dryRun != nil {
		slices.SortStableFunc(changes, func(a, b change) int { return a.prefix.Compare(b.prefix) })
		for _, c := range changes {
			k.dryRun(c.String())
		}
	}
	for _, c := range changes {
		// The kernel has already dropped the routes of an interface that went down.
		if c.err == nil || errors.Is(c.err, unix.ESRCH) || errors.Is(c.err, unix.EEXIST) {
			continue
		}
		if c.add {
			k.refused[c.prefix] = true
		}
		k.failed.Add(1)
		err = fmt.Errorf("cannot %s: %w", c, c.err)
	}
	return err
}

func (c change) String() string {
	if c.add {
		return "add " + c.route.String()
	}
	return "delete " + c.route.String()
}
