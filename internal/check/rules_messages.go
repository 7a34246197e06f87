package check

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// behindA is a stage on which the router has learned that far is behind A.
func behindA(t *trial) stage {
	s := t.stage()
	s.a.offer(offers{far: 2})
	s.learns(far)
	return s
}

// envelopeProblem compares what must not change on the way to far.
func (s stage) envelopeProblem(m message, kind string, source int) string {
	for _, field := range [][2]string{{"type", kind}, {"source", s.at(source).String()}, {"destination", s.at(far).String()}} {
		if m.text(field[0]) != field[1] {
			return fmt.Sprintf("%q is %.60q, and not %q", field[0], m.text(field[0]), field[1])
		}
	}
	return ""
}

// arrivesAtA expects a routed message with the text there, in which problem finds nothing.
func (s stage) arrivesAtA(expected, text string, problem func(message) string) {
	s.expect(soon-1, expected, s.a, func() string {
		m, found := s.a.find(text)
		if !found {
			return "it did not come"
		}
		return problem(m)
	})
}

func (s stage) forwards(payload, sign string) {
	s.sendData(far, payload)
	s.arrivesAtA(fmt.Sprintf("the same message at the next hop, %s", s.a.addr), sign, func(m message) string {
		return s.envelopeProblem(m, "data", hostSpy) + unless(m.text("payload") == payload, fmt.Sprintf(" the payload is %.60s", m.fields["payload"]))
	})
}

func checkForward(t *trial) {
	const payload = "onward-41"
	s := behindA(t)
	s.forwards(payload, payload)
	if s.await(s.Period/2, func() bool { _, found := s.b.find(payload); return found }) {
		s.fail(fmt.Sprintf("the message only at the next hop, %s", s.a.addr), fmt.Sprintf("it also came at %s", s.b.addr), s.b)
	}
}

func checkDeliver(t *trial) {
	const payload = "for-you-57"
	s := t.stage()
	s.learns(constant)
	if s.router == nil {
		return
	}
	printed := s.router.All.Watch(payload)
	s.sendData(self, payload)
	s.expect(soon-1, fmt.Sprintf("%q in its output", payload), nil, func() string {
		return unless(printed(), "it is not there")
	})
}

// checkLoadBalance errs less than once in 10^20 times for a router that tosses a coin.
func checkLoadBalance(t *trial) {
	const batch, batches, enough = 10, 12, 10
	dearer := t.listen(hostC, self)
	s := t.stageOf(t.Period, map[int]int{hostC: usualWeight})
	s.learns(constant)
	s.a.offer(offers{far: 2, markOfA: 1})
	s.b.offer(offers{far: 2, markOfB: 1})
	dearer.offer(offers{far: 3, markOfC: 1})
	s.learns(far, markOfA, markOfB, markOfC)
	spread := func() bool { return min(len(s.a.routed), len(s.b.routed)) >= enough }
	for sent := 0; sent < batch*batches && !s.holds(spread) && !s.over(); {
		for range batch {
			s.sendData(far, "share-"+strconv.Itoa(sent))
			sent++
		}
		s.expect(soon-1, fmt.Sprintf("all %d messages at the two cheapest next hops", sent), s.a, func() string {
			if len(dearer.routed) > 0 {
				return fmt.Sprintf("some went to %s, whose offer is dearer", dearer.addr)
			}
			return unless(len(s.a.routed)+len(s.b.routed) >= sent, fmt.Sprintf("%d came", len(s.a.routed)+len(s.b.routed)))
		})
	}
	var got string
	s.locked(func() {
		got = unless(spread(), fmt.Sprintf("%d at %s and %d at %s", len(s.a.routed), s.a.addr, len(s.b.routed), s.b.addr))
	})
	if got != "" {
		s.fail(fmt.Sprintf("about half of %d messages at each of two equal next hops", batch*batches), got, nil)
	}
}

func (s stage) addresses(hosts ...int) (list []string) {
	for _, host := range hosts {
		list = append(list, s.at(host).String())
	}
	return list
}

func quoteList(list []string) string { return `["` + strings.Join(list, `", "`) + `"]` }

func listProblem(text string, want []string) string {
	list, _ := addressList(text)
	return unless(slices.Equal(list, want), fmt.Sprintf("the list is %.200s", orMissing(text)))
}

func checkTraceTransit(t *trial) {
	s := behindA(t)
	s.spy.send(compose("trace", s.spy.addr, s.at(far), t.field, quoteList(s.addresses(hostSpy))))
	want := s.addresses(hostSpy, self)
	s.arrivesAtA(fmt.Sprintf("the trace at %s, with the list %s", s.a.addr, quoteList(want)), "trace", func(m message) string {
		return s.envelopeProblem(m, "trace", hostSpy) + listProblem(m.fields[t.field], want)
	})
}

func checkTraceAnswer(t *trial) {
	source := t.listen(far, self)
	s := behindA(t)
	s.a.send(compose("trace", s.at(far), s.at(self), t.field, quoteList(s.addresses(far, hostA))))
	want := s.addresses(far, hostA, self)
	s.expect(soon-1, fmt.Sprintf("at the next hop %s, data for %s whose payload is a string with the list %s", s.a.addr, s.at(far), quoteList(want)), s.a, func() string {
		m, found := s.a.find("data")
		switch {
		case len(source.routed) > 0:
			return "the answer went straight to the source, and not along the route"
		case !found:
			return "no answer came"
		case !strings.HasPrefix(m.fields["payload"], `"`):
			return fmt.Sprintf("the payload is no string, but %.60s", orMissing(m.fields["payload"]))
		}
		list, form := m.text("payload"), "the list"
		if whole := objectOf(list); whole != nil {
			list, form = whole[t.field], "the whole trace"
		}
		problem := s.envelopeProblem(m, "data", self) + listProblem(strings.ReplaceAll(list, "'", `"`), want)
		if problem == "" {
			s.session.note(func(d *Dialect) { d.TraceAnswer = form })
		}
		return problem
	})
}

func checkTraceCommand(t *trial) {
	s := behindA(t)
	s.command(s.router, "trace %s", s.at(far))
	s.arrivesAtA(fmt.Sprintf("a trace to %s at the next hop, %s", s.at(far), s.a.addr), "trace", func(m message) string {
		for _, field := range traceFields {
			if list, isList := addressList(m.fields[field]); isList {
				s.session.note(func(d *Dialect) { d.TraceField = field })
				return s.envelopeProblem(m, "trace", self) + unless(len(list) == 0, listProblem(m.fields[field], s.addresses(self)))
			}
		}
		return `it has no list called "routers" or "hops"`
	})
}

func checkNoRoute(t *trial) {
	s := t.stage()
	s.learns(constant)
	s.sendData(nowhere, "lost-13")
	s.survives("a message without a route", farther)
	s.reliesOn("trace-command")
	s.command(s.router, "trace %s", s.at(nowhere))
	sleep(s.ctx, s.Period/4)
	s.survives("a trace command without a route", far)
}

func checkUTF8(t *trial) { behindA(t).forwards("olá-roteador-ç-29", "-29") }

func orMissing(value string) string {
	if value == "" {
		return "missing"
	}
	return value
}

func joinAll(items []string) string { return orMissing(strings.Join(items, ", ")) }
