package lab

import (
	"context"
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"

	"udprip/internal/fabric"
	. "udprip/internal/testkit"
)

// state is all that a user can see, but for the count of past datagrams.
func (b bench) state() string {
	state := fmt.Sprint(b.output("routes --json"), b.output("links"), b.output("matrix"), b.sim.Now(), b.narration, b.tally, b.names.Known())
	for _, m := range b.members {
		if m.port != nil {
			state += b.output("at " + m.name + " stats")
		}
	}
	return state
}

func TestBackRestoresEveryEarlierState(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := open(t, "ring:4", Config{
			Protocol: rapid.SampledFrom([]Protocol{Vector{}, Vector{Plain: true}, LinkState{}, ripv2, Babel{}}).Draw(t, "protocol"),
			Sim:      rapid.SampledFrom([]*fabric.Fault{{}, {Loss: 0.1, Delay: 5 * time.Millisecond}}).Draw(t, "links"),
			Rounds:   rapid.Bool().Draw(t, "rounds"), MaxCost: 20,
		})
		defer b.Close()
		line := rapid.SampledFrom([]string{
			"cut r1 r2", "mend r1 r2", "kill r3", "start r3", "weight r2 r4 3", "sleep 0.7", "settle 5", "step", "round 2", "at r1 trace r3", "at r4 del r1",
			"new q", "weight q r1 2", "remove q", "remove r2", "new r2", "remove r3 r4", "link r1 r4 --loss 50%", "say so", "routes", "back",
		})
		states := map[int]string{0: b.state()}
		for range 12 {
			next := line.Draw(t, "line")
			action, err := b.Commands().Parse(next)
			if err == nil && action(t.Context()) == nil && next == "back" {
				Equal(t, b.state(), states[len(b.moves)])
			}
			states[len(b.moves)] = b.state()
		}
	})
}

func TestBackCountsOnlyWhatChangedSomething(t *testing.T) {
	b := open(t, "fish", Config{Protocol: Vector{}, Sim: &fabric.Fault{}})
	defer b.Close()
	Fails(t, b.try("back"), "nothing to undo")
	b.run("settle")
	b.run("say all is well")
	want := b.state()
	for _, line := range []string{"kill " + b.names.list[1], "say not now", "watch", "links", "sleep 5"} {
		b.run("%s", line)
	}
	Fails(t, b.try("back 4"), "only 3 commands")
	Contains(t, b.output("back 2"), "back at 0.")
	Equal(t, len(b.out.lines), 2)
	Equal(t, b.state(), want)
}

func TestBackRepeatsWhatWasPlayedOrInterrupted(t *testing.T) {
	b := open(t, "ring:5", Config{Protocol: Vector{}, Sim: &fabric.Fault{Loss: 0.2}})
	defer b.Close()
	b.run("play 100")
	Eventually(t, "time to pass", func() bool { return b.sim.Now().Sub(b.started) > 3*time.Second })
	b.run("pause")
	ctx, interrupt := context.WithCancel(t.Context())
	end := b.sim.Now().Add(10 * time.Second)
	b.sim.Pace = func(ctx context.Context) {
		if b.sim.Now().After(end) {
			interrupt()
		}
		b.pace(ctx)
	}
	sleep, err := b.Commands().Parse("sleep 1000")
	Must(t, err)
	_ = sleep(ctx)
	want := b.state()
	b.run("kill r1")
	b.run("back")
	Equal(t, b.state(), want)
}
