package check

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"time"
)

func checkUpdateForm(t *trial) {
	s := t.stage()
	s.a.offer(offers{far: 2})
	s.within(soon, func() bool { _, listed := s.spy.update.costs[s.at(far).String()]; return listed })
	var problem string
	var update message
	s.locked(func() {
		update = s.spy.update.message
		if s.spy.updates == 0 && len(s.spy.routed) > 0 {
			update = s.spy.routed[0].message
		}
		problem = formProblem(update, s.at(self), s.spy.addr)
	})
	if problem != "" {
		s.fail(fmt.Sprintf(`{"type":"update","source":"%s","destination":"%s","distances":{"%s":5,…}}`, s.at(self), s.spy.addr, s.at(far)), s.trouble(problem), s.spy)
		return
	}
	s.session.note(func(d *Dialect) {
		switch cost, listed := update.cost(s.at(self)); {
		case !listed:
			d.OwnEntry = "absent"
		case cost == 0:
			d.OwnEntry = "0"
		default:
			d.OwnEntry = "the link's weight"
		}
	})
}

func formProblem(m message, source, destination netip.Addr) string {
	if m.fields == nil {
		return unless(m.raw == "", "a datagram that is no JSON object") + unless(m.raw != "", "no update")
	}
	for _, field := range [][2]string{{"type", "update"}, {"source", source.String()}, {"destination", destination.String()}} {
		if value, present := m.fields[field[0]]; !present {
			return fmt.Sprintf("%q is missing", field[0])
		} else if m.text(field[0]) != field[1] {
			return fmt.Sprintf("%q is %.60s", field[0], value)
		}
	}
	costs := objectOf(m.fields["distances"])
	if costs == nil {
		return `"distances" is missing, or no object`
	}
	for _, dest := range slices.Sorted(maps.Keys(costs)) {
		if _, err := netip.ParseAddr(dest); err != nil {
			return fmt.Sprintf("the destination %.60q is no address", dest)
		}
		if cost, err := strconv.ParseFloat(costs[dest], 64); (err != nil || !(cost >= 0)) && costs[dest] != "null" {
			return fmt.Sprintf("the cost of %s is %.60s, which is no number from 0 up", dest, costs[dest])
		}
	}
	return ""
}

// checkPeriod doubles the period, so that one which is written into the program shows.
// The neighbors speak only right after an update: what that triggers is not periodic.
func checkPeriod(t *trial) {
	period := 2 * t.Period
	s := t.stageOf(period, nil)
	for _, p := range []*peer{s.a, s.b, s.spy} {
		s.locked(func() { p.speaks = false })
	}
	var gaps []string
	last, right := time.Time{}, 0
	for right < 2 && len(gaps)-right < 3 && !s.over() {
		sleep(s.ctx, period/5)
		quiet := time.Now()
		if !s.await(3*period, func() bool { return s.spy.update.at.After(quiet) }) {
			gaps = append(gaps, fmt.Sprintf("more than %g s", 3*period.Seconds()))
			break
		}
		s.locked(func() {
			if gap := s.spy.update.at.Sub(last); !last.IsZero() {
				gaps = append(gaps, fmt.Sprintf("%.1f s", gap.Seconds()))
				if gap > period*7/10 && gap < period*14/10 {
					right++
				}
			}
			last = s.spy.update.at
			for _, p := range []*peer{s.a, s.b, s.spy} {
				p.write(p.updateText(), false)
			}
		})
	}
	if right < 2 {
		s.fail(fmt.Sprintf("started with a period of %g s, updates about that far apart", period.Seconds()), s.trouble(fmt.Sprintf("gaps of %s", joinAll(gaps))), s.spy)
	}
	// B is left out: a router that sends no empty updates may have nothing to tell it.
	if !s.await(period, func() bool { return s.a.updates >= right }) {
		s.fail(fmt.Sprintf("updates at every neighbor, and so at %s", s.a.addr), fmt.Sprintf("they come at %s, but not there", s.spy.addr), s.spy)
	}
}

func checkWeights(t *trial) {
	s := t.stageOf(t.Period, map[int]int{hostA: 4, hostB: 7})
	s.a.offer(offers{far: 2})
	s.b.offer(offers{farther: 3})
	for _, c := range []struct{ host, weight, offer int }{{far, 4, 2}, {farther, 7, 3}} {
		expected := fmt.Sprintf("%s at %d: the weight %d plus the offer %d", s.at(c.host), c.weight+c.offer, c.weight, c.offer)
		s.costs(soon, expected, c.host, func(cost float64) bool { return cost == float64(c.weight+c.offer) })
	}
}

func checkSplitHorizon(t *trial) {
	s := t.stage()
	s.a.offer(offers{far: 2})
	s.learns(far)
	s.pass(1)
	s.expect(promptly, fmt.Sprintf("updates to %s without %s, which it offered, and without itself", s.a.addr, s.at(far)), s.a, func() string {
		for _, host := range []int{far, hostA} {
			if _, routed := s.a.update.cost(s.at(host)); routed {
				return s.a.update.says(s.at(host))
			}
		}
		return ""
	})
}

func checkBetterRoute(t *trial) {
	s := t.stage()
	s.a.offer(offers{far: 8})
	dear := s.learns(far)
	s.b.offer(offers{far: 2})
	expected := fmt.Sprintf("%s below %g, since %s offers 2 and %s 8", s.at(far), dear, s.b.addr, s.a.addr)
	isCheaper := func(cost float64) bool { return cost < dear }
	s.costs(soon, expected, far, isCheaper)
	// The dearer offer now comes last, and must not take over.
	s.b.fallSilent()
	s.a.offer(offers{far: 8, markOfA: 1})
	s.advertises("the dearer neighbor's other routes", markOfA)
	s.costs(1, expected, far, isCheaper)
}

func checkCostRise(t *trial) {
	s := t.stage()
	s.a.offer(offers{far: 2})
	cheap := s.learns(far)
	s.a.repeat()
	s.a.offer(offers{far: 7})
	s.costs(promptly, fmt.Sprintf("%s above %g, since its next hop now offers 7 and not 2", s.at(far), cheap), far, func(cost float64) bool { return cost > cheap })
}

func checkWithdrawal(t *trial) {
	s := t.stage()
	s.a.offer(offers{far: 2, farther: 2})
	s.learns(far)
	s.a.offer(offers{farther: 2})
	s.drops(eventually, fmt.Sprintf("no route to %s, which %s has left out of its updates for seven periods", s.at(far), s.a.addr), far)
}

// checkExpiry falls silent between two updates, so that an early end cannot hide behind
// the wait for the next. A router that counts four ticks takes over three periods.
func checkExpiry(t *trial) {
	s := behindA(t)
	sleep(s.ctx, s.Period/2)
	lastWord := time.Now()
	s.a.repeat()
	s.a.fallSilent()
	s.drops(eventually, fmt.Sprintf("no route to %s, since its next hop has been silent for seven periods", s.at(far)), far)
	var kept time.Duration
	s.locked(func() { kept = s.spy.update.at.Sub(lastWord) })
	if kept < s.Period*28/10 {
		s.fail(fmt.Sprintf("the route to %s stays until its next hop has been silent for four periods", s.at(far)), fmt.Sprintf("it went after %.1f periods", kept.Seconds()/s.Period.Seconds()), s.spy)
	}
}

func checkReturn(t *trial) {
	s := t.stage()
	s.a.offer(offers{far: 2})
	s.learns(far)
	s.a.fallSilent()
	_, stalled := s.within(eventually-1, func() bool { _, routed := s.spy.update.cost(s.at(far)); return !routed })
	if stalled { // The silence has ended the program, or its timer.
		s.reliesOn("expiry")
	}
	s.a.offer(offers{farther: 2})
	s.advertises(fmt.Sprintf("a route to %s, which %s offers after its silence", s.at(farther), s.a.addr), farther)
}

func checkLargeUpdate(t *trial) {
	const first, count = 100, 100
	s := t.stage()
	s.learns(constant)
	many, hosts := offers{}, []int{}
	for host := first; host < first+count; host++ {
		many[host], hosts = 2, append(hosts, host)
	}
	s.a.offer(many)
	s.advertises(fmt.Sprintf("all %d routes of an update of about 2,000 bytes", count), hosts...)
}
