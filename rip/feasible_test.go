package rip

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

// Each test here is named for a rule of docs/loop-free.md.

// to9 returns the route to router 9.
func (r *rig) to9() string {
	route, _ := r.Route(at(9))
	return shorten(fmt.Sprint(route.Cost, route.Via))
}

// linger lets periods pass, while the neighbors stay alive and say nothing new.
func (r *rig) linger(periods int, neighbors ...int) {
	for range periods {
		r.pass(period)
		for _, n := range neighbors {
			r.say(n, ``)
		}
	}
}

// havingLost9 has lost a route to 9 that cost 3 under the number seq.
func havingLost9(t *testing.T, seq uint32) *rig {
	r := amongOurs(t, 2, 3, 4)
	r.say(2, fmt.Sprintf(`"@9":[2,%d]`, seq))
	r.say(2, `"@9":[0,0]`)
	r.quiet()
	return r
}

func TestAnOfferIsFeasibleIfItsNumberIsNewerOrItIsBelowTheBound(t *testing.T) {
	for offer, want := range map[string]string{"[40,6]": "41 [@3]", "[2,5]": "3 [@3]", "[3,5]": "0 []", "[1,4]": "0 []"} {
		r := havingLost9(t, 5)
		r.say(3, `"@9":`+offer)
		Equal(t, offer+r.to9(), offer+want)
	}
}

func TestNumbersAreComparedModulo2To32(t *testing.T) {
	r := havingLost9(t, math.MaxUint32)
	r.say(3, `"@9":[9,0]`)
	Equal(t, r.to9(), "10 [@3]")
}

func TestTheBoundIsTheLeastCostUnderItsNumber(t *testing.T) {
	r := amongOurs(t, 2, 3)
	for _, offer := range []string{"[9,5]", "[3,5]"} {
		r.say(2, `"@9":`+offer)
	}
	r.add(2, 20) // The cost rises to 23, and the bound stays 4.
	r.say(3, `"@9":[4,5]`)
	Equal(t, r.to9(), "23 [@2]")
	r.say(2, `"@9":[3,6]`) // A new number starts a new bound.
	r.say(3, `"@9":[4,6]`)
	Equal(t, r.to9(), "5 [@3]")
}

func TestTheNextHopsAreAllFeasibleOffersOfLeastCost(t *testing.T) {
	r := amongOurs(t, 2, 3, 4)
	r.say(2, `"@9":[2,5]`)
	r.say(3, `"@9":[2,5]`)
	r.say(4, `"@9":[2,4]`)
	Equal(t, r.to9(), "3 [@2 @3]")
}

func TestARouteTakesTheOldestNumberOfItsNextHops(t *testing.T) {
	for _, newer := range []int{2, 3} {
		r := amongOurs(t, 2, 3, 4)
		r.say(5-newer, `"@9":[2,5]`)
		r.say(newer, `"@9":[2,8]`)
		Equal(t, r.to9(), "3 [@2 @3]")
		r.quiet()
		r.add(5, 1)
		r.say(5, ``)
		Contains(t, r.told(5), `"@9":[3,5]`)
	}
}

func TestTheBoundOutlivesALostRouteByEightPeriods(t *testing.T) {
	for periods, want := range map[int]string{7: "0 []", 9: "4 [@3]"} {
		r := havingLost9(t, 5)
		r.linger(periods, 2, 3, 4)
		r.say(3, `"@9":[3,5]`)
		Equal(t, r.to9(), want)
	}
}

func TestOnlyAnOfferThatWouldBeUsedIsAskedForANewerNumber(t *testing.T) {
	r := amongOurs(t, 2, 3, 4)
	r.say(2, `"@9":[2,5]`)
	r.say(3, `"@9":[3,5]`)
	r.say(4, `"@9":[9,5]`)
	r.quiet()
	r.add(2, 5)
	Contains(t, r.told(3), `"@9":[7,5,6]`)
	Contains(t, r.told(4), `"@9":[7,5]`)
}

func TestAnOriginRaisesTheNumber(t *testing.T) {
	r := amongOurs(t, 2, 3)
	r.add(4, 1)
	r.offer(4, `"@9":1`)
	r.quiet()
	r.say(3, `"@2":[0,0,7],"@9":[0,0,4]`)
	Contains(t, r.told(3), `"@2":[1,7]`, `"@9":[2,4]`)
	r.add(4, 3)
	Contains(t, r.told(3), `"@9":[4,5]`)
}

func TestAfterAStartNoOfferIsUsedUntilAllConfirmOr200msPass(t *testing.T) {
	for _, confirms := range []bool{true, false} {
		r := newRig(t, Config{}, 2, 1, 3, 1)
		r.say(2, ``)
		r.say(2, `"@9":[1,0]`)
		r.quiet()
		r.pass(100 * time.Millisecond)
		Equal(t, r.to9(), "0 []")
		Equal(t, len(r.sent[at(3)]), 5) // It asks every 20 ms.
		if confirms {
			r.say(3, ``)
			r.say(3, ``)
			r.pass(20 * time.Millisecond)
		} else {
			r.pass(90 * time.Millisecond)
		}
		Equal(t, r.to9(), "2 [@2]")
	}
}

func TestANewStreamOrAHelloVoidsAllEarlierOffers(t *testing.T) {
	for _, datagram := range []string{part(2, `[8,1,0,0,0]`), helloFrom2} {
		r := amongOurs(t, 2)
		r.say(2, `"@9":[1,0]`)
		r.from(2, datagram)
		r.wantRoutes("{@2 1 [@2]}")
	}
}

func TestAPeriodicUpdateHoldsNoPartIfNothingChanged(t *testing.T) {
	r := amongOurs(t, 2, 3)
	r.pass(period)
	x := r.neighbors[0].session
	r.wantSent(2, routed("update", 1, 2, fmt.Sprintf(`,"distances":{"@1":0},"sync":[%d,%d,%d,7,2]`, x.id, x.sent+1, x.sent)))
}

func TestTheFirstReleaseIsAnsweredInTabsUntilItFallsSilent(t *testing.T) {
	r := newRig(t, Config{}, 2, 1)
	r.quiet()
	r.from(2, update(2, 1, ``)+"\t \t")
	Contains(t, r.told(2), `"sync"`, "}\t \t")
	r.pass(silentPeriods * period)
	r.quiet()
	r.pass(period)
	Equal(t, r.told(2), update(1, 2, `"@1":0`)+"   ")
	r.from(2, update(2, 1, ``)+"\t \t")
	Must(t, r.Del(r.now, at(2)))
	Equal(t, strings.HasSuffix(r.told(2), "}\t\t\t"), true)
}

func TestHellosThatGoOnShowAOneWayLink(t *testing.T) {
	r := newRig(t, Config{}, 2, 1)
	for range answerPeriods {
		r.from(2, helloFrom2)
		r.wantRoutes("{@2 1 [@2]}")
		r.pass(period)
	}
	for range 2 * silentPeriods {
		r.from(2, helloFrom2)
		r.add(2, 1)
		r.wantRoutes("")
		Equal(t, []bool{r.Neighbors()[0].Up, r.Neighbors()[0].OneWay}, []bool{false, true})
		r.pass(period)
	}
	r.say(2, ``)
	r.wantRoutes("{@2 1 [@2]}")
}

func TestANeighborThatExpiresIsSentAHelloAtOnce(t *testing.T) {
	r := amongOurs(t, 2)
	r.pass(period / 2)
	r.say(2, ``)
	r.pass(silentPeriods*period - 4*gatherLongest)
	r.quiet()
	r.pass(gatherLongest)
	r.wantSent(2, update(1, 2, `"@1":0`))
}

func TestARouteRefusedByAFullTableIsAskedForOnceThereIsRoom(t *testing.T) {
	r := amongOurs(t, 2)
	r.add(3, 1)
	r.offer(3, manyOffers(1000, maxDestinations, 1))
	r.say(2, `"@9":[1,0]`)
	Equal(t, r.to9(), "0 []")
	r.linger(2, 2)
	Equal(t, strings.Contains(r.told(2), "lost"), false)
	r.offer(3, ``)
	r.linger(boundPeriods+2, 2)
	Contains(t, r.told(2), `"lost":[1,`)
	r.from(2, part(2, `[7,1,3,0,0],"routes":{"@9":[1,0]}`))
	Equal(t, r.to9(), "2 [@2]")
}

func TestAnOfferThatWouldTieIsAskedForANewerNumber(t *testing.T) {
	r := amongOurs(t, 2, 3)
	r.say(2, `"@9":[2,0]`)
	r.say(3, `"@9":[3,0]`)
	r.quiet()
	r.add(2, 2)
	Contains(t, r.told(3), `"@9":[4,0,1]`)
}
