package lab

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"udprip/internal/fabric"
	. "udprip/internal/testkit"
	"udprip/internal/topology"
	"udprip/internal/words"
)

func TestMain(m *testing.M) {
	if len(os.Args) > 3 && os.Args[1] == "scripted" {
		runScripted(os.Args[2], os.Args[3:])
		return
	}
	SeedRapid()
	goleak.VerifyTestMain(m)
}

var protocols = map[string]Protocol{"plain": Vector{Plain: true}, "dv": Vector{}, "lsr": LinkState{}}

type recorder struct {
	mu    sync.Mutex
	lines []string
}

func (r *recorder) Print(line string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lines = append(r.lines, line)
}

func (r *recorder) reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lines = nil
}

func (r *recorder) String() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Join(r.lines[max(0, len(r.lines)-200):], "\n")
}

func (r *recorder) Announce(line string) { r.Print(line) }
func (r *recorder) Log(line string)      { r.Print(line) }
func (*recorder) Progress(string)        {}
func (*recorder) Pace(context.Context)   {}
func (*recorder) Interactive() bool      { return false }

type bench struct {
	*Lab
	t   Failer
	out *recorder
}

func open(t Failer, source string, config Config) bench {
	var err error
	config.Topology, err = topology.Load(source, topology.Options{Seed: config.Seed})
	Must(t, err)
	if config.Period == 0 {
		config.Period = time.Second
	}
	out := &recorder{}
	l, err := New(config, out)
	Must(t, err)
	return bench{l, t, out}
}

func (b bench) try(format string, args ...any) error {
	line := fmt.Sprintf(format, args...)
	b.out.Print("> " + line)
	action, err := b.Commands().Parse(line)
	Must(b.t, err)
	return action(context.Background())
}

func (b bench) run(format string, args ...any) {
	b.t.Helper()
	if err := b.try(format, args...); err != nil {
		b.t.Fatalf("%v\n%s", err, b.out)
	}
}

func (b bench) settled() Report {
	b.t.Helper()
	report := b.Settle(context.Background(), 4*Patience)
	if !report.Settled {
		b.showDifferences()
		b.t.Fatalf("not settled\n%s", b.out)
	}
	return report
}

// weather settles at the start and after a cut, a kill and a restart, all at the
// router with the most links.
func (b bench) weather() {
	hub := b.members[0]
	for _, m := range b.members {
		if len(m.startup) > len(hub.startup) {
			hub = m
		}
	}
	name, other := words.Quote(hub.name), words.Quote(b.names.list[b.config.Topology.Routers[hub.index].Links[0].To])
	b.settled()
	for _, command := range []string{"cut " + name + " " + other, "kill " + name, "start " + name} {
		b.run("%s", command)
		b.settled()
	}
	b.Close()
}

func sharedTopologies(t testing.TB, pattern string) []string {
	paths, _ := filepath.Glob("../../../shared/topologies/" + pattern)
	if len(paths) == 0 {
		t.Skip("needs the topologies in ../shared, which are not part of the project")
	}
	return paths
}

func TestPublishedTopologiesSettle(t *testing.T) {
	for _, path := range sharedTopologies(t, "*.[gt][mx][lt]") {
		for name, protocol := range protocols {
			if filepath.Ext(path) == ".txt" && (testing.Short() || name == "plain") {
				continue // Counting to infinity among 315 routers takes minutes.
			}
			t.Run(name+"/"+filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				open(t, path, Config{Protocol: protocol, Sim: &fabric.Fault{}}).weather()
			})
		}
	}
}

func TestThirtyRoutersSettleAtTenPercentLoss(t *testing.T) {
	for _, protocol := range protocols {
		open(t, "random:30", Config{Protocol: protocol, Sim: &fabric.Fault{Loss: 0.1, Delay: 5 * time.Millisecond}}).weather()
	}
}

func TestFortyRoutersSettleOnSockets(t *testing.T) {
	for name, protocol := range protocols {
		t.Run(name, func(t *testing.T) {
			open(t, "random:40", Config{Protocol: protocol, Period: 200 * time.Millisecond, Port: FreePort(t)}).weather()
		})
	}
}

func TestAHeavyNewLinkRaisesTheCap(t *testing.T) {
	b := open(t, "line:3", Config{Protocol: Vector{}, Sim: &fabric.Fault{}})
	b.run("weight r1 r2 5000")
	b.run("at r2 add r3 70000")
	b.settled()
	b.run("at r1 routes --json")
	Contains(t, b.out.String(), `"r3":{"cost":75000,`)
}
