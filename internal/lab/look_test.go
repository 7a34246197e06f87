package lab

import (
	"fmt"
	"sync"
	"testing"

	"udprip/internal/fabric"
	. "udprip/internal/testkit"
)

func TestTheFiguresCountFromTheLastChange(t *testing.T) {
	b := open(t, "ring:6", Config{Protocol: Vector{}, Sim: &fabric.Fault{}, Viewed: true})
	b.settled()
	for _, weight := range []int{5, 1, 5} {
		b.run("weight r1 r2 %d", weight)
		report, status := b.settled(), b.Look(-1, -1).Status
		Equal(t, status.Took, report.Took.Seconds())
		Equal(t, status.Messages > 0 && status.Messages <= report.Messages, true)
	}
}

func TestALostTraceLeavesNoPath(t *testing.T) {
	b := open(t, "ring:6", Config{Protocol: Vector{}, Sim: &fabric.Fault{}, Viewed: true})
	b.settled()
	b.run("cut r3 r4")
	b.run("at r3 trace r2")
	Equal(t, b.Look(-1, -1).Trace, Trace{Path: []int{2, 1}, Arrived: true})
	Fails(t, b.try("at r3 trace r4"), "no answer came")
	Equal(t, b.Look(-1, -1).Trace, Trace{})
}

// This is for the race detector too.
func TestAPageTheShellAndPlayRunBesideEachOther(t *testing.T) {
	for _, links := range []*fabric.Fault{{}, nil} {
		b := open(t, "ring:6", Config{Protocol: Vector{}, Sim: links, Viewed: true, Port: FreePort(t)})
		if links != nil {
			b.run("play 10")
		}
		var page sync.WaitGroup
		page.Go(func() {
			for weight := range 100 {
				action, _ := b.PageCommands().Parse(fmt.Sprint("weight r1 r2 ", weight+1))
				if err := action(t.Context()); err != nil {
					t.Error(err)
				}
			}
		})
		page.Go(func() {
			for range 100 {
				b.Inspect(t.Context(), Focus{Router: 3, Destination: 0, Asked: 3})
			}
		})
		for range 50 {
			b.run("kill r4")
			b.run("start r4")
		}
		page.Wait()
		b.run("settle")
		got := b.Look(0, -1).Table.Entries[1]
		Equal(t, got, Entry{Cost: "5", Via: []int32{5}, Was: got.Was}) // What it was depends on who ran first.
		b.Close()
	}
}
