package check

import (
	"fmt"
	"strings"
	"time"
)

func checkAdd(t *trial) {
	if t.launch.typesLinks {
		t.fail("links from the add lines of the startup file", "only a typed add makes a link", nil)
		return
	}
	added := t.listen(stranger, self)
	s := t.stage()
	s.learns(constant)
	s.command(s.router, "add %s 2", added.addr)
	s.within(promptly, func() bool { return added.heard > 0 })
	added.offer(offers{far: 2})
	s.expect(soon-1, fmt.Sprintf("updates at %s", added.addr), added, func() string { return unless(added.updates > 0, "none came") })
	s.advertises(fmt.Sprintf("a route to %s, which the new neighbor offers", s.at(far)), far)
}

// checkDel has the neighbor fall silent, as after a del at its end too. So it must not
// wait until the routes would have expired anyway.
func checkDel(t *trial) {
	s := behindA(t)
	s.a.repeat()
	s.a.fallSilent()
	sleep(s.ctx, s.Period/10) // Its last update must not come after the del, as a stranger's.
	s.command(s.router, "del %s", s.a.addr)
	s.drops(promptly, fmt.Sprintf("no route to %s, which led through the deleted neighbor", s.at(far)), far)
	s.drops(1, fmt.Sprintf("no route to the deleted neighbor %s itself", s.a.addr), hostA)
	s.pass(1)
	sleep(s.ctx, s.Period/4) // The rest of that round of updates.
	var before int
	s.locked(func() { before = s.a.updates })
	s.pass(1)
	sleep(s.ctx, s.Period/4)
	if s.holds(func() bool { return s.a.updates > before }) {
		s.fail(fmt.Sprintf("no more updates at %s", s.a.addr), "they keep coming", s.a)
	}
}

func checkQuit(t *trial) {
	s := t.stage()
	s.learns(constant)
	if s.over() {
		return
	}
	patience := 6*s.Period + 2*time.Second // A timer of four periods may have to run out.
	s.command(s.router, "quit")
	if !s.await(patience, func() bool { return s.router.Status() != "" }) {
		s.fail("the program ends", fmt.Sprintf("it still runs after %g s", patience.Seconds()), nil)
	}
}

// checkReroute silences both neighbors, so that only a remembered offer can take over.
func checkReroute(t *trial) {
	s := t.stage()
	s.a.offer(offers{far: 1, markOfA: 1})
	s.learns(far, markOfA)
	s.b.offer(offers{far: 5, markOfB: 1})
	s.learns(markOfB)
	s.a.fallSilent()
	s.b.fallSilent()
	sleep(s.ctx, s.Period/10)
	s.command(s.router, "del %s", s.a.addr)
	detoured := func() bool { return len(s.b.routed) > 0 }
	for try := 0; try < 6 && !s.holds(detoured) && !s.over(); try++ {
		sleep(s.ctx, s.Period/4)
		s.sendData(far, "detour-23")
	}
	if !s.await(s.Period, detoured) {
		s.fail(fmt.Sprintf("messages for %s at %s, without a new update from it", s.at(far), s.b.addr), s.trouble("none came"), s.b)
	}
}

func checkStranger(t *trial) {
	unknown := t.listen(stranger, self)
	s := t.stage()
	s.learns(constant)
	unknown.offer(offers{far: 2})
	s.survives("an update from a stranger", farther)
}

func checkBadInput(t *trial) {
	added := t.listen(hostC, self)
	s := t.stage()
	s.learns(constant)
	spaced := strings.ReplaceAll(compose("update", s.spy.addr, s.at(self), "distances", "{}"), ", ", ",\n\t")
	for _, datagram := range []string{spaced, compose("gossip", s.spy.addr, s.at(self), "payload", `""`), `{"type": "update"}`, `[]`, `not JSON`} {
		s.spy.send(datagram)
	}
	s.survives("these datagrams", farther)
	s.reliesOn("add")
	s.command(s.router, "")
	s.command(s.router, "frobnicate")
	s.command(s.router, "add %s 2", added.addr)
	s.within(promptly, func() bool { return added.heard > 0 })
	added.resume()
	s.expect(soon-1, fmt.Sprintf("after an empty line and an unknown command, add still brings updates to %s", added.addr), nil, func() string {
		return unless(added.heard > 0, "none came")
	})
}

func checkQuietOutput(t *trial) {
	const payload = "only-this-88"
	s := behindA(t)
	s.sendData(far, "passing-by")
	s.sendData(self, payload)
	s.pass(promptly)
	if s.result.Verdict != Pass {
		return
	}
	for line := range strings.Lines(s.router.Output.String()) {
		// A prompt has no line end.
		if strings.HasSuffix(line, "\n") && strings.TrimSpace(line) != "" && !strings.Contains(line, payload) {
			s.fail("nothing but the one payload on standard output", fmt.Sprintf("also %.100q", strings.TrimSpace(line)), nil)
			return
		}
	}
}

// checkIdle passes a router that is seen asleep in a tenth of many glances.
func checkIdle(t *trial) {
	const glances = 100
	s := t.stage()
	s.learns(constant)
	asleep := 0
	for i := 0; i < glances && asleep < glances/10 && !s.over(); i++ {
		sleep(s.ctx, 30*time.Millisecond)
		working, known := s.router.Working()
		if !known {
			s.skip("this system does not tell")
		} else if !working {
			asleep++
		}
	}
	if asleep < glances/10 {
		s.fail("a router that sleeps between updates", s.trouble(fmt.Sprintf("it was working at %d of %d glances", glances-asleep, glances)), nil)
	}
}
