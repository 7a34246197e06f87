package babel_test

import (
	"net/netip"
	"runtime"
	"testing"

	"udprip/internal/babel"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// 3.5.2
func TestAMetricIsTheOfferPlusTheLinksCostAndNeverWraps(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(offer(net6, 7, 5, 65438), offer(net4, 7, 5, 65500), offer("::/0", 7, 5, 65439))
	Equal(t, g.kernel, table{net6: "a 65534"})
	a.say(ihu(10, 1200))
	Equal(t, g.kernel, table{net6: "a 65448", net4: "a 65510", "::/0": "a 65449"})
}

// 3.5.3
func TestAnUpdateReplacesTheNeighborsLastOne(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(nextHop(3, "000000000000000e"), offer(net6, 7, 5, 100))
	g.routes(net6, "e 196")
	a.say(offer(net6, 8, 2, 900))
	Equal(t, g.Routes(), []babel.Route{{
		Prefix: netip.MustParsePrefix(net6), Via: node.Hop{ID: node.RouterAt(a.addr), Link: 1}, Origin: babel.RouterID{7: 8}, Seqno: 2, Metric: 996,
	}})
	Equal(t, a.seen().Offers, 1)
}

// 3.5.3
func TestARetractionOfAnUnknownRouteIsIgnored(t *testing.T) {
	g, _, b, _ := newStar(t)
	b.say(retraction(net6), retraction(net4))
	g.sent("")
	Equal(t, g.kernel, plainRoute)
}

// 4.6.9
func TestAWildcardRetractsAllOfOneNeighbor(t *testing.T) {
	g, a, b, _ := newStar(t)
	b.say(offer("::/0", 8, 5, 100))
	a.say(offer(net4, 7, 5, 100))
	a.say(wildcardRetraction)
	Equal(t, g.kernel, table{net6: "held", net4: "held", "::/0": "b 196"})
}

// 3.5.3 and B. Routes are looked over once in a Hello interval.
func TestARouteExpiresThreeAndAHalfIntervalsAfterItsLastUpdate(t *testing.T) {
	g, a, _ := newLine(t)
	for range 2 {
		a.say(routerID(7), update(net6, 3000, 5, 100))
		g.run(105*second - 1)
		g.routes(net6, "a 196")
	}
	g.run(4 * second)
	g.routes(net6, "held")
}

// 3.8.2.3
func TestTheChosenRouteIsRequestedShortlyBeforeItExpires(t *testing.T) {
	g, a, b := newLine(t)
	b.say(routerID(7), update(net4, 1600, 5, 150))
	a.say(routerID(7), update(net4, 1600, 5, 100))
	g.run(47 * second)
	g.sent("request")
	g.run(8 * second)
	g.sent("request", "a: request 10.1.0.0/16", "a: request 10.1.0.0/16")
}

func TestARouteThatIsRepeatedOftenIsNotRequested(t *testing.T) {
	g, a, _ := newLine(t)
	for range 10 {
		a.say(routerID(7), update(net6, 100, 5, 100))
		g.run(second)
		g.sent("request")
	}
}

// C
func TestMartiansAreNotLearned(t *testing.T) {
	learns(t, table{}, offer("fe80::/64", 7, 5, 1), offer("ff00::/8", 7, 5, 1), offer("127.0.0.1/32", 7, 5, 1), offer("0.0.0.0/32", 7, 5, 1),
		offer("224.0.0.0/8", 7, 5, 1), offer("::ffff:10.0.0.0/104", 7, 5, 1), rawUpdate(3, 0, 128, 0, 1, "000000000000000a")).counts("bad_entries", 7)
}

func TestARouteWithOurOwnIDIsAnEcho(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(offer(net6, us, 2000, 1))
	g.routes(net6, "held")
}

func TestThereAreAtMost50000Prefixes(t *testing.T) {
	g := newRig(t, wired)
	a, b := g.join(1, "a"), g.join(1, "b")
	a.offerMany(50_001)
	Equal(t, g.events, []string{"ignoring what would exceed 50000 prefixes"})
	Equal(t, len(g.kernel), 50_000)
	b.say(offer(numbered(0), 7, 5, 1))
	g.routes(numbered(0), "b 97")
}

func TestThereAreAtMost500000Routes(t *testing.T) {
	g, a, b, c := newStar(t)
	g.PretendRoutes(499_998)
	b.say(offer(net6, 7, 5, 50))
	c.say(offer(net6, 7, 5, 1))
	Equal(t, g.events, []string{"ignoring what would exceed 500000 routes"})
	g.routes(net6, "b 146")
	a.say(retraction(net6))
	c.say(offer(net6, 7, 5, 1))
	g.routes(net6, "c 97")
}

func TestBarredOffersTakeAtMostHalfOfTheRoom(t *testing.T) {
	g := newRig(t, accepting(net6))
	a := g.join(1, "a")
	a.offerMany(25_001)
	Equal(t, a.seen().Offers, 25_000)
	a.say(wildcardRetraction)
	g.run(4 * second)
	g.PretendRoutes(249_999)
	a.offerMany(2)
	Equal(t, a.seen().Offers, 1)
	a.say(offer(net6, 7, 5, 100))
	g.routes(net6, "a 196")
}

func TestNothingIsKeptOfAPrefixThatIsLongGone(t *testing.T) {
	g, a, _, _ := newStar(t)
	a.say(retraction(net6))
	g.run(184 * second)
	prefixes, _ := g.Kept()
	Equal(t, prefixes, 0)
}

// The routes come from one neighbor, and are advertised to another, so that each has its source.
func BenchmarkLearn10000Routes(b *testing.B) {
	const routes = 10_000
	packets, kept := manyOffers(routes), uint64(0)
	heap := func() uint64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	b.ReportAllocs()
	for b.Loop() {
		b.StopTimer()
		g, a, _ := newLine(b)
		g.unwatched = true
		before := heap()
		b.StartTimer()
		for _, data := range packets {
			a.deliver(group, data)
			g.run(0)
		}
		g.run(250 * ms) // All are advertised by now, and none is repeated yet.
		b.StopTimer()
		g.run(5 * second)
		kept = heap() - before
		g.counts("route_changes", routes)
		b.StartTimer()
	}
	b.ReportMetric(float64(kept)/routes, "B-kept/route")
}

func TestAPrefixGivesBackTheRoomOfRoutesThatAreGone(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.crowd(2, 100, group, offer(net6, 7, 5, 150))
	g.crowd(2, 100, group, retraction(net6))
	_, room := g.Kept()
	Equal(t, room <= 4, true)
}

// Two sites may well use the same private address, and the kernel takes none of our own for a gateway.
func TestAnIPv4NextHopThatIsOursYieldsToTheNeighborsLinkLocalAddress(t *testing.T) {
	g, a, _ := newLine(t)
	g.address(subnet(2, "192.0.2.1/24"), subnet(2, "fe80::e/64"))
	a.say(routerID(7), nextHop(1, "c0000201"), rawUpdate(1, 0, 16, 0, 100, "0a01"))
	g.routes(net4, "a 196")
	a.say(nextHop(3, "000000000000000e"), offer(net6, 7, 5, 100))
	g.routes(net6, "e 196")
}
