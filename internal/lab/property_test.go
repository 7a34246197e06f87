package lab

import (
	"cmp"
	"fmt"
	"maps"
	"testing"
	"time"

	"pgregory.net/rapid"

	"udprip/internal/fabric"
	"udprip/internal/node"
)

// stormy opens a small random network, with or without loss and delay.
func stormy(t *rapid.T, protocol Protocol) bench {
	seed := rapid.Uint64Range(1, 1<<20).Draw(t, "seed")
	links := &fabric.Fault{
		Loss:  rapid.SampledFrom([]float64{0, 0.1}).Draw(t, "loss"),
		Delay: rapid.SampledFrom([]time.Duration{0, 5 * time.Millisecond, 40 * time.Millisecond}).Draw(t, "delay"),
	}
	source := fmt.Sprint(rapid.SampledFrom([]string{"random:", "ring:"}).Draw(t, "shape"), rapid.IntRange(3, 12).Draw(t, "routers"))
	return open(t, source, Config{Protocol: protocol, Sim: links, Seed: seed})
}

// gale is what a storm may do.
type gale struct {
	// careful mends no link within four periods of a crash at one of its ends.
	careful bool
	// heaviest is the highest weight. Zero means 9.
	heaviest int
	// oneWay also cuts links in one direction only.
	oneWay bool
}

// storm makes random changes with random pauses. Those that do not apply, such
// as killing the dead, fail and change nothing.
func (b bench) storm(t *rapid.T, g gale) (changes, loops int) {
	crashed := map[string]time.Time{}
	try := func(format string, args ...any) {
		if b.try(format, args...) == nil {
			changes++
		}
	}
	router, weight := rapid.SampledFrom(b.names.list), rapid.IntRange(1, cmp.Or(g.heaviest, 9))
	kinds := []string{"cut", "mend", "weight", "link", "del", "kill", "start", "restart"}
	if g.oneWay {
		kinds = append(kinds, "one-way")
	}
	pause := rapid.SampledFrom([]string{"0", "0", "1ms", "8ms", "50ms", "0.5", "3", "5"})
	for range rapid.IntRange(1, 3).Draw(t, "rounds") {
		for range rapid.IntRange(3, 15).Draw(t, "changes") {
			var links []link
			b.locked(func() { links = b.allLinks() })
			link := rapid.SampledFrom(links).Draw(t, "link")
			x, y, z := b.names.list[link.a], b.names.list[link.b], router.Draw(t, "router")
			switch change := rapid.SampledFrom(kinds).Draw(t, "change"); change {
			case "cut":
				try("cut %s %s", x, y)
			case "one-way":
				if link.state != Cut {
					try("link %s %s --one-way", x, y)
				}
			case "mend":
				if last := node.Later(crashed[x], crashed[y]); (link.state == Cut || link.state == OneWay) && (!g.careful || b.network.Now().Sub(last) > 4*b.config.Period+2*b.config.Sim.Delay+time.Millisecond) {
					try("mend %s %s", x, y)
				}
			case "del":
				try("at %s del %s", x, y)
			case "start":
				try("start %s", z)
			case "kill", "restart":
				crashed[z] = b.network.Now()
				if try("kill %s", z); change == "restart" {
					b.run("sleep %s", pause.Draw(t, "down"))
					try("start %s", z)
				}
			default:
				if change == "link" && z != x {
					y = z
				}
				try("weight %s %s %d %d", x, y, weight.Draw(t, "weight"), weight.Draw(t, "back"))
			}
			b.run("sleep %s", pause.Draw(t, "pause"))
		}
		loops += b.settled().Loops
	}
	return changes, loops
}

func TestEveryProtocolSettlesAfterAStorm(t *testing.T) {
	all := map[string]Protocol{"ripv2": ripv2, "measured": measured}
	maps.Copy(all, protocols)
	for name, protocol := range all {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) { stormy(t, protocol).storm(t, gale{}) }))
	}
}
