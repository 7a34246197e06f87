package lab

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/fabric"
	"udprip/internal/judge"
	"udprip/internal/node"
	"udprip/shell"
)

// tally is what has happened since the previous settle.
type tally struct {
	since                  time.Time
	disturbed              time.Time // The first change to the network, or zero.
	changed                time.Time // The last change to a route, or zero.
	messages, bytes, loops int
	// In lock step, these are the round of the previous settle, and that of the last change to a route.
	sinceRound, changedIn int
}

func (t *tally) count(d *fabric.Datagram) {
	t.messages++
	t.bytes += len(d.Data)
}

// Report is the outcome of a settle, with figures since the previous one.
type Report struct {
	Settled bool
	// Elapsed runs until the tables were right.
	Elapsed time.Duration
	// Took leaves out the idle time before the network was disturbed and after
	// the last route changed.
	Took                   time.Duration
	Messages, Bytes, Loops int
	// Rounds is Took in lock step, and otherwise nil.
	Rounds *int
	// Unheard says which routers outside the lab were missing.
	Unheard []string
}

// JSON is the line of settle --json.
func (r Report) JSON() string {
	o := console.Object{}.With("settled", strconv.FormatBool(r.Settled)).
		With("seconds", strconv.FormatFloat(r.Elapsed.Round(time.Microsecond).Seconds(), 'f', -1, 64)).
		With("messages", strconv.Itoa(r.Messages)).With("bytes", strconv.Itoa(r.Bytes)).With("loops", strconv.Itoa(r.Loops))
	if r.Rounds != nil {
		o = o.With("rounds", strconv.Itoa(*r.Rounds))
	}
	return o.String()
}

// Length words how long it took, in rounds if the lab has them.
func (r Report) Length() string {
	if r.Rounds != nil {
		return display.Count(*r.Rounds, "round")
	}
	return display.Duration(r.Took)
}

func (r Report) String() string {
	outcome := display.Good("settled") + " in " + r.Length()
	if !r.Settled {
		outcome = display.Warn("not settled")
	}
	return fmt.Sprintf("%s: %s, %s, %s", outcome, display.Count(r.Messages, "message"), display.Count(r.Bytes, "byte"), display.Count(r.Loops, "loop"))
}

// Settle runs the network until every table equals the reference, or for limit.
func (l *Lab) Settle(ctx context.Context, limit time.Duration) Report {
	begin := l.network.Now()
	l.refreshReference()
	defer l.out.Progress("")
	progress := l.progress()
	countWrong := func() int {
		if len(l.sockets.Outside) > 0 { // They change the network by dying, and by their dialect.
			l.refreshReference()
		}
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.wrong()
	}
	var report Report
	for end := l.network.Now().Add(limit); !report.Settled; {
		right := l.network.Wait(ctx, max(0, end.Sub(l.network.Now())), func() bool {
			wrong := countWrong()
			progress(wrong)
			return len(l.deaths()) > 0 || (wrong == 0 && len(l.unheardSince(begin)) == 0)
		})
		if !right || ctx.Err() != nil || len(l.deaths()) > 0 {
			break
		}
		// Tables can be right by chance, with stale news still on its way.
		report.Settled = !l.network.Wait(ctx, l.calm(), func() bool { return countWrong() > 0 || len(l.deaths()) > 0 })
	}
	if l.config.Rounds {
		l.sim.Deliver(ctx, l.calm(), nil)
	}
	if !report.Settled {
		report.Unheard = l.deaths()
		if len(report.Unheard) == 0 {
			report.Unheard = l.unheardSince(node.Later(begin, l.network.Now().Add(-4*l.config.Period)))
		}
	}
	l.locked(func() {
		t, now := l.tally, l.network.Now()
		report.Messages, report.Bytes, report.Loops, report.Elapsed = t.messages, t.bytes, t.loops, now.Sub(t.since)
		if report.Settled {
			report.Elapsed = node.Later(begin, t.changed).Sub(t.since)
			report.Took = max(0, t.changed.Sub(node.Later(t.since, t.disturbed)))
		}
		if l.config.Rounds {
			report.Rounds = new(max(0, t.changedIn-max(t.sinceRound, l.disturbedIn)))
		}
		l.tally = tally{since: now, sinceRound: l.round}
	})
	if l.config.Settled != nil && !l.replaying {
		l.config.Settled(report)
	}
	return report
}

// calm is how long tables must stay right: time to gather and cross a link, twice.
func (l *Lab) calm() time.Duration {
	const calm = 25 * time.Millisecond
	if l.config.Rounds {
		return calm + 3*l.links.LongestDelay() + 2*l.sim.Round
	}
	return calm + 3*l.links.LongestDelay()
}

// refreshReference computes outside the lock, for routers must not wait for it.
func (l *Lab) refreshReference() {
	var arcs [][]judge.Arc
	var judged []bool
	var version int
	rules := l.plan.Rules
	l.locked(func() {
		if l.judge.Reference() != nil {
			return
		}
		arcs, version = l.usableArcs(), l.version
		for _, m := range l.members {
			judged = append(judged, m.state == Running && !m.outside)
		}
		rules.Limit = l.costLimit()
	})
	if arcs == nil {
		return
	}
	reference := judge.NewReference(arcs, rules)
	l.locked(func() {
		if l.version == version {
			l.judge.SetReference(reference, judged)
		}
	})
}

func (l *Lab) progress() func(wrong int) {
	const interval = 100 * time.Millisecond
	if !l.out.Interactive() {
		return func(int) {}
	}
	begin, shown := l.network.Now(), time.Now()
	return func(wrong int) {
		if time.Since(shown) >= interval {
			shown = time.Now()
			l.out.Progress(fmt.Sprintf("%.1f s: %s wrong", l.network.Now().Sub(begin).Seconds(), display.Count(wrong, "route")))
		}
	}
}

func (l *Lab) settle(a *shell.Args) shell.Action {
	asJSON := a.Flag("--json")
	usual := max(30*time.Second, 20*l.config.Period) + time.Duration(l.plan.SlowPeriods)*l.config.Period
	if l.config.Rounds {
		usual = max(usual, mostRounds*l.sim.Round)
	}
	limit := shell.Optional(a, usual, console.ParseSeconds, nil)
	return func(ctx context.Context) error {
		l.noteReach()
		report := l.Settle(ctx, limit)
		l.noteCounts()
		if asJSON {
			l.out.Print(report.JSON())
		} else {
			l.out.Print(report.String())
		}
		if report.Settled {
			return nil
		}
		if len(report.Unheard) > 0 { // The wrong routes would only follow from that.
			l.releaseOutput()
			return errors.New(strings.Join(report.Unheard, "; "))
		}
		return fmt.Errorf("%s still wrong after %g s", display.Count(l.showDifferences(), "route"), limit.Seconds())
	}
}

// showDifferences logs the first wrong entries, and returns how many there are.
func (l *Lab) showDifferences() int {
	const most = 20
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.judge.Reference() == nil { // A program has just died.
		return l.wrong()
	}
	shown := 0
	misled := l.eachWrong(func(m *member, dest int) {
		if shown < most {
			shown++
			l.out.Log(m.describeWrong(dest))
		}
	})
	if misled > 0 {
		l.out.Log(fmt.Sprintf("other routers only believed that, in %s", display.Count(misled, "route")))
	}
	return l.wrong()
}

func (l *Lab) describeReference(router, dest int) string {
	cost, via := l.judge.Reference().Route(router, dest)
	return l.members[router].console.Describe(l.route(dest, cost, via))
}
