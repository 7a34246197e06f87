package lab

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"udprip/internal/console"
	"udprip/internal/fabric"
	"udprip/internal/node"
	. "udprip/internal/testkit"
	"udprip/internal/topology"
)

// mixed makes about half the routers plain, anew at each start.
type mixed struct{ Vector }

func (m mixed) Plan(t *topology.Topology) Plan {
	plan := m.Vector.Plan(t)
	plan.Seat = func(c *console.Console) Seat {
		seats, now := [2]Seat{Vector{Plain: true}.seat(c), Vector{}.seat(c)}, uint64(0)
		return Seat{
			Start: func(s Setup) (node.Router, error) {
				now = s.Seed >> 1 & 1
				return seats[now].Start(s)
			},
			Commands:   seats[0].Commands, // The storm's add and del go through the console.
			SetMaxCost: func(at time.Time, cost node.Cost) error { return seats[now].SetMaxCost(at, cost) },
		}
	}
	return plan
}

func TestAMixedNetworkSettles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { stormy(t, mixed{}).storm(t, gale{}) })
}

func TestNoLoopEver(t *testing.T) {
	changes := 0
	rapid.Check(t, func(t *rapid.T) {
		b := stormy(t, Vector{})
		made, loops := b.storm(t, gale{careful: true})
		if changes += made; loops > 0 {
			t.Fatalf("%d loops\n%s", loops, b.out)
		}
	})
	t.Logf("%d changes", changes)
}

// This is the corner that docs/loop-free.md names, and that the storm avoids.
func TestALinkThatIsCutDuringARestartCanLoopForAPeriod(t *testing.T) {
	b := open(t, "ring:5", Config{Protocol: Vector{}, Sim: &fabric.Fault{}})
	b.run("weight r3 r4 20")
	b.run("weight r1 r3 9")
	b.run("weight r4 r5 1")
	b.settled()
	for _, line := range []string{"cut r1 r2", "cut r1 r5", "kill r1", "start r1", "sleep 0.5", "mend r1 r2"} {
		b.run("%s", line)
	}
	Equal(t, b.settled().Loops > 0, true)
}

// On rings and in networks of a dozen routers it does not: see docs/performance.md.
func TestACrashCostsAtMostHalfThePlainBytes(t *testing.T) {
	for _, links := range []fabric.Fault{{}, {Loss: 0.1, Delay: 10 * time.Millisecond}} {
		for _, source := range []string{"random:20", "random:30", "grid:4x4", "grid:6x6"} {
			bytes := func(plain bool) int {
				b := open(t, source, Config{Protocol: Vector{Plain: plain}, Sim: &links, Seed: 1})
				b.run("sleep 5")
				b.settled()
				b.run("kill r8")
				return b.settled().Bytes
			}
			ours, plain := bytes(false), bytes(true)
			t.Logf("%s at loss %g: %d of %d bytes, %.2f", source, links.Loss, ours, plain, float64(ours)/float64(plain))
			Equal(t, 2*ours <= plain, true)
		}
	}
}

func TestAStreamSurvivesTheDelOfItsLink(t *testing.T) {
	const messages = 150
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(3, 12).Draw(t, "routers")
		links := &fabric.Fault{Delay: time.Duration(rapid.IntRange(0, 15).Draw(t, "ms")) * time.Millisecond}
		b := open(t, fmt.Sprint("ring:", size), Config{Protocol: Vector{}, Sim: links, Seed: rapid.Uint64().Draw(t, "seed")})
		b.settled()
		goal := rapid.IntRange(1, size/2).Draw(t, "goal")
		ends := rapid.Permutation([]int{1, 2}).Draw(t, "ends")
		link := rapid.IntRange(0, goal-1).Draw(t, "link")
		for i := range messages {
			Must(t, b.members[0].do(func(r node.Router, now time.Time) error {
				return r.(node.Messenger).Send(now, b.names.peer(goal).ID, "data")
			}))
			if b.run("sleep 1ms"); i == messages/3 {
				b.run("at r%d del r%d", link+ends[0], link+ends[1])
			}
		}
		b.run("sleep 2")
		Equal(t, strings.Count(strings.Join(b.out.lines, "\n"), "data"), messages)
	})
}

func TestARestartedRouterIsReachableAtOnce(t *testing.T) {
	b := open(t, "grid:4x4", Config{Protocol: Vector{}, Sim: &fabric.Fault{}, Period: 5 * time.Second})
	for weight := 1; weight < 9; weight++ { // Raises the numbers.
		b.run("weight r6 r7 %d", weight)
		b.settled()
	}
	for _, down := range []string{"0", "3", "25", "100"} {
		b.run("kill r6")
		b.run("sleep %s", down)
		b.Settle(t.Context(), 0)
		b.run("start r6")
		Equal(t, b.settled().Elapsed < 100*time.Millisecond, true)
	}
}
