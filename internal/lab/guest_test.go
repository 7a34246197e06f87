package lab

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"udprip/internal/program"
	. "udprip/internal/testkit"
)

var subnets atomic.Int32

// withGuests opens a lab on addresses of its own, in which @n stands for a router. Each
// run is a router and the fault of the scripted program there.
func withGuests(t *testing.T, links string, runs ...string) (b bench, expand func(string) string) {
	t.Parallel()
	prefix := fmt.Sprintf("127.%d.%d.", 20+os.Getpid()%40, subnets.Add(1)%250)
	expand = func(text string) string { return strings.ReplaceAll(text, "@", prefix) }
	path := filepath.Join(t.TempDir(), "net.txt")
	Must(t, os.WriteFile(path, []byte(expand(links)), 0o600))
	config := Config{Protocol: Vector{}, Period: 200 * time.Millisecond}
	for _, run := range runs {
		name, fault, _ := strings.Cut(expand(run), "=")
		config.Run = append(config.Run, Run{name, program.Command{Words: []string{os.Args[0], "scripted", fault}}})
	}
	b = open(t, path, config)
	t.Cleanup(b.Close)
	return b, expand
}

const square = "@1 @2 1\n@2 @3 1\n@3 @4 1\n@4 @1 5"

func TestARightProgramSettlesAfterEveryCommand(t *testing.T) {
	for _, runs := range [][]string{{"@2"}, {"@2", "@3"}, {"all=strings"}} {
		t.Run(strings.Join(runs, ","), func(t *testing.T) {
			b, expand := withGuests(t, square, runs...)
			b.settled()
			for _, step := range [][2]string{
				{"link @2 @3 --delay 5ms", "@2 → @3 → @4"},
				{"cut @2 @3", "@2 → @1 → @4"},
				{"mend @2 @3", "@2 → @3 → @4"},
				{"weight @2 @3 9", "@2 → @1 → @4"},
				{"kill @2\nstart @2\nat @2 add @3 2", "@2 → @3 → @4"},
				{"at @2 del @3", "@2 → @1 → @4"},
				{"weight @2 @4 1", "@2 → @4"},
			} {
				for command := range strings.SplitSeq(step[0], "\n") {
					b.run("%s", expand(command))
				}
				b.settled()
				b.out.reset()
				b.run("%s", expand("at @2 trace @4"))
				Contains(t, b.out.String(), expand(step[1]+"  ("))
				b.run("%s", expand("at @1 trace @2"))
			}
			Equal(t, strings.Contains(b.out.String(), "127.9."), false)
		})
	}
}

func TestAWrongEntryIsReportedUnderItsAuthorAlone(t *testing.T) {
	const line = "@1 @2 2\n@2 @3 2\n@3 @4 2\n@4 @5 2"
	for fault, want := range map[string]string{"cheap": "cost 3", "mute": "none"} {
		t.Run(fault, func(t *testing.T) {
			b, expand := withGuests(t, line, "all=strings", "@3="+fault)
			Eventually(t, "the blame to come to rest", func() bool {
				wrong := b.Look(-1, -1).Status.Wrong
				return fmt.Sprint(wrong) == "[0 0 4 0 0]" && b.Look(1, -1).Table.Entries[4].Should != "" && b.Look(1, -1).Table.Entries[0].Cost == "2"
			})
			Eventually(t, "the report", func() bool {
				b.out.reset()
				Equal(t, b.try("settle 1") != nil, true)
				return strings.Contains(b.out.String(), expand("@3 to @5: has "+want+" in its update to @2; should have cost 4 via @4"))
			})
			for _, other := range []string{"@1", "@2", "@4", "@5"} {
				Equal(t, strings.Contains(b.out.String(), expand("\n"+other+" to ")), false)
			}
			Contains(t, b.Look(1, -1).Table.Entries[4].Should, expand("misled by @3"))
		})
	}
}

func TestOurRoutersAreNotBlamedForBelievingAProgram(t *testing.T) {
	b, expand := withGuests(t, "@1 @2 1\n@2 @3 1", "@2=mute")
	Eventually(t, "the report", func() bool {
		b.out.reset()
		return b.try("settle 1") != nil && strings.Contains(b.out.String(), expand("@2 to @3: has none in its update to @1"))
	})
	Contains(t, b.out.String(), "only believed that, in 2 routes")
	Equal(t, strings.Contains(b.out.String(), expand("@1 to @3")), false)
}

func TestARouteThatNoNeighborIsToldIsNotWrong(t *testing.T) {
	b, _ := withGuests(t, "@1 @2 1\n@2 @3 1", "@1")
	b.settled()
	Equal(t, b.Look(0, -1).Table.Entries[2], Entry{Cost: "?"})
}

func TestADeathFailsSettleUntilItIsAccepted(t *testing.T) {
	b, expand := withGuests(t, "@1 @2 1\n@2 @3 1", "@3=dies")
	b.run("%s", expand("at @3 del @2"))
	Eventually(t, "the death", func() bool { return len(b.deaths()) > 0 })
	Fails(t, b.try("settle"), expand("@3 has died (exit status 1)"))
	Contains(t, b.out.String(), "its output ends:", "words")
	Equal(t, strings.Contains(b.out.String(), "usage"), false)
	b.run("%s", expand("kill @3"))
	Equal(t, b.Settle(context.Background(), Patience).Settled, true)
}
