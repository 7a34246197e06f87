package hopcount

import (
	"net/netip"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"udprip/internal/host"
	"udprip/internal/node"
)

type output struct {
	// What the next triggered update is for.
	changed    []*route
	askers     []stream
	requestDue bool

	triggers      *rate.Limiter
	quietUntil    time.Time
	streams       []stream
	trigger, pace node.Alarm
	entries       []entry
}

// stream is an update under way. A route is read only when its packet leaves,
// so streams may overtake each other.
type stream struct {
	subnet       host.Subnet
	to           netip.AddrPort
	routes       []*route
	whole, begun bool
}

func newTriggers() *rate.Limiter { return rate.NewLimiter(rate.Every(triggerPause), triggerBurst) }

func (o *output) forget(s host.Subnet) {
	onIt := func(st stream) bool { return st.subnet == s }
	o.askers, o.streams = slices.DeleteFunc(o.askers, onIt), slices.DeleteFunc(o.streams, onIt)
}

// isTableFor reports whether this is a whole table that has yet to begin its way there.
func (st stream) isTableFor(s host.Subnet, to netip.AddrPort) bool {
	return st.whole && !st.begun && st.subnet.Link == s.Link && st.to == to
}

func hasTableFor(streams []stream, s host.Subnet, to netip.AddrPort) bool {
	return slices.ContainsFunc(streams, func(st stream) bool { return st.isTableFor(s, to) })
}

// shared yields the subnets where neighbors may be.
func (r *Router) shared(yield func(host.Subnet) bool) {
	for _, s := range r.subnets {
		if r.subnets.Serves(s, s.Everyone()) && !r.policy(s.Link).Passive && !yield(s) {
			return
		}
	}
}

func (r *Router) everyone(s host.Subnet) netip.AddrPort {
	return netip.AddrPortFrom(s.Everyone(), r.config.Protocol.Port)
}

func (r *Router) triggerSoon(now time.Time) {
	r.out.trigger.NoLaterThan(node.Later(now, r.out.quietUntil))
}

func (r *Router) announce(now time.Time, rt *route) {
	if rt.announced = rt.metric; !rt.changed {
		rt.changed, r.out.changed = true, append(r.out.changed, rt)
	}
	r.triggerSoon(now)
}

func (r *Router) sendTableSoon(now time.Time, s host.Subnet, to netip.AddrPort) {
	if o := &r.out; (to == r.everyone(s) || len(o.askers)+len(o.streams) < maxAskers) && !hasTableFor(o.askers, s, to) {
		o.askers = append(o.askers, stream{subnet: s, to: to, whole: true})
		r.triggerSoon(now)
	}
}

func (r *Router) sendPeriodic(now time.Time) {
	for s := range r.shared {
		r.queueTable(s, r.everyone(s))
	}
	r.out.pace.NoLaterThan(now)
}

func (r *Router) queueTable(s host.Subnet, to netip.AddrPort) {
	o := &r.out
	if i := slices.IndexFunc(o.streams, func(st stream) bool { return st.isTableFor(s, to) }); i >= 0 {
		o.streams[i].routes = r.table.all()
	} else {
		o.streams = append(o.streams, stream{subnet: s, to: to, routes: r.table.all(), whole: true})
	}
}

// queueChanges keeps one stream of changes for a subnet, of at most twice the table.
func (r *Router) queueChanges(s host.Subnet) {
	o := &r.out
	i := slices.IndexFunc(o.streams, func(st stream) bool { return !st.whole && st.subnet == s })
	switch size := len(r.table.routes); {
	case i < 0:
		o.streams = append(o.streams, stream{subnet: s, to: r.everyone(s), routes: o.changed})
	case len(o.streams[i].routes) <= size:
		o.streams[i].routes = slices.Concat(o.streams[i].routes, o.changed)
	default:
		o.streams[i].routes = slices.Concat(o.streams[i].routes[:size], r.table.all())
	}
}

func (r *Router) sendTriggered(now time.Time) {
	o := &r.out
	r.stats.triggered++
	if now.Sub(o.quietUntil) >= triggerPause { // They did not come in a row.
		o.triggers = newTriggers()
	}
	pause := gatherTime
	if o.triggers.TokensAt(now) > triggerBurst-quickTriggers {
		pause = quickTime
	}
	o.quietUntil = now.Add(max(pause, o.triggers.ReserveN(now, 1).DelayFrom(now)))
	for _, rt := range o.changed {
		rt.changed = false
	}
	for s := range r.shared {
		if !hasTableFor(o.askers, s, r.everyone(s)) {
			r.queueChanges(s)
		}
	}
	for _, st := range o.askers {
		r.queueTable(st.subnet, st.to)
	}
	o.changed, o.askers = nil, nil
	r.sendBursts(now)
}

// sendBursts serves, on each subnet, the changes, the table for all, and the table for one
// asker. So no number of askers can hold up the periodic update.
func (r *Router) sendBursts(now time.Time) {
	type queue struct {
		subnet host.Subnet
		forAll bool
	}
	o, served := &r.out, map[queue]bool{}
	for i, st := range o.streams {
		if q := (queue{st.subnet, st.to == r.everyone(st.subnet)}); !st.whole || !served[q] {
			served[q] = served[q] || st.whole
			r.sendBurst(now, &o.streams[i])
		}
	}
	if o.streams = slices.DeleteFunc(o.streams, func(st stream) bool { return len(st.routes) == 0 }); len(o.streams) > 0 {
		o.pace.NoLaterThan(now.Add(sendPause))
	} else if o.requestDue && len(o.changed) == 0 { // The answers then reckon with our withdrawals.
		o.requestDue = false
		for s := range r.shared {
			for _, to := range r.audience(s, r.everyone(s)) {
				r.transmit(s.Link, to, r.formatOf(s.Link).appendRequest(r.scratch[:0], now))
			}
		}
	}
}
