package lab

import (
	"context"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"udprip/internal/fabric"
	. "udprip/internal/testkit"
	"udprip/internal/topology"
)

func TestTheReferenceHasWideCostsAndObeysTheCap(t *testing.T) {
	for protocol, want := range map[Protocol]string{LinkState{}: `"r4":{"cost":3000000000,`, Vector{}: `{"r2":{"cost":1000000000,"via":["r2"]}}`} {
		b := open(t, "line:4", Config{Protocol: protocol, Sim: &fabric.Fault{}})
		for n := 1; n < 4; n++ {
			b.run("weight r%d r%d 1000000000", n, n+1)
		}
		b.settled()
		b.run("routes r1 --json")
		Contains(t, b.out.String(), want)
	}
}

func TestAGivenCapStays(t *testing.T) {
	b := open(t, "line:4", Config{Protocol: Vector{}, Sim: &fabric.Fault{}, MaxCost: 3})
	b.run("weight r1 r2 2")
	b.settled()
	b.run("routes --json r1")
	Contains(t, b.out.String(), `{"r2":{"cost":2,"via":["r2"]},"r3":{"cost":3,"via":["r2"]}}`)
}

func TestAMessageInAPlainLoopEnds(t *testing.T) {
	b := open(t, "line:5", Config{Protocol: Vector{Plain: true}, Sim: &fabric.Fault{}})
	for _, line := range []string{"weight r1 r3 1", "weight r4 r5 1000000", "sleep 1"} {
		b.run("%s", line)
	}
	Fails(t, b.try("at r1 send r5 hi"), "lost")
	Contains(t, b.out.String(), "goes in circles")
}

func TestEveryExampleInHelpIsAGoodLine(t *testing.T) {
	for _, protocol := range protocols {
		b := open(t, "ring:3", Config{Protocol: protocol, Sim: &fabric.Fault{}})
		for _, c := range b.Commands() {
			action, err := b.Commands().Parse(c.Example)
			Must(t, err)
			Equal(t, []any{c.Name, action != nil || c.Usage == ""}, []any{c.Name, true})
		}
	}
}

func TestARoutersCommandInTheLabSaysWhatToType(t *testing.T) {
	b := open(t, "ring:3", Config{Protocol: Vector{}, Sim: &fabric.Fault{}})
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
	mostWaiting, taken int
}

func (p *pacer) Pace(context.Context) {
	p.mostWaiting, p.taken, p.lines = max(p.mostWaiting, len(p.lines)), p.taken+len(p.lines), nil
}

func TestWatchWaitsForItsReader(t *testing.T) {
	b, out := open(t, "line:5", Config{Protocol: Vector{Plain: true}, Sim: &fabric.Fault{}}), &pacer{}
	var err error
	b.Lab, err = New(b.config, out)
	Must(t, err)
	for line := range strings.SplitSeq("weight r1 r3 1,weight r4 r5 1000000,sleep 1,watch,kill r4,sleep 100", ",") {
		b.run("%s", line)
	}
	out.Pace(t.Context())
	Equal(t, out.taken > 10_000 && out.mostWaiting < 1000, true)
}

func TestAOneWayLinkIsLeftOutOnlyByProtocolsThatNoticeIt(t *testing.T) {
	for name, want := range map[string]string{"dv": `"r1":{"cost":2,"via":["r3"]}`, "lsr": `"r1":{"cost":2,"via":["r3"]}`, "plain": `"r1":{"cost":1,"via":["r1"]}`} {
		for _, config := range []Config{{Sim: &fabric.Fault{}}, {Period: 100 * time.Millisecond, Port: FreePort(t)}} {
			config.Protocol = protocols[name]
			b := open(t, "ring:3", config)
			b.settled()
			for _, line := range []string{"link r1 r2 --one-way", "link r2 r1 --loss 100% --one-way"} {
				b.run("%s", line)
				b.settled()
				b.out.lines = nil
				for _, show := range []string{"routes r1 --json", "routes r2 --json", "links"} {
					b.run("%s", show)
				}
				Contains(t, b.out.String(), `{"r2":{"cost":2,"via":["r3"]}`, want, "one-way")
				b.run("link r1 r2")
				b.settled()
			}
			b.Close()
		}
	}
}

func TestALinksFaultsTouchOnlyItsOwnDirection(t *testing.T) {
	for _, config := range []Config{{Sim: &fabric.Fault{}}, {Port: FreePort(t)}} {
		config.Protocol, config.Period = Vector{}, time.Hour
		b := open(t, "line:3", config)
		b.settled()
		b.run("link r1 r2 --delay 200ms --one-way")
		begin := b.network.Now()
		b.run("at r1 send r2 slowly")
		Equal(t, b.network.Now().Sub(begin) >= 100*time.Millisecond, true)
		Equal(t, b.links.Fault(1, 0), fabric.Fault{})
		b.run("link r2 r3 --one-way --loss 1")
		b.run("at r3 send r2 back")
		Fails(t, b.try("at r2 send r3 there"), "lost")
		Fails(t, b.try("link r1 r3 --loss 0.5"), "there is no link")
		b.Close()
	}
}

func TestALabThatCannotFitIsRefusedWithTheEstimate(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(1e9))
	large, err := topology.Load("random:4000", topology.Options{})
	Must(t, err)
	_, err = New(Config{Topology: large, Protocol: Vector{}, Sim: &fabric.Fault{}}, &recorder{})
	Fails(t, err, "4000 routers and 8000 links need about", "GB")
}
