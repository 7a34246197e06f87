package lab

import (
	"context"
	"strings"
	"testing"

	"udprip/internal/lab/sim"
	. "udprip/internal/testkit"
)

func TestTheReferenceHasWideCostsAndObeysTheCap(t *testing.T) {
	for protocol, want := range map[Protocol]string{LinkState{}: `"r4":{"cost":3000000000,`, Vector{}: `{"r2":{"cost":1000000000,"via":["r2"]}}`} {
		b := open(t, "line:4", Config{Protocol: protocol, Sim: &sim.Config{}})
		for n := 1; n < 4; n++ {
			b.run("weight r%d r%d 1000000000", n, n+1)
		}
		b.settled()
		b.run("routes r1 --json")
		Contains(t, b.out.String(), want)
	}
}

func TestAGivenCapStays(t *testing.T) {
	b := open(t, "line:4", Config{Protocol: Vector{}, Sim: &sim.Config{}, MaxCost: 3})
	b.run("weight r1 r2 2")
	b.settled()
	b.run("routes --json r1")
	Contains(t, b.out.String(), `{"r2":{"cost":2,"via":["r2"]},"r3":{"cost":3,"via":["r2"]}}`)
}

func TestAMessageInAPlainLoopEnds(t *testing.T) {
	b := open(t, "line:5", Config{Protocol: Vector{Plain: true}, Sim: &sim.Config{}})
	for _, line := range []string{"weight r1 r3 1", "weight r4 r5 1000000", "sleep 1"} {
		b.run("%s", line)
	}
	Fails(t, b.try("at r1 send r5 hi"), "lost")
	Contains(t, b.out.String(), "goes in circles")
}

func TestEveryExampleInHelpIsAGoodLine(t *testing.T) {
	for _, protocol := range protocols {
		b := open(t, "ring:3", Config{Protocol: protocol, Sim: &sim.Config{}})
		for _, c := range b.Commands() {
			action, err := b.Commands().Parse(c.Example)
			Must(t, err)
			Equal(t, []any{c.Name, action != nil || c.Usage == ""}, []any{c.Name, true})
		}
	}
}

func TestARoutersCommandInTheLabSaysWhatToType(t *testing.T) {
	b := open(t, "ring:3", Config{Protocol: Vector{}, Sim: &sim.Config{}})
	for line, want := range map[string]string{
		"trace r2 r3": "at r2 trace r3", "trace r3": "at r1 trace r3", "ping": "at r1 ping r2", "neighbors r2": "at r2 neighbors", "add r3 4": "at r1 add r3 4",
	} {
		Fails(t, b.try("%s", line), "`"+want+"`")
		b.run("%s", want)
	}
	b.run("at r1 help")
	Contains(t, b.out.String(), "show the path to a router")
}

// pacer is an Output whose reader takes lines only when the lab waits for it.
type pacer struct {
	recorder
	mostWaiting int
}

func (p *pacer) Pace(context.Context) { p.mostWaiting, p.lines = max(p.mostWaiting, len(p.lines)), nil }

func TestWatchWaitsForItsReader(t *testing.T) {
	b, out := open(t, "line:5", Config{Protocol: Vector{Plain: true}, Sim: &sim.Config{}}), &pacer{}
	var err error
	b.Lab, err = New(b.config, out)
	Must(t, err)
	for line := range strings.SplitSeq("weight r1 r3 1,weight r4 r5 1000000,sleep 1,watch,kill r4,sleep 100", ",") {
		b.run("%s", line)
	}
	out.Pace(t.Context())
	Equal(t, out.mostWaiting > 10 && out.mostWaiting < 1000, true)
}
