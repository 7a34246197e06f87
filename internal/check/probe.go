package check

import (
	"context"
	"slices"
	"strings"
	"time"

	"udprip/internal/program"
)

// launch is how the router can be started.
type launch struct {
	style program.Style
	// typesLinks is for a router that ignores its startup file.
	typesLinks bool
	// waitsToHear is for one that sends nothing until a neighbor has spoken.
	waitsToHear bool
	// bindsAll is for one that binds every address, and usual for one that runs only at
	// 127.0.1.x. Of both, only one can run at a time.
	bindsAll, usual bool
	// startupWork is how long it keeps a core busy when it starts.
	startupWork time.Duration
}

// probe is the rule start: it finds a launch that works.
func (s *session) probe(ctx context.Context) Result {
	const headStart = 5 * time.Second
	styles := s.Command.Styles()
	result := s.race(ctx, headStart, styles, false)
	if result.Verdict != Pass && result.crashed {
		if usual := s.race(ctx, 0, styles[:1], true); usual.Verdict == Pass {
			result = usual
		}
	}
	if result.Verdict != Pass {
		if strings.Contains(strings.ToLower(strings.Join(result.Output, " ")), "already in use") {
			result.Hint = "Bind the router's own address, not 0.0.0.0 or \"\": its neighbors on this host have the same port."
		}
		return result
	}
	s.note(func(d *Dialect) { d.Arguments = s.launch.style.String() })
	switch {
	case s.launch.bindsAll:
		s.Note("the router binds every address, and not only its own, so the rules run one at a time")
	case s.launch.usual:
		s.Note("the router runs only at 127.0.1.x, so the rules run one at a time")
	}
	return result
}

// race tries each style once the one before it has failed, or has had its head start.
// It returns the first that passes, or else the most telling failure.
func (s *session) race(ctx context.Context, headStart time.Duration, styles []program.Style, usual bool) Result {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type attempt struct {
		Result
		launch
		index int
	}
	attempts, allBegin := make(chan attempt), time.After(headStart)
	started, results := 0, make([]Result, len(styles))
	begin := func() {
		go func(i int) {
			t := s.run(ctx, Rules()[0], launch{style: styles[i], usual: usual}, "")
			attempts <- attempt{t.result, t.launch, i}
		}(started)
		started++
	}
	begin()
	for ended := 0; ended < started; {
		select {
		case <-allBegin:
			for started < len(styles) && ctx.Err() == nil {
				begin()
			}
		case a := <-attempts:
			ended++
			results[a.index] = a.Result
			switch {
			case ctx.Err() != nil:
			case a.Verdict == Pass:
				s.launch = a.launch
				cancel()
			case started < len(styles):
				begin()
			}
		}
	}
	passed := slices.IndexFunc(results, func(r Result) bool { return r.Verdict == Pass })
	survived := slices.IndexFunc(results, func(r Result) bool { return r.Verdict == Fail && !r.crashed })
	if passed >= 0 {
		return results[passed]
	}
	return results[max(0, survived)]
}

// checkStart learns what it can from a router that is started for the first time.
func checkStart(t *trial) {
	a, b := t.listen(2, 1), t.listen(3, 1)
	r := t.spawn(1, t.Period, map[int]int{2: 3, 3: 3})
	if r == nil {
		return
	}
	rested := false
	heard := func() bool {
		if working, known := r.Working(); !rested && known && !working {
			rested, t.launch.startupWork = true, min(time.Since(t.began), time.Second)
		}
		return a.heard+b.heard > 0
	}
	// Help it in two steps: let the neighbors speak first, and then type the links.
	for step, patience := range []time.Duration{3*t.Period + 3*time.Second, 2*t.Period + 3*time.Second, 2*t.Period + 2*time.Second} {
		if t.await(patience, heard) || t.over() {
			break
		}
		t.launch.waitsToHear = true
		switch step {
		case 0:
			a.resume()
			b.resume()
		case 1:
			t.addThirdLink(r, &a)
		}
	}
	if !t.holds(heard) {
		t.fail("a datagram at "+t.at(2).String()+":55151, which its startup file adds", t.trouble("none came"), nil)
	}
	t.launch.bindsAll = portIsTaken()
}

// addThirdLink types an add, and waits for that neighbor in place of another.
func (t *trial) addThirdLink(r *program.Process, awaited **peer) {
	first := *awaited
	*awaited = t.listen(4, 1)
	t.command(r, "add %s 3", t.at(4))
	t.await(3*t.Period, func() bool { return (*awaited).heard+first.heard > 0 })
	sleep(t.ctx, t.Period) // A slow starter now sends to all three.
	t.launch.typesLinks = t.holds(func() bool { return first.heard == 0 && (*awaited).heard > 0 })
	t.launch.waitsToHear = !t.launch.typesLinks
	if !t.launch.typesLinks {
		*awaited = first
	}
}
