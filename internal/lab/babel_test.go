package lab

import (
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"udprip/internal/babel"
	"udprip/internal/fabric"
	. "udprip/internal/testkit"
	"udprip/internal/topology"
)

func babbling(t *testing.T, source string) bench {
	b := open(t, source, Config{Protocol: Babel{}, Period: babel.DefaultHello, Sim: &fabric.Fault{}, Seed: 1})
	t.Cleanup(b.Close)
	return b
}

// A history that is not careful, or has one-way links, could meet the corner of the next test.
// That takes so many coincidences that none of the first 5,000 does.
func TestBabelNeverLoops(t *testing.T) {
	for name, g := range map[string]gale{
		"careful":  {careful: true},
		"careless": {},
		"wide":     {careful: true, heaviest: 30_000},
		"one-way":  {careful: true, heaviest: 100, oneWay: true},
	} {
		t.Run(name, func(t *testing.T) {
			histories, changes := 0, 0
			rapid.Check(t, func(t *rapid.T) {
				b := stormy(t, Babel{})
				made, loops := b.storm(t, g)
				histories, changes = histories+1, changes+made
				if loops > 0 {
					t.Fatalf("%d loops\n%s", loops, b.out)
				}
			})
			t.Logf("%d histories, %d changes", histories, changes)
		})
	}
}

// This is the corner that docs/lab.md names.
func TestABabelNeighborThatMissesARestartCanCloseALoop(t *testing.T) {
	b := babbling(t, writeTopology(t, "A B 1\nB C 1\nA C 5\nA D 1\n"))
	for _, line := range []string{"sleep 20", "cut A B", "cut A D", "kill A", "start A", "sleep 0.5", "watch", "mend A B"} {
		b.run("%s", line)
	}
	Contains(t, b.out.String(), "LOOP toward D: B → A → C → B")
	b.run("sleep %s", babel.DefaultHello)
	Fails(t, b.try("at B trace D"), "has no route there")
}

// By a strict 2-out-of-3, some link of so many would always be down.
func TestBabelComesToRestAtTenPercentLoss(t *testing.T) {
	open(t, "random:60", Config{Protocol: Babel{}, Sim: &fabric.Fault{Loss: 0.1, Delay: 5 * time.Millisecond}, Seed: 1}).weather()
}

func TestBabelSettlesOnPublishedTopologies(t *testing.T) {
	for _, path := range sharedTopologies(t, "*.gml") {
		open(t, path, Config{Protocol: Babel{}, Sim: &fabric.Fault{}}).weather()
	}
}

func TestWhatBabelMakesOfWeights(t *testing.T) {
	for weight, want := range map[string]struct{ cost, note string }{
		"65532":    {"65534", ""},
		"1.25":     {"3.25", ""},
		"1000.26":  {"1002.3", "weights are rounded to multiples of 0.1, for a cost in babel has only 16 bits, and the link from b to c has 1000.26"},
		"40000.5":  {"40003", "weights are rounded to multiples of 1,"},
		"0.000001": {"2.0001", "weights are rounded to multiples of 0.0001,"},
		"65535":    {"2", "every link counts as 1, for babel carries only weights up to 65534, and the link from b to c has 65535"},
	} {
		b := babbling(t, writeTopology(t, "a b 2\nb c "+weight+"\n"))
		Equal(t, b.out.String() == "", want.note == "")
		Contains(t, b.out.String(), want.note)
		b.run("settle")
		Contains(t, b.output("routes a --json"), `"c":{"cost":`+want.cost+`,`)
	}
}

func TestASumThatReachesInfinityIsNoRoute(t *testing.T) {
	b := babbling(t, "line:3")
	_, err := b.Commands().Parse("weight r1 r2 65535")
	Fails(t, err, "not a whole number from 1 to 65534")
	b.run("weight r1 r2 65534 1")
	Contains(t, b.output("settle"), "reaches a cost of 65534: that rules out 1 route, such as r1 to r3 at 65535")
	Contains(t, b.output("at r1 why r3"), "65534 + 1 = 65535", "above the cap")
	Equal(t, b.costsTo("r1", "r3"), []int{2})
}

func TestADearRouteOfBabelIsNoCountToInfinity(t *testing.T) {
	b := babbling(t, writeTopology(t, "a b 25000\nb c 25000\na c 30000\n"))
	for _, line := range []string{"settle", "watch a", "at c del a", "at c del b", "settle"} {
		b.run("%s", line)
	}
	Contains(t, b.out.String(), "a: route to c: cost 50000")
	Equal(t, strings.Contains(b.out.String(), "count to infinity"), false)
}

func TestBabelAvoidsAOneWayLink(t *testing.T) {
	b := babbling(t, "ring:4")
	b.run("settle")
	b.run("link r1 r2 --one-way")
	b.run("settle")
	Contains(t, b.output("at r1 why r2"), "silent")
	Contains(t, b.output("at r2 why r1"), "one-way")
	Contains(t, b.output("at r2 trace r1"), "r2 → r3 → r4 → r1")
}

func TestBabelTakesLeaveOfADeletedLinkAndTellsOfALossOnce(t *testing.T) {
	b := babbling(t, "line:2")
	b.settled()
	b.run("watch r2")
	b.run("at r1 del r2")
	Equal(t, b.settled().Took < 10*time.Millisecond, true)
	b.run("sleep 300")
	Equal(t, strings.Count(b.out.String(), "r2: route to r1: none (update from r1)"), 1)
	Equal(t, strings.Count(b.out.String(), "route to"), 1)
}

func TestARestartedBabelRouterIsReachableWithinASecond(t *testing.T) {
	b := babbling(t, "grid:4x4")
	b.settled()
	// With a new ID at each start, so many would fill the others' source tables.
	for _, down := range append(slices.Repeat([]string{"0"}, 20), "3", "25", "1000") {
		b.run("kill r6")
		b.run("sleep %s", down)
		b.run("start r6")
		b.run("sleep 1")
		for _, other := range b.names.list {
			if other != "r6" {
				b.run("at %s trace r6", other)
			}
		}
	}
}

func TestSettleWaitsForBabelsSlowNews(t *testing.T) {
	b := babbling(t, "line:120")
	b.run("weight r1 r2 5000")
	b.run("settle")
	b.run("sleep 10")
	b.run("weight r1 r2 4999")
	b.run("settle")
	Equal(t, b.costsTo("r1", "r120"), []int{4999 + 118})
}

func TestBabelRefusesAPeriodThatTheWireCannotCarry(t *testing.T) {
	network, err := topology.Load("line:2", topology.Options{})
	Must(t, err)
	_, err = New(Config{Topology: network, Protocol: Babel{}, Period: time.Hour, Sim: &fabric.Fault{}}, &recorder{})
	Fails(t, err, "babel needs a period from 0.01 to 160 seconds")
}
