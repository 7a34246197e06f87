package rip

import (
	"fmt"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// circle hands all that goes to router 3 back from a neighbor, and counts the passes.
func (r *rig) circle(from int) (passes int) {
	for len(r.sent[at(3)]) > 0 && passes < 5000 {
		sent := r.sent[at(3)]
		clear(r.sent)
		for _, datagram := range sent {
			passes++
			r.from(from, strings.ReplaceAll(datagram, `,"`, `, "`))
		}
	}
	return passes
}

func TestACirclingMessageEnds(t *testing.T) {
	for name, c := range map[string]struct {
		offer, message string
		from           int
	}{
		"while the cost rises":   {`"@9":2`, carrying("data", 7, 9, "x"), 2},
		"with a huge ttl":        {`"@9":2`, routed("data", 7, 9, `,"payload":1,"ttl":1e9`), 2},
		"without a payload":      {`"@9":2`, routed("table", 7, 9, ``), 2},
		"back from the next hop": {`"@9":1`, carrying("data", 7, 9, "x"), 3},
		"our own":                {`"@9":1`, carrying("data", 1, 9, "x"), 2},
		"a trace that lists us":  {`"@9":1`, routed("trace", 7, 9, `,"hops":["@7"]`), 2},
	} {
		t.Run(name, func(t *testing.T) {
			r := between(t)
			r.offer(3, ``)
			r.offer(3, c.offer)
			r.quiet()
			r.from(2, c.message)
			passes := r.circle(c.from)
			Equal(t, passes >= maxPasses && passes <= 255, true)
			Contains(t, r.eventsOf(Warning)[0].Text, "goes in circles")
		})
	}
}

func TestManyCirclingMessagesAllEnd(t *testing.T) {
	r := between(t)
	for i := range 10 {
		r.from(3, carrying("data", 7, 9, fmt.Sprint(i/2)))
	}
	Equal(t, r.circle(3), 10*maxPasses)
}

func TestHonestRepeatsPass(t *testing.T) {
	repeat := func(r *rig, to int) {
		t.Helper()
		r.quiet()
		for range 1000 {
			r.from(2, carrying("data", 2, to, "again"))
		}
		Equal(t, len(r.sent[at(3)]), 1000)
	}
	r := between(t)
	r.offer(3, `"@8":5,"@9":1`)
	repeat(r, 8) // A new route.
	r.offer(3, `"@8":4,"@9":2`)
	repeat(r, 8) // A better one.
	for range silentPeriods {
		r.pass(period)
		r.offer(3, `"@9":2`)
	}
	repeat(r, 9) // One that rose a while ago.
	r.add(3, 9)
	repeat(r, 3) // The last hop.
	r = amongOurs(t, 2, 3)
	r.say(3, `"@9":[1,0]`)
	r.say(3, `"@9":[5,1]`)
	repeat(r, 9) // Toward a loop-free neighbor.
}
