package rip

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

func TestAddIsUsableAndAdvertisedAtOnce(t *testing.T) {
	r := newRig(t, Config{}, 2, 3)
	r.wantRoutes("{@2 3 [@2]}")
	r.wantSent(2, update(1, 2, `"@1":0`))
	r.add(3, 1)
	r.wantSent(2, update(1, 2, `"@1":0,"@3":1`))
	r.offer(2, `"@9":1`)
	r.add(2, 5)
	r.wantRoutes("{@2 5 [@2]} {@3 1 [@3]} {@9 6 [@2]}")
}

func TestAnUpdateReplacesTheWholeOffer(t *testing.T) {
	r := newRig(t, Config{}, 2, 1, 3, 1)
	r.offer(2, `"@8":1,"@9":1`)
	r.offer(3, `"@9":4`)
	r.offer(2, `"@9":2`)
	r.wantRoutes("{@2 1 [@2]} {@3 1 [@3]} {@9 3 [@2]}")
	r.offer(2, `"@9":4`)
	r.wantRoutes("{@2 1 [@2]} {@3 1 [@3]} {@9 5 [@2 @3]}")
	r.offer(2, ``)
	r.wantRoutes("{@2 1 [@2]} {@3 1 [@3]} {@9 5 [@3]}")
}

func TestSplitHorizonCoversEveryNextHop(t *testing.T) {
	r := newRig(t, Config{}, 2, 1, 3, 1, 4, 9)
	r.offer(2, `"@9":1,"@4":1`)
	r.offer(3, `"@9":1`)
	r.quiet()
	r.pass(period)
	r.wantSent(2, update(1, 2, `"@1":0,"@3":1`))
	r.wantSent(3, update(1, 3, `"@1":0,"@2":1,"@4":2`))
	r.wantSent(4, update(1, 4, `"@1":0,"@2":1,"@3":1,"@9":2`))
}

func TestTheFirstChangeLeavesAtOnceAndTheRestAreGathered(t *testing.T) {
	r := newRig(t, Config{}, 2, 1, 3, 1)
	r.offer(2, ``)
	r.quiet()
	r.offer(2, `"@9":1`)
	r.wantSent(3, update(1, 3, `"@1":0,"@2":1,"@9":2`))
	r.offer(2, `"@9":2`)
	r.offer(2, `"@9":3`)
	r.pass(5*time.Millisecond - 1)
	r.wantSent(3)
	r.pass(5 * time.Millisecond)
	r.wantSent(3, update(1, 3, `"@1":0,"@2":1,"@9":4`))
	r.wantSent(2)
}

func TestSilenceCostsTheRoutesButNotTheLink(t *testing.T) {
	r := newRig(t, Config{}, 2, 1, 3, 1)
	r.quiet()
	r.offer(2, `"@9":1`)
	r.wantSent(2, update(1, 2, `"@1":0,"@3":1`))
	r.pass(4*period - 1)
	r.wantRoutes("{@2 1 [@2]} {@9 2 [@2]}")
	r.pass(1)
	r.wantRoutes("")
	r.quiet()
	r.pass(period)
	r.wantSent(2, update(1, 2, `"@1":0`))
	r.offer(2, `"@9":1`)
	r.wantRoutes("{@2 1 [@2]} {@9 2 [@2]}")
	r.wantSent(2, update(1, 2, `"@1":0`))
}

func TestDelHoldsUntilAdd(t *testing.T) {
	for _, config := range []Config{{}, {AcceptStrangers: true}} {
		r := newRig(t, config, 2, 1, 3, 1)
		r.quiet()
		Must(t, r.Del(r.now, at(2)))
		r.offer(2, `"@9":1`)
		r.pass(2 * period)
		r.wantSent(2, update(1, 2, `"@1":0`))
		r.wantRoutes("{@3 1 [@3]}")
		Equal(t, len(r.eventsOf(Stranger)), 0)
		Fails(t, r.Del(r.now, at(2)), "not a neighbor")
		r.add(2, 1)
		r.offer(2, `"@9":1`)
		r.wantRoutes("{@2 1 [@2]} {@3 1 [@3]} {@9 2 [@2]}")
	}
}

func TestCloseWithdrawsEverything(t *testing.T) {
	r := newRig(t, Config{}, 2, 1, 3, 1)
	r.quiet()
	r.Close(r.now)
	r.wantSent(2, update(1, 2, `"@1":0`))
	r.wantSent(3, update(1, 3, `"@1":0`))
}

func TestUpdatesThatAreNotANeighborsAreIgnored(t *testing.T) {
	r := newRig(t, Config{}, 2, 1)
	r.offer(7, `"@9":1`)
	r.offer(7, `"@9":1`)
	r.from(7, update(2, 1, `"@9":1`))
	r.from(2, update(2, 5, `"@9":1`))
	r.from(1, update(1, 1, `"@9":1`))
	r.wantRoutes("{@2 1 [@2]}")
	Equal(t, r.Stats().Ignored, 5)
	Equal(t, r.eventsOf(Stranger), []Event{{Kind: Stranger, Peer: at(7)}})
}

func TestStrangersArePricedAtTheirOwnEntryAndForgotten(t *testing.T) {
	r := newRig(t, Config{AcceptStrangers: true})
	r.offer(2, `"@2":0`)
	r.offer(3, `"@3":7,"@9":1`)
	r.wantRoutes("{@2 1 [@2]} {@3 7 [@3]} {@9 8 [@3]}")
	r.pass(4 * period)
	Equal(t, len(r.Neighbors()), 0)
}

func TestTheCapHidesAndSaysSoOnce(t *testing.T) {
	r := newRig(t, Config{}, 2, 10)
	r.offer(2, `"@7":41,"@8":40,"@9":41`)
	r.offer(2, `"@8":40,"@9":41`)
	r.pass(period)
	r.offer(2, `"@8":40,"@9":41`)
	r.pass(period)
	r.wantRoutes("{@2 10 [@2]} {@8 50 [@2]}")
	Equal(t, r.eventsOf(Capped), []Event{{Kind: Capped, Route: Route{Dest: at(9), Cost: 51}}})
	Must(t, r.SetMaxCost(r.now, 51))
	r.wantRoutes("{@2 10 [@2]} {@8 50 [@2]} {@9 51 [@2]}")
}

func manyOffers(first, count, cost int) string {
	entries := make([]string, count)
	for i := range entries {
		entries[i] = fmt.Sprintf(`"%s":%d`, at(first+i), cost)
	}
	return strings.Join(entries, ",")
}

func TestTheTableIsBoundedAndChurnDoesNotFillIt(t *testing.T) {
	r := newRig(t, Config{}, 2, 1)
	for round := range 12 {
		r.offer(2, manyOffers(1000+round*4000, 4000, 1))
		r.quiet()
		Equal(t, len(r.Routes()), 4001)
	}
	for n := 3; n < 9; n++ {
		r.add(n, 1)
		r.offer(n, manyOffers(n*4000, 4000, 1))
	}
	Equal(t, r.table.size() <= maxDestinations+len(r.neighbors), true)
	Contains(t, fmt.Sprint(r.eventsOf(Warning)), "the table is full")
}

func TestATableTooLargeForAPlainUpdateSendsTheNearest(t *testing.T) {
	r := newRig(t, Config{}, 2, 1, 3, 1, 4, 1)
	r.offer(4, ``)
	r.offer(2, manyOffers(1000, 3000, 9))
	r.offer(3, manyOffers(5000, 3000, 1))
	r.quiet()
	r.pass(period)
	Equal(t, len(r.sent[at(4)]), 1)
	Equal(t, strings.Count(r.sent[at(4)][0], `":2`), 3000)
	Contains(t, fmt.Sprint(r.eventsOf(Warning)), "6002 routes do not fit in one datagram")
}

func TestBadCallsAreRefused(t *testing.T) {
	r := newRig(t, Config{})
	Fails(t, r.Add(r.now, netip.AddrPortFrom(at(1), 0), 1), "own neighbor")
	Fails(t, r.Add(r.now, netip.AddrPortFrom(at(2), 0), 0), "weight 0")
	Fails(t, r.Add(r.now, netip.MustParseAddrPort("[::1]:1"), 1), "IPv4")
	Fails(t, r.Send(r.now, at(2), strings.Repeat("x", 70000)), "the limit is")
	_, err := New(r.now, Config{Addr: at(1)}, nil)
	Fails(t, err, "period")
}

func TestEachHorizonTellsANeighborOfItsOwnRoutesInItsWay(t *testing.T) {
	for horizon, want := range map[Horizon]string{SplitHorizon: `"@1":0,"@3":5`, NoHorizon: `"@1":0,"@2":1,"@3":5,"@9":3`, PoisonedReverse: `"@1":0,"@3":5,"@9":Infinity`} {
		r := newRig(t, Config{Horizon: horizon}, 2, 1, 3, 5)
		r.offer(2, `"@9":2`)
		r.quiet()
		r.pass(period)
		r.wantSent(2, update(1, 2, want))
	}
}

func TestOffersSayWhoWonAndWhoIsInfeasible(t *testing.T) {
	r := amongOurs(t, 2, 3, 4)
	r.say(2, `"@9":[1,5]`)
	r.say(3, `"@9":[7,5]`)
	Equal(t, r.Offers(at(9)), []Offer{{at(2), 1, 1, true, true, true}, {at(3), 1, 7, true, false, false}, {Via: at(4), Weight: 1}})
}
