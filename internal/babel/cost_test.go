package babel_test

import (
	"testing"

	"udprip/internal/babel"
	"udprip/internal/host"
	. "udprip/internal/testkit"
)

// A.2.1
func TestAWiredLinkNeedsTwoOfTheLastThreeHellos(t *testing.T) {
	for seqnos, cost := range map[[3]uint16]uint16{{1, 2, 3}: 96, {1, 2, 4}: 96, {1, 2, 5}: infinity, {1, 5, 6}: 96} {
		heardBy(newRig(t, wired), seqnos[:]...).costs(cost)
	}
}

func TestANeighborIsToldAtOnceThatWeNoLongerHearIt(t *testing.T) {
	g, a, _ := newLine(t)
	a.say(hello(0, 9, 400))
	g.sent("ihu", "eth1: ihu a 65535 1200")
}

func TestANeighborIsGivenTwoIntervalsForItsFirstHello(t *testing.T) {
	g := newRig(t, wired)
	a := g.stranger(1, "a")
	a.say()
	g.run(7 * second)
	Equal(t, a.seen().RxCost, 96)
	g.run(5 * second)
	Equal(t, a.seen().RxCost, infinity)
}

// 3.4.3 and A.2.1
func TestAWiredLinkCostsWhatTheNeighborSaysButNeverNothing(t *testing.T) {
	_, a, _ := newLine(t)
	for txcost, cost := range map[uint16]uint16{0: 1, 10: 10, 65534: 65534} {
		a.say(ihu(txcost, 1200))
		a.costs(cost)
	}
}

func TestAConfiguredCostIsAnnouncedAndIsTheLeastThatWePay(t *testing.T) {
	g := newRig(t, babel.Settings{Policy: host.Policy{Cost: 300}})
	a := heardBy(g, 1)
	g.sent("ihu", "eth1: ihu a 300 1200")
	a.costs(300)
	a.say(ihu(301, 1200))
	a.costs(301)
}

// A.2.2
func TestAWirelessLinkCostsItsExpectedTransmissions(t *testing.T) {
	a := heardBy(newRig(t, wireless), 1, 4)
	Equal(t, a.seen().RxCost, 512)
	for txcost, cost := range map[uint16]uint16{96: 512, 256: 512, 384: 768, 60000: 65534, infinity: infinity} {
		a.say(ihu(txcost, 1200))
		a.costs(cost)
	}
}

// A.2.2
func TestAWirelessLinkGoesByMulticastHellosAlone(t *testing.T) {
	a := newRig(t, wireless).stranger(1, "a")
	a.whisper(hello(0x8000, 1, 400), ihu(256, 1200))
	a.costs(infinity)
}

func TestAWirelessLinkIsDeadAfterSixLostHellosInARow(t *testing.T) {
	g := newRig(t, wireless)
	a := heardBy(g, 1)
	g.run(25 * second)
	a.costs(6 * 256)
	g.run(second)
	a.costs(infinity)
	g.sent("ack-request")
}

func TestALinkTypeIsReadAsItIsWritten(t *testing.T) {
	for word, want := range map[string]babel.LinkType{"wired": babel.Wired, "wireless": babel.Wireless, "tunnel": babel.Tunnel} {
		got, err := babel.ParseLinkType(word)
		Must(t, err)
		Equal(t, got, want)
		Equal(t, got.String(), word)
	}
	_, err := babel.ParseLinkType("radio")
	Fails(t, err, `"radio" is not wired, wireless or tunnel`)
}
