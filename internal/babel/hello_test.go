package babel_test

import (
	"testing"
	"time"

	"udprip/internal/babel"
	. "udprip/internal/testkit"
)

// 3.4.1 and B
func TestHellosComeWithinTheirIntervalAndCountUp(t *testing.T) {
	g := newRig(t, wired)
	g.run(2 * minute)
	g.sentEvery("eth1: hello 400", 3*second, 4*second)
	hellos := g.find("hello")
	for i, v := range hellos {
		Equal(t, v.u16(2), hellos[0].u16(2)+uint16(i))
	}
}

// 3.1
func TestTheHellosOfTwoLinksDriftApart(t *testing.T) {
	g := newRig(t, wired, wired)
	g.run(4 * second)
	Equal(t, g.find("eth1: hello")[0].at == g.find("eth2: hello")[0].at, false)
}

// 3.4.2 and B
func TestEveryThirdHelloOfACleanLinkHasIHUs(t *testing.T) {
	g, _, _ := newLine(t)
	g.run(2 * minute)
	g.sentEvery("eth1: ihu a 96 1200", 11*second, 12*second)
}

// B
func TestEveryHelloOfALossyLinkHasIHUs(t *testing.T) {
	g, a, _ := newLine(t)
	a.seqno++
	g.run(4 * second)
	g.clear()
	g.run(40 * second)
	g.sentEvery("eth1: ihu a 96", 3*second, 4*second)
}

func TestAnIdleLinkCarriesOnePacketForEachHello(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.run(2 * minute)
	Equal(t, len(g.packets), len(g.find("hello")))
}

// 3.4.1
func TestOnlyANeighborThatSendsOnlyUnicastHellosGetsThem(t *testing.T) {
	g, a, _ := newLine(t)
	a.whisper(hello(0x8000, 77, 400))
	g.stranger(1, "c").whisper(hello(0x8000, 1, 400))
	g.run(second)
	g.sent("unicast-hello", "c: unicast-hello 400", "c: unicast-hello 400", "c: unicast-hello 400")
	hellos := g.find("unicast-hello")
	Equal(t, hellos[2].u16(2), hellos[0].u16(2)+2)
}

func TestANewNeighborIsGreetedAndTablesAreExchanged(t *testing.T) {
	g := newRig(t, wired)
	g.originate(net6)
	g.stranger(1, "a").say(hello(0, 1, 400))
	g.run(300 * ms)
	g.sentAt("hello", 0, 50*ms, 100*ms)
	g.sentAt("ihu a 96", 0, 50*ms, 100*ms)
	g.sentAt("request *", 100*ms)
	g.sentAt("update", 100*ms)
	g.sent("retract")
}

func TestGreetingsNeverComeFasterThanTheirGap(t *testing.T) {
	g := newRig(t, wired)
	a := g.stranger(1, "a")
	for i := range uint16(100) {
		a.deliver(group, packet(hello(0, 100*i, 400)))
		g.run(10 * ms)
	}
	g.sentEvery("hello", 50*ms, 50*ms)
}

func TestAStartIsQuietForAQuarterOfASecond(t *testing.T) {
	g := bootRig(t, wired)
	g.originate(net4)
	a := g.stranger(1, "a")
	a.deliver(group, packet(a.hello(), ihu(96, 1200), offer(net6, 7, 5, 100), routeRequest(net4)))
	g.run(249 * ms)
	g.sentAt("retract *", 0, 50*ms, 100*ms, 150*ms, 200*ms)
	g.sent("update")
	g.routes(net6, "")
	g.clear()
	g.run(ms)
	g.sent("update", "eth1: update 10.1.0.0/16 origin 1 seqno 1000 metric 0")
	g.sent("request", "eth1: request *")
	g.sent("retract")
	g.routes(net6, "a 196")
}

// 3.4.1 and 3.4.2
func TestANewHelloIntervalIsAnnouncedAtOnceAndSetsTheOtherTimers(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.SetHello(g.now, 4*second)
	g.run(0)
	g.sent("")
	g.SetHello(g.now, 10*second)
	g.run(0)
	g.sent("eth2:", "eth2: hello 1000", "eth2: ihu b 96 3000")
	g.run(second)
	Equal(t, g.find("eth2: update")[0].u16(4), 4000)
	g.clear()
	g.run(3 * minute)
	g.sentEvery("eth2: hello", 9*second, 10*second)
	g.sentEvery("eth2: update", 30*second, 40*second)
}

// 4.1.2
func TestAHelloIntervalMustFitTheWire(t *testing.T) {
	for hello, fits := range map[time.Duration]bool{9 * ms: false, 10 * ms: true, 160 * second: true, 164 * second: false} {
		Equal(t, babel.CheckHello(hello) == nil, fits)
	}
}

func TestAFarewellRetractsAllAndPromisesAHelloThatNeverComes(t *testing.T) {
	g := newRig(t, wired)
	g.Close(g.now)
	g.sent("", "eth1: hello 1", "eth1: retract *", "eth1: hello 1", "eth1: retract *")
	Equal(t, len(g.packets), 2)
}

func TestANeighborThatDoesNotHearUsGetsAnIHUWithEveryHello(t *testing.T) {
	g, a, _ := newLine(t)
	a.rxcost = infinity
	g.run(4 * second)
	g.clear()
	g.run(minute)
	g.sentEvery("ihu a", 3*second, 4*second)
}

func TestAGreetingTakesThePlaceOfAPeriodicUpdateThatIsNearlyDue(t *testing.T) {
	g, _, _, _ := newStar(t)
	g.run(12 * second)
	g.stranger(2, "d").say(hello(0, 1, 400))
	g.run(300 * ms)
	g.sentAt("eth2: update", 100*ms)
}
