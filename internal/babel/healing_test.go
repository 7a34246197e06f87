package babel

import (
	"os"
	"testing"
	"time"

	"pgregory.net/rapid"

	"udprip/internal/host"
	. "udprip/internal/testkit"
)

func TestMain(m *testing.M) {
	SeedRapid()
	os.Exit(m.Run())
}

var linkKinds = map[string]Settings{
	"wired": {}, "tunnel": {Type: Tunnel}, "wireless": {Type: Wireless}, "signed": {Keys: [][]byte{[]byte("a secret")}},
}

func onEachKind(t *testing.T, test func(t *testing.T, n *network)) {
	for name, settings := range linkKinds {
		t.Run(name, func(t *testing.T) { test(t, newRing(t, 5, settings)) })
	}
}

func TestARingHealsWithinRoundTripsOfALostCarrier(t *testing.T) {
	onEachKind(t, func(_ *testing.T, n *network) {
		w := n.wires[0]
		w.down = true
		n.configure(w.ends...)
		n.heals(20 * time.Millisecond)
		n.run(time.Minute)
		w.down = false
		n.configure(w.ends...)
		n.heals(time.Minute)
	})
}

func TestASilentCutIsNoticedBeforeTwoHellosAreMissed(t *testing.T) {
	for _, kind := range []string{"wired", "tunnel"} {
		n := newRing(t, 5, linkKinds[kind])
		n.wires[0].cut = true
		n.heals(DefaultHello * 17 / 10)
	}
}

func TestARestartedRouterIsReachableWithinASecond(t *testing.T) {
	onEachKind(t, func(_ *testing.T, n *network) {
		for _, uptime := range []time.Duration{time.Second, 3 * time.Hour} {
			for range 5 { // These raise its seqno.
				for _, down := range []bool{true, false} {
					n.wires[0].down = down
					n.configure(0, 1)
					n.run(time.Second)
				}
			}
			n.run(uptime)
			n.kill(0)
			n.start(0)
			n.run(time.Second)
			n.reachesAll()
			Equal(n.t, n.machines[0].renamed, false)
		}
	})
}

func TestARouterWhoseClockWasSetBackTakesANewID(t *testing.T) {
	n := newRing(t, 5, Settings{})
	n.kill(0)
	n.start(0)
	n.machines[0].seqno -= 5000
	n.run(time.Second)
	n.reachesAll()
	Equal(t, n.machines[0].renamed, true)
}

func (n *network) reachesAll() {
	n.t.Helper()
	for from := range n.machines {
		for to := range n.machines {
			if n.follow(from, to, prefixesOf(to)[1]) < 0 {
				n.t.Fatalf("router %d does not reach router %d", from, to)
			}
		}
	}
}

// The lab's storms have only plain links between two routers. These have shared, signed and timed ones.
func TestNoHistoryLeadsToALoop(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count := rapid.IntRange(3, 8).Draw(t, "routers")
		n, router := newNetwork(t, count, rapid.Uint64().Draw(t, "seed")), rapid.IntRange(0, count-1)
		loss := rapid.SampledFrom([]float64{0, 0.1}).Draw(t, "loss")
		for range rapid.IntRange(count, 2*count).Draw(t, "wires") {
			kind := rapid.SampledFrom([]string{"wired", "tunnel", "signed"}).Draw(t, "kind")
			w := n.connect(linkKinds[kind], rapid.SliceOfNDistinct(router, 2, 3, rapid.ID).Draw(t, "ends")...)
			w.loss, w.delay = loss, time.Duration(rapid.IntRange(1, 4).Draw(t, "delay"))*time.Millisecond
		}
		n.onChange = func() {
			for from := range count {
				for to := range count {
					if n.follow(from, to, prefixesOf(to)[1]) == -2 {
						t.Fatalf("traffic from router %d to router %d loops", from, to)
					}
				}
			}
		}
		n.startAll()
		for range rapid.IntRange(3, 20).Draw(t, "changes") {
			n.run(rapid.SampledFrom([]time.Duration{0, time.Millisecond, 60 * time.Millisecond, time.Second, 9 * time.Second}).Draw(t, "pause"))
			n.disturb(t, n.wires[rapid.IntRange(0, len(n.wires)-1).Draw(t, "wire")], router.Draw(t, "router"))
		}
		for _, w := range n.wires {
			w.loss = 0
		}
		n.run(2 * time.Minute)
		Equal(t, n.fault(), "")
	})
}

func (n *network) disturb(t *rapid.T, w *wire, router int) {
	switch rapid.SampledFrom([]string{"carrier", "cut", "cost", "kill", "restart"}).Draw(t, "change") {
	case "carrier":
		w.down = !w.down
	case "cut":
		w.cut = !w.cut
		if w.cut { // A neighbor that hears nothing of a restart cannot know that its route has lost its footing.
			defer n.run(2 * DefaultHello)
		}
	case "cost":
		w.settings.Policy = host.Policy{Cost: rapid.Uint16Range(1, 500).Draw(t, "cost")}
	case "kill":
		n.kill(router)
	case "restart":
		n.start(router)
	}
	n.configure(w.ends...)
}
