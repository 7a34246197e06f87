// Package check grades someone's UDPRIP router. Each rule gets a fresh process among
// scripted neighbors on loopback. A false accusation is the worst that it can do, so it
// counts time in the router's own updates, and tries a failed rule again.
package check

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"udprip/internal/program"
)

// Config says what to check.
type Config struct {
	Command program.Command
	Period  time.Duration
	// Strict makes a failure of every warning.
	Strict bool
	// Only and Skip hold rules' ids. An empty Only means all.
	Only, Skip []string
	// Keep is a folder for each rule's datagrams and output, or empty.
	Keep string
	// Note is told what the user should know, and Result of each rule, in their order.
	Note   func(string)
	Result func(Result)
	// Progress is told how many rules have ended, from any goroutine.
	Progress func(ended, all int)
}

// Verdict is the outcome of a rule.
type Verdict string

// The verdicts.
const (
	Pass Verdict = "pass"
	Fail Verdict = "fail"
	Warn Verdict = "warn"
	Skip Verdict = "skip"
)

// Result is what came of one rule. For a Skip, Got is the reason.
type Result struct {
	Rule
	Verdict       Verdict
	Expected, Got string
	// Datagrams are the few that matter, and Output is the end of the program's.
	Datagrams, Output []string
	Took              time.Duration
	// LeftOut is whether the user asked to skip it.
	LeftOut bool

	// inSetup is whether the router failed before the rule's own question was put.
	inSetup, crashed bool
	field            string
}

// Report is what came of a whole check.
type Report struct {
	Results []Result
	Dialect Dialect
	Took    time.Duration
}

// session is one check under way.
type session struct {
	Config
	folder string // For startup files.
	launch launch

	mu      sync.Mutex
	dialect Dialect
}

// Run checks the router. It returns an error only if it could not find out.
func Run(ctx context.Context, config Config) (Report, error) {
	began := time.Now()
	folder, err := os.MkdirTemp("", "router-check")
	if err != nil {
		return Report{}, err
	}
	defer os.RemoveAll(folder)
	if err := awaitFreePort(ctx, config.Period); err != nil {
		return Report{}, err
	}
	s := &session{Config: config, folder: folder}
	start := s.probe(ctx)
	var report Report
	for result := range s.results(ctx, start) {
		if ctx.Err() != nil {
			continue
		}
		result = s.weigh(result, report.Results)
		report.Results = append(report.Results, result)
		s.Result(result)
	}
	if ctx.Err() != nil {
		return report, errors.New("the check was interrupted")
	}
	report.Dialect, report.Took = s.dialect, time.Since(began)
	return report, nil
}

// results runs the chosen rules side by side, and yields them in their order.
func (s *session) results(ctx context.Context, start Result) func(yield func(Result) bool) {
	chosen := slices.DeleteFunc(Rules(), func(r Rule) bool {
		return len(s.Only) > 0 && !slices.Contains(s.Only, r.ID) && (r.ID != start.ID || start.Verdict == Pass)
	})
	ended := make([]chan Result, len(chosen))
	var count sync.Mutex
	done := 0
	end := func(i int, result Result) {
		count.Lock()
		defer count.Unlock()
		done++
		s.Progress(done, len(chosen))
		ended[i] <- result
	}
	// A slow starter gets the cores for the long rules first.
	pause, delay := s.launch.startupWork/time.Duration(runtime.NumCPU()), time.Duration(0)
	for _, long := range []bool{true, false} {
		for i, rule := range chosen {
			if rule.long != long {
				continue
			}
			ended[i] = make(chan Result, 1)
			go func(delay time.Duration) { end(i, s.decide(ctx, rule, start, delay)) }(delay)
			delay += pause
		}
	}
	return func(yield func(Result) bool) {
		for _, result := range ended {
			yield(<-result) // Every rule must end, and its process with it.
		}
	}
}

func (s *session) decide(ctx context.Context, rule Rule, start Result, delay time.Duration) Result {
	const longestRepeated = 13 // Periods.
	switch {
	case rule.ID == start.ID && start.Verdict != Pass:
		return start
	case slices.Contains(s.Skip, rule.ID):
		return Result{Rule: rule, Verdict: Skip, Got: "left out by --skip", LeftOut: true}
	case rule.ID == start.ID:
		return start
	case start.Verdict != Pass:
		return Result{Rule: rule, Verdict: Skip, Got: "the router did not start"}
	}
	sleep(ctx, delay)
	result := s.tryFields(ctx, rule)
	if result.Verdict == Fail && result.Took < longestRepeated*s.Period {
		result = s.tryFields(ctx, rule) // By now the machine is calmer.
	}
	if result.Verdict == Fail && !s.launch.bindsAll && portIsTaken() {
		return Result{Rule: rule, Verdict: Skip, Got: errPortTaken.Error()}
	}
	return result
}

// tryFields tries a rule about traces under both names of the list. Either will do.
func (s *session) tryFields(ctx context.Context, rule Rule) Result {
	if !rule.traces {
		return s.try(ctx, rule, s.launch, "")
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var results [2]Result
	var both sync.WaitGroup
	for i, field := range traceFields {
		both.Go(func() {
			results[i] = s.try(ctx, rule, s.launch, field)
			if results[i].Verdict == Pass {
				cancel()
			}
		})
	}
	both.Wait()
	own := s.note(func(*Dialect) {}).TraceField
	rank := func(r Result) int {
		return slices.Index([]bool{r.Verdict == Pass, r.field == own, !r.crashed, true}, true)
	}
	return slices.MinFunc(results[:], func(a, b Result) int { return rank(a) - rank(b) })
}

// weigh blames an earlier rule for a failure that follows from it.
func (s *session) weigh(result Result, earlier []Result) Result {
	if result.Verdict != Fail {
		return result
	}
	for _, cause := range earlier {
		follows := slices.Contains(result.needs, cause.ID) || (result.inSetup && cause.basic)
		if follows && cause.Verdict == Fail {
			return Result{Rule: result.Rule, Verdict: Skip, Got: fmt.Sprintf("it cannot be tried, since %s failed", cause.ID), Took: result.Took}
		}
	}
	if result.Advisory && !s.Strict {
		result.Verdict = Warn
	}
	return result
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
