package lab

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"udprip/internal/fabric"
	. "udprip/internal/testkit"
	"udprip/rip"
)

const (
	triangle   = "x y 4\ny z 1\nx z 50\n"
	lineOfFive = "A B\nB C\nC D\nD E\n"
	sixRouters = "u v 2\nu x 1\nu w 5\nv x 2\nv w 3\nx w 3\nx y 1\nw y 1\nw z 5\ny z 2\n"
)

func inRounds(t *testing.T, links string, config Config) bench {
	file := filepath.Join(t.TempDir(), "links.txt")
	Must(t, os.WriteFile(file, []byte(links), 0o600))
	config.Sim, config.Rounds = &fabric.Fault{}, true
	b := open(t, file, config)
	t.Cleanup(b.Close)
	return b
}

func horizon(rule rip.Horizon) Config { return Config{Protocol: Vector{Plain: true, Horizon: rule}} }

func (b bench) output(line string) string {
	b.out.reset()
	b.run("%s", line)
	return strings.TrimPrefix(b.out.String(), "> "+line+"\n")
}

// costsTo reads a column of matrix --json, with 0 for no route.
func (b bench) costsTo(dest string, routers ...string) (costs []int) {
	var matrix map[string]map[string]int
	Must(b.t, json.Unmarshal([]byte(b.output("matrix --json")), &matrix))
	for _, router := range routers {
		costs = append(costs, matrix[router][dest])
	}
	return costs
}

func TestBadNewsOfKuroseAndRoss(t *testing.T) {
	var counting []int
	for cost := 6; cost <= 50; cost += 2 {
		counting = append(counting, cost)
	}
	for rule, want := range map[rip.Horizon][]int{rip.NoHorizon: append(counting, 51), rip.PoisonedReverse: {60, 51}, rip.SplitHorizon: {60, 51}} {
		b := inRounds(t, triangle, horizon(rule))
		b.run("settle")
		b.run("weight x y 60")
		var costs []int
		for range 60 {
			costs = append(costs, b.costsTo("x", "y")...)
			b.run("round")
		}
		Equal(t, slices.Compact(costs), want)
	}
}

func TestCountToInfinityOfTanenbaum(t *testing.T) {
	config := horizon(rip.NoHorizon)
	config.MaxCost = 16
	b := inRounds(t, lineOfFive, config)
	Contains(t, b.output("settle"), "settled in 3 rounds")
	b.run("round 3")
	b.run("kill A")
	for _, want := range [][]int{{3, 2, 3, 4}, {3, 4, 3, 4}, {5, 4, 5, 4}, {5, 6, 5, 6}} {
		Equal(t, b.costsTo("A", "B", "C", "D", "E"), want)
		Equal(t, strings.Contains(b.output("round"), "cap"), false)
	}
	ending := b.output("settle --json")
	Contains(t, ending, "toward A has stopped at the cap: a cost above 16", `"rounds":15}`)
	Equal(t, strings.Contains(ending, "raise"), false)
	b.run("start A")
	for _, want := range [][]int{{1, 0, 0, 0}, {1, 2, 0, 0}, {1, 2, 3, 0}, {1, 2, 3, 4}} {
		Equal(t, b.costsTo("A", "B", "C", "D", "E"), want)
		b.run("round")
	}
}

func TestOnlyACountThatReachesTheCapIsSaidToStopThere(t *testing.T) {
	for links, counts := range map[string]bool{lineOfFive: false, "A B\nB C\nC D\nD B 2\n": true} {
		b := inRounds(t, links, horizon(rip.SplitHorizon))
		b.run("settle")
		b.run("cut A B")
		Equal(t, strings.Contains(b.output("settle"), "stopped at the cap"), counts)
	}
}

func TestMatrixMarksWhatTheLatestRoundChanged(t *testing.T) {
	b := inRounds(t, triangle, horizon(rip.PoisonedReverse))
	stars := func() int { return strings.Count(b.output("matrix"), "*") }
	Equal(t, stars(), 0)
	Equal(t, b.output("round"), "round 1: 2 routes changed\n  x to z: 50 → 5 via y\n  z to x: 50 → 5 via y")
	b.run("at x trace z")
	Equal(t, stars(), 2)
	Equal(t, b.output("round"), "round 2: no route changed")
	Equal(t, stars(), 0)
	Equal(t, b.output("matrix y --json"), `{"y":{"x":4,"z":1},"x":{"x":0,"z":null},"z":{"x":null,"z":0}}`)
}

func TestALinksEndsKnowAtOnceOfACutAndItsMending(t *testing.T) {
	b := inRounds(t, triangle, horizon(rip.SplitHorizon))
	b.run("settle")
	b.run("watch y")
	Contains(t, b.output("cut x y"), "route to x: none (loss of the link to x)")
	b.run("watch off")
	Equal(t, b.tally.messages, 0)
	Equal(t, b.costsTo("x", "y"), []int{0})
	b.run("weight x y 2")
	Equal(t, b.costsTo("x", "y"), []int{0})
	b.run("mend x y")
	Equal(t, b.costsTo("x", "y"), []int{2})
}

func TestLinkStateNewsCrossesOneLinkInARound(t *testing.T) {
	b := inRounds(t, lineOfFive, Config{Protocol: LinkState{}})
	b.run("settle")
	b.run("round 100")
	b.run("weight B A 5")
	for _, want := range [][]int{{5, 6, 3, 4}, {5, 6, 7, 4}, {5, 6, 7, 8}} {
		b.run("round")
		Equal(t, b.costsTo("A", "B", "C", "D", "E"), want)
	}
}

func TestDijkstraOfTheTextbook(t *testing.T) {
	b := inRounds(t, sixRouters, Config{Protocol: LinkState{}})
	b.run("settle")
	var table struct {
		Steps []struct {
			Settled   string
			Tentative map[string]struct {
				Cost     int
				Previous string
			}
		}
	}
	Must(t, json.Unmarshal([]byte(b.output("at u dijkstra --json")), &table))
	settled := []string{table.Steps[0].Settled}
	for i, step := range table.Steps[1:] {
		settled = append(settled, fmt.Sprint(step.Settled, table.Steps[i].Tentative[step.Settled]))
	}
	Equal(t, settled, []string{"u", "x{1 u}", "v{2 u}", "y{2 x}", "w{3 y}", "z{4 y}"})
}

func TestWhyGivesEveryOfferItsFate(t *testing.T) {
	b := inRounds(t, triangle, horizon(rip.NoHorizon))
	b.run("settle")
	Equal(t, b.output("at x why z --json"), `{"offers":[{"via":"y","cost":5,"chosen":true,"weight":4,"offer":1,"reason":"chosen"},`+
		`{"via":"z","cost":50,"chosen":false,"weight":50,"offer":0,"reason":"dearer"}]}`)
	b = inRounds(t, "A B\nB C\nA C\n", Config{Protocol: Vector{}, MaxCost: 9})
	b.run("settle")
	b.run("cut A B")
	Contains(t, b.output("at B why A"), "1 + 1 = 2", "infeasible")
	b.run("settle")
	b.run("weight B C 9")
	Contains(t, b.output("at B why A"), "9 + 1 = 10", "above the cap")
	b.run("link A C --one-way")
	b.run("round 10")
	Contains(t, b.output("at A why C"), "silent")
}

func TestEveryProtocolSettlesInRounds(t *testing.T) {
	for _, protocol := range everyProtocol() {
		b := inRounds(t, sixRouters, Config{Protocol: protocol})
		for _, line := range []string{"cut u x", "kill w", "start w", "mend u x", "link u v --loss 20% --delay 5ms", "new q", "weight q z 1", "remove y", "remove u v"} {
			b.run("settle")
			b.run("%s", line)
		}
		b.run("settle")
	}
}
