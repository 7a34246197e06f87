package check

import (
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"udprip/internal/program"
	. "udprip/internal/testkit"
)

var busyRuns = flag.Int("busy", 2, "how often to check the right router while all cores are busy")

func buildPlanted(t *testing.T) string {
	FreePort(t)
	path := filepath.Join(t.TempDir(), "planted")
	if out, err := exec.Command("go", "build", "-o", path, "./testdata/planted").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return path
}

func checked(t *testing.T, planted, fault string, only ...string) Report {
	report, err := Run(t.Context(), Config{
		Command: program.Command{Words: []string{"env", "FAULT=" + fault, planted}}, Period: 500 * time.Millisecond, Strict: true, Only: only,
		Note: func(string) {}, Result: func(Result) {}, Progress: func(int, int) {},
	})
	if err != nil {
		t.Errorf("%s: %v", fault, err)
	}
	return report
}

// blames reports an error unless the rules that fail are exactly these, network aside,
// and all others pass or may be skipped.
func blames(t *testing.T, report Report, failing string, skipped ...string) {
	for _, r := range report.Results {
		switch {
		case r.ID == failing && r.Verdict == Fail && r.Expected != "" && r.Got != "":
		case r.ID != failing && (r.Verdict == Pass || (r.ID == "network" && failing != "")):
		case r.ID != failing && r.Verdict == Skip && (failing == "start" || slices.Contains(skipped, r.ID)):
		default:
			t.Errorf("with the fault %q: %s\n%s", failing, r.Line(), strings.Join(r.Explain(""), "\n"))
		}
	}
}

func TestEachPlantedFaultIsBlamedOnItsOwnRule(t *testing.T) {
	planted := buildPlanted(t)
	// These cannot be tried without what the fault breaks.
	follow := map[string][]string{"forward": {"load-balance", "reroute", "utf8"}, "del": {"reroute"}, "better-route": {"load-balance"}, "add": {"bad-input"}}
	var checks sync.WaitGroup
	seats := make(chan struct{}, 7)
	for _, rule := range Rules() {
		if rule.ID == "idle" {
			checks.Wait() // Its thirty spinning routers get the machine to themselves.
		}
		seats <- struct{}{}
		checks.Go(func() {
			report := checked(t, planted, rule.ID)
			<-seats
			if len(report.Results) != len(Rules()) {
				t.Errorf("%s: %d results", rule.ID, len(report.Results))
			}
			blames(t, report, rule.ID, follow[rule.ID]...)
		})
	}
	checks.Wait()
}

func TestLessPlainFaultsAreBlamedOnTheirOwnRules(t *testing.T) {
	planted := buildPlanted(t)
	var checks sync.WaitGroup
	for fault, want := range map[string]string{
		"one neighbor updated":  "period fail, weights pass",
		"deleted neighbor kept": "del fail",
		"early expiry":          "expiry fail, return pass",
		"expiry ends the timer": "expiry fail, return skip",
		"data to all":           "forward fail, load-balance skip",
		"dearer hops too":       "better-route pass, load-balance fail",
		"trace without a route": "trace-command pass, no-route fail",
		"empty line ends input": "add pass, bad-input fail",
		"deaf and then mute":    "update-form fail, large-update fail",
		"much output":           "deliver pass",
	} {
		checks.Go(func() {
			var only, got []string
			for verdict := range strings.SplitSeq(want, ", ") {
				only = append(only, strings.Fields(verdict)[0])
			}
			report := checked(t, planted, fault, only...)
			for _, r := range report.Results {
				got = append(got, fmt.Sprint(r.ID, " ", r.Verdict))
			}
			if strings.Join(got, ", ") != want {
				t.Errorf("%s: got %q, want %s", fault, got, want)
			}
		})
	}
	checks.Wait()
}

func TestARightRouterPassesWhileAllCoresAreBusy(t *testing.T) {
	planted := buildPlanted(t)
	for range 2 {
		hog := exec.CommandContext(t.Context(), "sh", "-c", "while :; do :; done")
		Must(t, hog.Start())
		t.Cleanup(func() { hog.Wait() })
	}
	for range *busyRuns {
		report := checked(t, planted, "")
		blames(t, report, "")
	}
}

func TestAnotherDialectIsRightAndNamed(t *testing.T) {
	report := checked(t, buildPlanted(t), "other dialect")
	blames(t, report, "")
	Equal(t, report.Dialect, Dialect{"by --addr, --update-period and --startup", "hops", "the list", "0"})
}

func TestIgnoringTheStartupFileFailsOnlyAdd(t *testing.T) {
	report := checked(t, buildPlanted(t), "no startup file", "add", "forward")
	blames(t, report, "add")
}

func TestAProgramThatCannotRunGetsAReport(t *testing.T) {
	FreePort(t)
	report, err := Run(t.Context(), Config{
		Command: program.Command{Words: []string{"./no-such-router"}}, Period: time.Second, Only: []string{"quit"}, Result: func(Result) {}, Progress: func(int, int) {},
	})
	Must(t, err)
	Equal(t, fmt.Sprint(report.Results[0].Verdict, report.Results[1].Verdict), "failskip")
	Contains(t, report.Results[0].Got, "no-such-router")
}
