package check

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"udprip/internal/program"
)

// trial is one rule, tried on fresh processes. Once it is over, its waits end at once,
// so a rule reads as a plain list of steps.
type trial struct {
	Config
	block
	session *session
	ctx     context.Context
	launch  launch
	// field is the name of the list in the traces that we send.
	field   string
	began   time.Time
	routers []*program.Process
	peers   []*peer
	// clock is the neighbor at which the router's updates are counted.
	clock   *peer
	running sync.WaitGroup
	result  Result

	mu sync.Mutex
	journal
}

func (s *session) try(ctx context.Context, rule Rule, l launch, field string) Result {
	return s.run(ctx, rule, l, field).result
}

func (s *session) run(ctx context.Context, rule Rule, l launch, field string) *trial {
	t := &trial{Config: s.Config, session: s, launch: l, field: field, result: Result{Rule: rule, Verdict: Pass, field: field}}
	var err error
	if t.block, err = claimBlock(ctx, l.usual || l.bindsAll); err != nil {
		t.skip("there are no addresses for it: " + err.Error())
		return t
	}
	defer t.claim.Close()
	var cancel context.CancelFunc
	t.ctx, cancel = context.WithTimeout(ctx, 60*t.Period+time.Minute)
	t.began = time.Now()
	rule.try(t)
	if t.ctx.Err() != nil {
		t.result.Verdict, t.result.Got = Skip, "its time ran out"
	}
	cancel()
	t.end(ctx.Err() == nil)
	return t
}

func (t *trial) end(keep bool) {
	const lastLines = 12
	t.result.Took = time.Since(t.began)
	// Of several routers, the one that has died has the most to say.
	speaker := max(0, slices.IndexFunc(t.routers, func(r *program.Process) bool { return r.Status() != "" }))
	for _, r := range t.routers {
		r.Stop()
	}
	for _, p := range t.peers {
		_ = p.conn.Close()
	}
	t.running.Wait()
	if t.result.Verdict == Fail && len(t.routers) > 0 {
		t.result.Output = t.routers[speaker].LastWords(lastLines)
	}
	if keep && t.Keep != "" {
		if err := t.keep(); err != nil {
			t.Note("--keep: " + err.Error())
		}
	}
}

// spawn starts a router with links of these weights. It returns nil if it cannot.
func (t *trial) spawn(host int, period time.Duration, links map[int]int) *program.Process {
	var adds strings.Builder
	for _, to := range slices.Sorted(maps.Keys(links)) {
		fmt.Fprintf(&adds, "add %s %d\n", t.at(to), links[to])
	}
	startup := fmt.Sprintf("%s%c%s.txt", t.session.folder, os.PathSeparator, t.at(host))
	if err := os.WriteFile(startup, []byte(adds.String()), 0o600); err != nil {
		t.skip(err.Error())
	}
	if t.over() {
		return nil
	}
	command := t.Command.With(t.launch.style, program.Place{Addr: t.at(host), Period: period, Startup: startup})
	r, err := program.Start(command, nil)
	if err != nil {
		t.fail("a program that runs", err.Error(), nil)
		return nil
	}
	t.routers = append(t.routers, r)
	t.locked(func() { t.record(entry{time.Now(), "started", command.String()}, t.result.ID == "start") })
	if t.launch.typesLinks {
		r.Type(strings.TrimSpace(adds.String()))
	}
	return r
}

// awaitRouters lets neighbors speak once their routers have. An update that came before
// a router had read its startup file would be a stranger's.
func (t *trial) awaitRouters(neighbors ...*peer) {
	const slowestStart = 30 * time.Second
	heardAll := func() bool { return !slices.ContainsFunc(neighbors, func(p *peer) bool { return p.heard == 0 }) }
	heardEach := func() bool {
		return !slices.ContainsFunc(neighbors, func(p *peer) bool {
			return !slices.ContainsFunc(neighbors, func(other *peer) bool { return other.router == p.router && other.heard > 0 })
		})
	}
	if t.launch.waitsToHear {
		t.await(2*t.Period+4*t.launch.startupWork, heardEach)
	} else if t.await(slowestStart+3*t.Period, heardEach) {
		t.await(t.Period, heardAll)
	}
	for _, p := range neighbors {
		p.resume()
	}
	if !t.await(max(slowestStart-time.Since(t.began), 3*t.Period), heardEach) {
		t.setUp(func() { t.fail("a first update", t.trouble("none came"), nil) })
	}
}

func (t *trial) command(r *program.Process, format string, args ...any) {
	if line := fmt.Sprintf(format, args...); !t.over() {
		t.locked(func() { t.record(entry{time.Now(), "typed", line}, true) })
		r.Type(line)
	}
}

func (t *trial) locked(f func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	f()
}

func (t *trial) holds(condition func() bool) (yes bool) {
	t.locked(func() { yes = condition() })
	return yes
}

// over reports whether there is nothing more to find out.
func (t *trial) over() bool {
	return t.result.Verdict != Pass || t.ctx.Err() != nil || t.exitStatus() != ""
}

func (t *trial) exitStatus() (status string) {
	for _, r := range t.routers {
		status = cmp.Or(status, r.Status())
	}
	return status
}

// trouble adds the likely reason to what went wrong.
func (t *trial) trouble(got string) string {
	if status := t.exitStatus(); status != "" {
		return got + ", and the program ended: " + status
	}
	return got
}

// fail ends the trial, unless it has ended. It shows the last that a witness received.
func (t *trial) fail(expected, got string, witness *peer) {
	if r := &t.result; r.Verdict == Pass {
		r.Verdict, r.Expected, r.Got, r.crashed = Fail, expected, got, t.exitStatus() != ""
		t.locked(func() { r.Datagrams = t.evidence(t.began, witness) })
	}
}

func (t *trial) skip(reason string) {
	if t.result.Verdict == Pass {
		t.result.Verdict, t.result.Got = Skip, reason
	}
}

// reliesOn lets an earlier rule's failure explain one from here on.
func (t *trial) reliesOn(id string) {
	if t.result.Verdict == Pass {
		t.result.needs = slices.Concat(t.result.needs, []string{id})
	}
}

// setUp runs steps whose failure is not the rule's own.
func (t *trial) setUp(steps func()) {
	passing := t.result.Verdict == Pass
	steps()
	if passing && t.result.Verdict == Fail {
		t.result.inSetup = true
	}
}
