package check

import (
	"fmt"
	"maps"
	"time"

	"udprip/internal/program"
)

// The hosts of a trial, by the last byte of their addresses.
const (
	self     = 1
	hostA    = 2
	hostB    = 3
	hostSpy  = 4
	stranger = 5
	hostC    = 6
	// Destinations behind the neighbors. B always offers constant, so that the router
	// always has something to tell.
	constant = 10
	far      = 11
	farther  = 12
	markOfA  = 13
	markOfB  = 14
	markOfC  = 15
	nowhere  = 16
)

// stage is the usual set-up: the router between A and B, and a spy that offers nothing
// and so is told the whole table.
type stage struct {
	*trial
	router    *program.Process
	a, b, spy *peer
}

const usualWeight = 3

func (t *trial) stage() stage { return t.stageOf(t.Period, nil) }

// stageOf takes the weights of the links that are not as usual, or are further ones.
func (t *trial) stageOf(period time.Duration, weights map[int]int) stage {
	links := map[int]int{hostA: usualWeight, hostB: usualWeight, hostSpy: 1}
	maps.Copy(links, weights)
	s := stage{trial: t, a: t.listen(hostA, self), b: t.listen(hostB, self), spy: t.listen(hostSpy, self)}
	t.locked(func() { s.b.offers = offers{constant: 1} })
	t.clock = s.spy
	t.setUp(func() { s.router = t.spawn(self, period, links) })
	t.awaitRouters(s.a, s.b, s.spy)
	return s
}

// advertises waits until the router's updates have routes to the hosts.
func (s stage) advertises(expected string, hosts ...int) {
	s.expect(soon, expected, s.spy, func() string {
		for _, host := range hosts {
			if _, routed := s.spy.update.cost(s.at(host)); !routed {
				return s.spy.update.says(s.at(host))
			}
		}
		return ""
	})
}

// learns is advertises, as a step toward the rule's own question. It returns the first cost.
func (s stage) learns(hosts ...int) (cost float64) {
	s.setUp(func() {
		s.advertises(fmt.Sprintf("first of all, a route to %s in its updates", s.at(hosts[0])), hosts...)
	})
	s.locked(func() { cost, _ = s.spy.update.cost(s.at(hosts[0])) })
	return cost
}

// costs waits until the router advertises a host at a cost that fits.
func (s stage) costs(beats int, expected string, host int, fits func(cost float64) bool) {
	s.expect(beats, expected, s.spy, func() string {
		cost, routed := s.spy.update.cost(s.at(host))
		return unless(routed && fits(cost), s.spy.update.says(s.at(host)))
	})
}

func (s stage) drops(beats int, expected string, host int) {
	s.expect(beats, expected, s.spy, func() string {
		_, routed := s.spy.update.cost(s.at(host))
		return unless(!routed, "it still advertises "+s.spy.update.says(s.at(host)))
	})
}

// survives shows that the router still takes updates, by an offer of a host that is new to it.
func (s stage) survives(what string, news int) {
	s.a.offer(offers{news: 1})
	s.expect(soon, fmt.Sprintf("after %s, it still learns that %s offers %s", what, s.a.addr, s.at(news)), s.spy, func() string {
		_, routed := s.spy.update.cost(s.at(news))
		return unless(routed, "it learns nothing more")
	})
}

// sendData has the spy send a message.
func (s stage) sendData(to int, payload string) {
	s.spy.send(compose("data", s.spy.addr, s.at(to), "payload", `"`+payload+`"`))
}
