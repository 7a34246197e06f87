package hopcount

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func filter(t *testing.T, rules ...string) (f host.Filter) {
	for _, text := range rules {
		rule, err := host.ParseRule(text)
		Must(t, err)
		Equal(t, rule.String(), text)
		f = append(f, rule)
	}
	return f
}

func offers(prefixes ...string) string { return update + strings.Join(prefixes, ",0,0,0;") + ",0,0,0" }

func TestAnAcceptListTouchesOnlyWhatItChanges(t *testing.T) {
	r := newRig(t, Measured)
	r.hear("1.2", offers("8.0.0.0/8", "9.0.0.0/8"))
	r.changes = nil
	r.SetPolicy(r.now, 1, host.Policy{Accept: filter(t, "!9.0.0.0/8", "0.0.0.0/0+")})
	r.has("8.0.0.0/8 1 1.2")
	Equal(t, len(r.changes), 1)
	why := r.Why(netip.MustParsePrefix("9.0.0.0/8"))
	Equal(t, why.Offers[0].Standing, node.Barred)
	Equal(t, why.Barred, []string{"eth: the accept list refuses it by !9.0.0.0/8"})
	r.SetPolicy(r.now, 1, host.Policy{})
	r.wait(doubtTime)
	r.has("8.0.0.0/8 1 1.2; 9.0.0.0/8 1 1.2")
}

func TestRefusedOffersLeaveRoomForOthers(t *testing.T) {
	r := newRig(t, Measured)
	r.SetPolicy(r.now, 1, host.Policy{Accept: filter(t, "8.0.0.0/8")})
	for i := range maxRoutes {
		r.Receive(r.now, packetFrom(netip.MustParseAddrPort("10.0.1.2:1"), fmt.Appendf(nil, update+"20.%d.%d.0,0,0,0", i/256, i%256)))
	}
	r.hear("1.2", offers("8.0.0.0/8"))
	r.has("8.0.0.0/8 1 1.2")
}

func TestASendListWithdrawsWhatItNoLongerAllowsAndThenKeepsSilent(t *testing.T) {
	r := newRig(t, RIPv2)
	r.hear("1.2", wire(response, eight(1)))
	r.sent = nil
	r.SetPolicy(r.now, 2, host.Policy{Send: filter(t, "10.0.0.0/16+")})
	r.wait(gatherTime)
	Equal(t, r.took("2.255", wire(response)), []string{wire(eight(16), ownEntries)})
	r.hear("2.9:999", wire("0102 0000", eight(0)))
	Equal(t, r.took("2.9", wire(response)), []string{wire(eight(16))})
	r.wait(r.config.Garbage)
	r.sent = nil
	r.hear("2.9", wire(wholeTable))
	Equal(t, r.took("2.9", wire(response)), []string{wire(ownEntries)})
}

func TestAPassiveLinkIsOnlyAdvertised(t *testing.T) {
	r := newRig(t, Measured)
	r.hear("1.2", offers("8.0.0.0/8"))
	r.SetPolicy(r.now, 1, host.Policy{Passive: true})
	r.sent = nil
	for _, packet := range []string{offers("9.0.0.0/8"), asking} {
		r.hear("1.2", packet)
	}
	r.wait(r.config.Period)
	r.has("")
	for _, p := range r.sent {
		Equal(t, p.link, 2)
	}
	Contains(t, strings.Join(r.took("2.255", update), " "), own)
}

func TestAnOriginatedPrefixBeatsOffersUntilItIsGivenUp(t *testing.T) {
	r := newRig(t, Measured)
	r.hear("1.2", offers("0.0.0.0/0"))
	r.sent = nil
	r.Originate(r.now, []netip.Prefix{netip.MustParsePrefix("0.0.0.0/0")})
	r.wait(gatherTime)
	r.has("")
	Equal(t, r.took("1.255", update), []string{"0.0.0.0/0,0,0,0"})
	r.Originate(r.now, nil)
	r.wait(doubtTime)
	r.has("0.0.0.0/0 1 1.2")
}

func TestAWideSubnetBlocksAloudUntilANarrowerRuleOverridesIt(t *testing.T) {
	r := newRig(t, Measured)
	r.SetSubnets(r.now, append(subnetsAt("10.0.1.1/24", "10.0.2.1/24"), host.Subnet{Interface: "wan", Link: 9, Addr: netip.MustParsePrefix("10.200.0.1/8")}))
	for _, accept := range []host.Filter{nil, filter(t, "10.0.0.0/8+")} {
		r.SetPolicy(r.now, 1, host.Policy{Accept: accept})
		r.hear("1.2", offers("10.5.0.0/24", "10.6.0.0/24", "10.0.2.0/25"))
		r.has("")
	}
	Equal(t, strings.Count(r.warnings, "because wan has that subnet"), 1)
	Equal(t, r.Why(netip.MustParsePrefix("10.6.0.0/24")).Offers[0].Reason, "it is within 10.0.0.0/8, a subnet of wan")
	r.SetPolicy(r.now, 1, host.Policy{Accept: filter(t, "10.5.0.0/16+", "10.0.2.0/25", "0.0.0.0/0+")})
	r.has("10.5.0.0/24 1 1.2")
}

func TestSpokesAreToldOfEachOtherByUnicast(t *testing.T) {
	r := newRig(t, RIPv2)
	r.SetPolicy(r.now, 1, host.Policy{Neighbors: []netip.Addr{netip.MustParseAddr("10.0.1.2"), netip.MustParseAddr("10.0.7.2")}})
	r.sent = nil
	r.hear("1.3", wire(response, eight(1)))
	told := map[string]string{}
	for _, p := range r.sent {
		if p.link == 1 && strings.HasPrefix(p.data, wire(response)) {
			told[p.to.String()] = p.data
		}
	}
	Equal(t, told, map[string]string{"10.0.1.2:520": wire(response, eight(2), ownEntries), "10.0.1.3:520": wire(response, eight(16), ownEntries)})
}

func TestShorterTimersLoseNoRoute(t *testing.T) {
	r := newRig(t, RIPv2)
	r.hear("1.2", wire(response, eight(1)))
	r.wait(20 * time.Second)
	r.SetTimers(r.now, RIPv2.Timers.Scaled(time.Second))
	r.wait(5 * time.Second)
	r.has("8.0.0.0/8 2 1.2")
	r.wait(2 * time.Second)
	r.has("")
}

func TestAskersDoNotHoldUpThePeriodicUpdate(t *testing.T) {
	protocol := RIPv2
	protocol.Timers.Period = time.Second
	r := newRig(t, protocol)
	for i := range 5000 {
		r.Receive(r.now, packetFrom(netip.MustParseAddrPort("10.0.1.2:520"), []byte(wire(response, fmt.Sprintf("0002 0000 14%04x00 ffffff00 00000000 00000001", i)))))
	}
	r.wait(time.Second)
	for port := range 60 {
		r.hear(fmt.Sprint("2.9:", 1000+port), wire(wholeTable))
	}
	for range 5 {
		r.sent = nil
		r.wait(2 * time.Second)
		Equal(t, len(r.took("2.255", "")) >= 5000/25, true)
	}
}

func TestOnlyRoutersLikeOursHearAWithdrawal(t *testing.T) {
	r := newRig(t, Measured)
	r.hear("1.2", offers("8.0.0.0/8"))
	r.hear("2.2", "\x01\x04\x00\x00\x00\x07\x00\x00\x00\x00")
	r.hear("2.4", update+"9.0.0.0/8,0,0.0,0.0")
	r.hear("2.5", offers("9.0.0.0/8"))
	r.hear("2.3", offers("9.0.0.0/8"))
	for probe := range byte(10) {
		r.hear("2.3", "\x01\x04\x00\x00\x00\x01\x00\x00\x00"+string(probe+1))
	}
	r.hear("2.3", offers("9.0.0.0/8"))
	r.hear("1.2", update+"8.0.0.0/8,16,0,0")
	r.wait(r.config.Period)
	told := map[string]bool{}
	for _, p := range r.sent {
		if p.link == 2 && strings.Contains(p.data, ",16,") {
			told[p.to.String()] = true
		}
	}
	Equal(t, told, map[string]bool{"10.0.2.2:50000": true, "10.0.2.5:50000": true})
	r.wait(2 * r.config.Timeout)
	Equal(t, len(r.akin), 0)
}

func TestAnUpdateOfAnySizeIsTaken(t *testing.T) {
	r, prefixes := newRig(t, Measured), []string{}
	for i := range 2000 {
		prefixes = append(prefixes, fmt.Sprintf("20.%d.%d.0/24", i/256, i%256))
	}
	r.hear("1.2", offers(prefixes...))
	Equal(t, len(r.Routes()), 2002)
}

func TestALossyLinkYieldsToALongerCleanWayUntilItIsClean(t *testing.T) {
	for _, loss := range []float64{0.5, 1} {
		r, random := newRig(t, Measured), rand.New(rand.NewPCG(1, 1))
		r.SetPolicy(r.now, 2, host.Policy{Cost: 5})
		sound := quality{0, time.Millisecond}
		r.measure(random, 10, sound, sound)
		r.has("8.0.0.0/8 2 1.2")
		r.changes = nil
		r.measure(random, 25, quality{loss, time.Millisecond}, sound)
		r.has("8.0.0.0/8 6 2.2")
		Equal(t, r.Why(netip.MustParsePrefix("8.0.0.0/8")).Offers[0].Standing, node.Lossy)
		r.measure(random, 300, quality{0.42, time.Millisecond}, sound)
		Equal(t, len(r.changes), 1)
		r.measure(random, 10, sound, sound)
		r.has("8.0.0.0/8 2 1.2")
	}
}

func TestARouterThatHasRestartedKnowsItsKinAtOnce(t *testing.T) {
	old, fresh := newRig(t, Measured), newRig(t, Measured)
	old.hear("1.2", asking)
	for _, answer := range old.took("1.2:", "") {
		fresh.hear("1.2", answer)
	}
	fresh.Leave(fresh.now)
	fresh.wait(0)
	Contains(t, strings.Join(fresh.took("1.2:", update), ";"), "10.0.2.0/24,16,")
}

func TestAWithdrawalCountsOnBothInterfacesOfOneWire(t *testing.T) {
	r := newRig(t, Measured)
	r.SetSubnets(r.now, append(subnetsAt("10.0.1.1/24"), host.Subnet{Link: 9, Addr: netip.MustParsePrefix("10.0.1.5/24"), Routed: true}))
	r.Receive(r.now, node.Packet{Link: 9, Addr: netip.MustParseAddrPort("10.0.1.2:50000"), Data: []byte(offers("8.0.0.0/8"))})
	r.hear("1.2", offers("8.0.0.0/8"))
	r.has("8.0.0.0/8 1 1.2")
	r.hear("1.2", update+"8.0.0.0/8,16,0,0")
	r.wait(doubtTime)
	r.has("")
}
