package lab

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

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

func TestACountdownEndsWhenTheRouterGivesUp(t *testing.T) {
	for _, protocol := range everyProtocol() {
		b := open(t, "line:2", Config{Protocol: protocol, Sim: &fabric.Fault{}, Viewed: true})
		look := func() (View, []Silence) { return b.Look(0, -1), b.silences() }
		t.Log(protocol)
		b.settled()
		_, silences := look()
		Equal(t, len(silences), 0)
		b.run("kill r2")
		b.run("sleep 0.01") // What r2 had sent still arrives.
		v, silences := look()
		Equal(t, len(silences), 1)
		b.run("sleep %f", silences[0].Until-v.Status.Time-0.05) // The page shows tenths of a second.
		v, _ = look()
		Equal(t, v.Table.Entries[1].Cost, "1")
		b.run("sleep 0.1")
		v, silences = look()
		Equal(t, v.Table.Entries[1].Cost, "")
		Equal(t, len(silences), 0)
		b.Close()
	}
}

func TestARoundsDatagramsStayOnShowUntilTheNetworkChanges(t *testing.T) {
	b := open(t, "line:3", Config{Protocol: Vector{Plain: true}, Sim: &fabric.Fault{}, Rounds: true, Viewed: true})
	defer b.Close()
	b.run("round 2")
	v := b.Look(-1, -1)
	Equal(t, len(v.Flights), 0)
	Equal(t, len(v.Datagrams), 4)
	for _, d := range v.Datagrams {
		opened, kept := b.Open(d.ID)
		Equal(t, kept && d.Progress == 1 && d.Kind == "update" && opened.Kind == d.Kind, true)
	}
	b.run("new Z")
	Equal(t, len(b.Look(-1, -1).Datagrams), 0)
}

func TestALostDatagramIsShownButIsNoFlight(t *testing.T) {
	b := open(t, "line:2", Config{Protocol: Vector{}, Sim: &fabric.Fault{}, Viewed: true})
	defer b.Close()
	b.settled()
	b.run("link r1 r2 --one-way")
	b.run("step") // The periodic updates leave.
	v := b.Look(-1, -1)
	Equal(t, len(v.Datagrams), 2)
	for _, d := range v.Datagrams {
		Equal(t, d.Lost, d.From == 1)
		Equal(t, slices.Contains(v.Flights, d.Flight), !d.Lost)
	}
}

func TestOldDatagramsAreLetGo(t *testing.T) {
	for _, size := range []int{1, 60_000} {
		b := open(t, "line:2", Config{Protocol: Vector{}, Sim: &fabric.Fault{}, Viewed: true})
		d := fabric.Datagram{To: 1, Data: make([]byte, size), Delay: time.Second}
		for range min(3*journalSize, 3*mostHeld/size) {
			b.datagramSent(&d)
		}
		held := 0
		for _, f := range b.journal.flights {
			held += len(f.data)
		}
		Equal(t, held, min(journalSize, mostHeld/size)*size)
		_, firstKept := b.Open(1)
		_, lastKept := b.Open(b.journal.flown)
		Equal(t, []bool{firstKept, lastKept}, []bool{false, true})
		b.Close()
	}
}
