package kernel

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// queue collects changes into batches.
type queue struct {
	// adds are made first, since an IPv6 route may need several tries before the old one can go.
	adds, rest []change
	// failure is the last change that the kernel refused.
	failure change
	// crowded is whether an IPv6 route found its metric taken.
	crowded bool
}

// enqueue has the old route replaced. If an old IPv4 route has just vanished with its interface,
// the kernel deletes a new one that resembles it instead, so that is added once more.
func (k *Kernel) enqueue(old, next route) {
	q := &k.queue
	if next.exists() {
		q.adds = append(q.adds, change{route: next, add: true, oldMetric: old.metric})
	}
	if old.exists() {
		q.rest = append(q.rest, change{route: old})
	}
	if old.resembles(next) {
		q.rest = append(q.rest, change{route: next, add: true, spare: true})
	}
	if max(len(q.adds), len(q.rest)) >= batchSize {
		k.flush()
	}
}

// finish makes all queued changes, and returns the error of any since the last call.
func (k *Kernel) finish() error {
	k.flush()
	failure, crowded := k.queue.failure, k.queue.crowded
	k.queue.failure, k.queue.crowded = change{}, false
	if crowded { // The route that was in the way may be one of ours, which an audit had missed.
		time.AfterFunc(retryPause, k.doubt)
	}
	if failure.err == nil {
		return nil
	}
	return fmt.Errorf("cannot %s: %w", failure.describe(k.placed.links), failure.err)
}

func (k *Kernel) flush() {
	q := &k.queue
	if k.dryRun == nil {
		k.writer.apply(q.adds)
		for i := range q.adds {
			k.findMetric(q.adds[i : i+1])
		}
		k.writer.apply(q.rest)
	} else {
		k.print(slices.Concat(q.adds, q.rest))
	}
	k.account(q.adds)
	k.account(q.rest)
	q.adds, q.rest = q.adds[:0], q.rest[:0]
}

var errNoMetric = fmt.Errorf("other routes to it have the metrics from %d to %d", routeMetric, lastMetric)

// findMetric repeats one IPv6 add with the next metric, for as long as another route has its own.
func (k *Kernel) findMetric(add []change) {
	c := &add[0]
	for c.isIPv6() && errors.Is(c.err, unix.EEXIST) {
		c.metric = metricAfter(c.metric, c.oldMetric)
		if c.metric > lastMetric {
			c.err = errNoMetric
			return
		}
		k.writer.apply(add)
		k.want[c.prefix] = entry{way: k.want[c.prefix].way, metric: c.metric}
		k.queue.crowded = true
	}
}

func metricAfter(metric, skipped uint32) uint32 {
	if metric+1 == skipped {
		return skipped + 1
	}
	return metric + 1
}

func (k *Kernel) print(changes []change) {
	slices.SortStableFunc(changes, func(a, b change) int { return a.prefix.Compare(b.prefix) })
	for _, c := range changes {
		if !c.spare {
			k.dryRun(c.describe(k.placed.links))
		}
	}
}

// account counts the changes that were made, and notes those that the kernel refused.
func (k *Kernel) account(changes []change) {
	for _, c := range changes {
		if c.spare {
			continue
		}
		k.changes.Add(1)
		// The kernel has already dropped the routes of an interface that went down.
		if c.err == nil || errors.Is(c.err, unix.ESRCH) || errors.Is(c.err, unix.EEXIST) {
			continue
		}
		if c.add {
			k.want[c.prefix] = entry{way: k.want[c.prefix].way}
		}
		k.failed.Add(1)
		k.queue.failure = c
	}
}
