package babel_test

import (
	"testing"

	. "udprip/internal/testkit"
)

// feasible reports whether the peer's offer is used when it is the only one.
func (p *peer) feasible(origin, seqno, metric uint16) bool {
	for _, other := range p.rig.peers {
		other.say(retraction(net6))
	}
	p.say(offer(net6, origin, seqno, metric))
	route := p.rig.kernel[net6]
	return route != "held" && route != ""
}

// 3.2.1 and 3.5.1
func TestAnOfferIsFeasibleWithANewerSeqnoOrASmallerMetricThanWeAdvertised(t *testing.T) {
	for o, want := range map[[3]uint16]bool{
		{7, 5, 195}: true, {7, 5, 196}: false, {7, 6, 9000}: true, {7, 4, 1}: false, {8, 4, 9000}: true,
		{7, 5 + 32767, 900}: true, {7, 5 + 32768, 1}: false, {7, 65535, 1}: false,
	} {
		_, _, b, _ := newStar(t)
		if b.feasible(o[0], o[1], o[2]) != want {
			t.Errorf("origin, seqno and metric %v: want feasible = %v", o, want)
		}
	}
}

// 3.5.1
func TestADearerLinkCannotMakeARouteInfeasible(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(ihu(5000, 1200))
	g.routes(net6, "a 5100")
}

// 3.7.3
func TestTheFeasibilityDistanceIsTheBestEverAdvertised(t *testing.T) {
	_, a, b, _ := newStar(t)
	a.say(offer(net6, 7, 5, 10))
	a.say(offer(net6, 7, 5, 100))
	Equal(t, b.feasible(7, 5, 106), false)
	Equal(t, b.feasible(7, 6, 900), true)
	Equal(t, b.feasible(7, 6, 995), true)
	Equal(t, b.feasible(7, 5, 1), false)
}

// 3.7.3 and B
func TestASourceIsKeptThreeMinutesAfterItsLastFiniteUpdate(t *testing.T) {
	g, _, b, _ := newStar(t)
	g.run(2 * minute)
	b.say(routeRequest(net6))
	b.feasible(7, 5, 900)
	g.run(179 * second)
	g.routes(net6, "")
	g.run(5 * second)
	g.routes(net6, "b 996")
}

func TestAPrefixHasAtMost16Sources(t *testing.T) {
	g, a, _ := newLine(t)
	for origin := range uint16(17) {
		Equal(t, a.feasible(10+origin, 5, 100), origin < 16)
	}
	Equal(t, g.events, []string{"ignoring what would exceed 16 origins of one prefix"})
	Equal(t, a.feasible(10, 5, 100), true)
}

// 3.7.3
func TestASourceOutlastsItsRoutesItsHoldAndAShorterHelloInterval(t *testing.T) {
	g, a, b, _ := newStar(t)
	g.SetHello(g.now, second)
	g.settle()
	a.say(retraction(net6))
	g.run(2 * minute)
	Equal(t, b.feasible(7, 5, 900), false)
}
