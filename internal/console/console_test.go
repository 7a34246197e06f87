package console

import (
	"strings"
	"testing"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
	. "udprip/internal/testkit"
	"udprip/rip"
)

func TestWeightsAreNeverRounded(t *testing.T) {
	whole, tenths := Scale{Max: 100}, Scale{Decimals: 1, Max: 100}
	for word, want := range map[string]node.Cost{"7": 7, "7.0": 7, "+7.": 7, "1e2": 100, "007": 7} {
		got, err := whole.Parse(word)
		Must(t, err)
		Equal(t, got, want)
	}
	for _, word := range []string{"0", "-1", "7.5", "101", "1e999", "NaN", "Inf", "0x10", "1_0", "1,5", ""} {
		_, err := whole.Parse(word)
		Fails(t, err, display.Quote(word))
	}
	got, err := tenths.Parse("3.3")
	Must(t, err)
	Equal(t, tenths.Format(got), "3.3")
	_, err = tenths.Parse("3.33")
	Fails(t, err, "at most 1 decimal")
}

func TestThrottleBoundsTheLogAndCountsTheRest(t *testing.T) {
	var throttle Throttle
	var lines []string
	log := func(line string) { lines = append(lines, line) }
	now := time.Unix(1, 0)
	for range 100 {
		throttle.Log(now, log, "bad")
	}
	throttle.Log(now.Add(time.Second), log, "bad")
	Equal(t, len(lines), 11)
	Equal(t, lines[10], "bad (90 more not shown)")
}

func FuzzCommands(f *testing.F) {
	for _, seed := range []string{
		"add 127.0.1.2:9 7.0 # c", "add 127.0.1.1 1", "del ::1", `send 1.2.3.4 "a`, "wait 1.2.3.4 1e9",
		"routes --json --json", "table --json 1.2.3.4", "\x1b[2J", "sleep \x00", "“",
	} {
		f.Add(seed)
	}
	commands := VectorCommands(&Console{
		ID: node.Named("127.0.1.1"), Names: Addresses{}, Scale: Scale{Max: rip.CostLimit},
		Do: func(func(node.Router, time.Time) error) error { return nil },
	}, nil)
	f.Fuzz(func(t *testing.T, line string) {
		action, err := commands.Parse(line)
		if err != nil {
			Equal(t, display.Escape(err.Error()), err.Error())
		} else if text := strings.TrimSpace(line); action == nil && text != "" && text[0] != '#' {
			t.Fatalf("%q was passed over", line)
		}
	})
}
