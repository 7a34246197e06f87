package linkstate

import (
	"fmt"
	"time"

	"udprip/internal/node"
)

// Timers are a router's intervals.
type Timers struct {
	Hello, Dead, Refresh, MaxAge time.Duration
	// HoldDown is the longest pause between two of our LSAs under churn.
	HoldDown time.Duration
	// Report is the time between ReportDue events, or zero for none. After a
	// failure, the next one waits for ReportDelay.
	Report, ReportDelay time.Duration
}

// TimersFor derives the timers from a period, within what other routers expect.
func TimersFor(period time.Duration) Timers {
	return Timers{Hello: period, Dead: 4 * period, Refresh: min(30*period, 30*time.Second), MaxAge: 90 * time.Second, HoldDown: min(period, 8*time.Second)}
}

func (t Timers) check() error {
	switch {
	case t.Hello <= 0 || t.Dead <= t.Hello:
		return fmt.Errorf("the dead time (%v) must be longer than the hello time (%v)", t.Dead, t.Hello)
	case t.Refresh <= 0 || t.MaxAge <= t.Refresh:
		return fmt.Errorf("the maximum age (%v) must be longer than the refresh time (%v)", t.MaxAge, t.Refresh)
	}
	return nil
}

type alarms struct {
	hello, refresh, report time.Time

	greet, expiry, originate, age, route, flood, ack, retry node.Alarm
}

// startAlarms gives the refresh a random phase, so that routers that start
// together do not flood together.
func (r *Router) startAlarms(now time.Time) {
	c := r.config
	r.alarms.hello, r.alarms.report = now.Add(c.Hello), now.Add(c.Report)
	r.alarms.refresh = now.Add(c.Refresh - time.Duration(r.random.Int64N(int64(c.Refresh/2+1))))
}

// Deadline implements node.Protocol.
func (r *Router) Deadline() time.Time {
	a := &r.alarms
	first := a.hello
	if a.refresh.Before(first) {
		first = a.refresh
	}
	if r.config.Report > 0 && a.report.Before(first) {
		first = a.report
	}
	return node.Earliest(first, a.greet, a.expiry, a.originate, a.age, a.route, a.flood, a.ack, a.retry, r.held.Alarm)
}

// Tick implements node.Protocol.
func (r *Router) Tick(now time.Time) {
	a, c := &r.alarms, &r.config
	if a.expiry.Due(now) {
		r.expireSilent(now)
	}
	if beat := !now.Before(a.hello); a.greet.Due(now) || beat {
		r.sendHellos(now, beat)
		if beat {
			a.hello = node.NextBeat(a.hello, c.Hello, now)
		}
	}
	if !now.Before(a.refresh) {
		a.refresh = node.NextBeat(a.refresh, c.Refresh, now)
		r.refresh(now)
	}
	if a.originate.Due(now) {
		r.originate(now)
	}
	if a.age.Due(now) {
		r.ageOut(now)
	}
	if a.route.Due(now) {
		r.reroute(now)
	}
	if a.retry.Due(now) {
		r.retry(now)
	}
	if a.flood.Due(now) {
		r.flood(now)
	}
	if a.ack.Due(now) {
		r.sendAcks()
	}
	if r.held.Due(now) {
		r.held.Release(now, func(p *packet) bool { return r.pass(now, p) }, r.giveUp)
	}
	if c.Report > 0 && !now.Before(a.report) {
		a.report = node.NextBeat(a.report, c.Report, now)
		r.out.Notify(node.Event{Kind: node.ReportDue})
	}
}

func (r *Router) noteFailure(now time.Time) { r.alarms.report = now.Add(r.config.ReportDelay) }
