package hopcount

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

const (
	update = "\x01\x01"
	own    = "10.0.1.0/24,0,0,0;10.0.2.0/24,0,0,0"
	asking = "\x01\x04\x00\x00\x00\x00\x00\x00\x00\x00"
)

func TestUpdatesGoOutAtOnceAndEveryPeriod(t *testing.T) {
	r := newRig(t, Measured)
	Equal(t, r.took("1.255:50000", ""), []string{update + own, asking})
	r.wait(20 * time.Second)
	Equal(t, r.took("2.255", update), []string{own, own})
	r.hear("1.2", update+"8.0.0.0/8,2,15,2")
	Equal(t, r.took("2.255", update), []string{"8.0.0.0/8,3,inf,2"})
	r.hear("1.3", update)
	Equal(t, r.took("1.255", update), []string{own})
	r.hear("2.9", asking)
	Equal(t, r.took("2.255", update), []string{"8.0.0.0/8,3,inf,2;" + own})
	r.Leave(r.now)
	r.wait(0)
	Equal(t, r.took("2.9", update), []string{"8.0.0.0/8,16,0,0;10.0.1.0/24,16,0,0;10.0.2.0/24,16,0,0"})
}

func TestEachOfferHasItsOwnTimer(t *testing.T) {
	r := newRig(t, Measured)
	r.hear("1.2", update+"8.0.0.0/8,0,0,0;9.0.0.0/8,0,0,0")
	r.wait(20 * time.Second)
	r.hear("1.2", update+"9.0.0.0/8,0,0,0")
	r.hear("1.3", update+"8.0.0.0/8,3,0,0")
	r.has("8.0.0.0/8 1 1.2; 9.0.0.0/8 1 1.2")
	r.wait(10 * time.Second)
	r.has("8.0.0.0/8 4 1.3; 9.0.0.0/8 1 1.2")
	r.hear("1.3", update+"8.0.0.0/8,14,0,0")
	r.has("8.0.0.0/8 15 1.3; 9.0.0.0/8 1 1.2")
	r.hear("2.2", asking)
	r.sent = nil
	r.hear("1.3", update+"8.0.0.0/8,15,0,0")
	Equal(t, r.took("2.2", ""), []string{update + "8.0.0.0/8,16,0,0", asking})
	r.wait(time.Minute + time.Second)
	Equal(t, len(r.Neighbors()), 0)
	Equal(t, len(r.table.routes), 2)
}

func TestAnOfferIsWithdrawnWhereTheRouteNowLeads(t *testing.T) {
	r := newRig(t, Measured)
	r.hear("1.2", update+"8.0.0.0/8,5,0,0")
	r.hear("2.2", update)
	r.hear("2.2", asking)
	r.sent = nil
	r.hear("2.2", update+"8.0.0.0/8,0,0,0")
	Equal(t, r.took("2.2:", update), []string{"8.0.0.0/8,16,0,0"})
	r.hear("1.2", update+"8.0.0.0/8,16,0,0")
	Equal(t, r.took("1.255", update), []string{"8.0.0.0/8,1,inf,0"})
}

func TestConnectedSubnetsAreNeverOverridden(t *testing.T) {
	r := newRig(t, Measured)
	unrouted := host.Subnet{Link: 9, Addr: netip.MustParsePrefix("10.0.9.1/24")}
	r.SetSubnets(r.now, append(subnetsAt("10.0.1.1/24", "10.0.2.1/24"), unrouted))
	r.hear("1.2", update+"10.0.2.0/24,0,0,0;10.0.2.128/25,0,0,0;10.0.9.0/24,0,0,0;10.0.0.0/16,0,0,0")
	r.hear("2.2", update+"8.0.0.0/8,0,0,0")
	for _, outsider := range []string{"1.1", "2.1", "1.255", "1.0", "3.2", "9.2"} {
		r.hear(outsider, update+"7.0.0.0/8,0,0,0")
	}
	r.has("8.0.0.0/8 1 2.2; 10.0.0.0/16 1 1.2")
	r.SetSubnets(r.now, subnetsAt("10.0.1.1/24"))
	r.wait(doubtTime) // That offer may have rested on our own.
	r.has("10.0.0.0/16 1 1.2; 10.0.2.0/24 1 1.2; 10.0.2.128/25 1 1.2; 10.0.9.0/24 1 1.2")
}

func TestOverlappingAddresses(t *testing.T) {
	r := newRig(t, Measured)
	other := func(addr string) host.Subnet {
		return host.Subnet{Interface: "other", Link: 9, Addr: netip.MustParsePrefix(addr), Routed: true}
	}
	r.SetSubnets(r.now, append(subnetsAt("10.0.1.1/24", "10.0.2.1/24"), other("10.0.1.1/32"), other("10.0.3.1/25"), subnetsAt("10.0.3.2/25")[0]))
	r.wait(time.Second)
	r.sent = nil
	r.wait(10 * time.Second)
	var links []node.Link
	for _, p := range r.sent {
		links = append(links, p.link)
	}
	Equal(t, links, []node.Link{1, 2, 9, 3})
}

func TestEntriesAreReadAsOthersWriteThem(t *testing.T) {
	r := newRig(t, Measured)
	r.hear("1.2", update+"192.168.1.0,1.0,0.25,2.5; 0.0.0.0/0 , 2, inf, 0\n;8.0.0.0/8,inf,0,0;"+
		"127.0.0.0/8,0,0,0;224.0.0.0/24,0,0,0;8.0.0.1/8,0,0,0;::/0,0,0,0;8.0.0.0/33,0,0,0;8.0.0.0/8,-1,0,0;8.0.0.0/8,0,nan,0;8.0.0.0/8,0,0;")
	r.has("0.0.0.0/0 3 1.2; 192.168.1.0/24 2 1.2")
	Equal(t, r.Routes()[3].Loss, 2.5)
	Equal(t, r.stats.badEntries, 8)
	r.hear("1.3", "\x02\x01"+"8.0.0.0/8,0,0,0")
	for _, bad := range []string{"", "\x01", "\x01\x09", "\x01\x02", "\x01\x05abc", update + "\xff", update + "x"} {
		r.hear("1.3", bad)
	}
	Equal(t, [3]uint64{r.stats.otherVersion, r.stats.malformed, uint64(len(r.Neighbors()))}, [3]uint64{1, 7, 1})
}

func TestProbesAreEchoed(t *testing.T) {
	r := newRig(t, Measured)
	r.hear("1.2:999", "\x01\x02x")
	r.hear("1.2:999", "\x01\x04abcdefgh")
	Equal(t, r.took("1.2:999", "\x01"), []string{"\x03x", "\x05abcdefgh"})
}

func TestALargeTableIsSplitAndBounded(t *testing.T) {
	r := newRig(t, Measured)
	for i := range maxRoutes {
		r.Receive(r.now, node.Packet{Link: 1, Addr: netip.MustParseAddrPort("10.0.1.2:1"), Data: fmt.Appendf(nil, update+"20.%d.%d.0,0,0,0", i/256, i%256)})
	}
	r.sent = nil
	r.wait(3 * time.Second)
	packets := r.took("2.255", update)
	Equal(t, strings.Count(strings.Join(packets, ";"), "/24"), maxRoutes-2)
	for _, p := range packets {
		Equal(t, len(update+p) <= 1024, true)
	}
	Contains(t, r.warnings, "would exceed 50000 routes")
	r.hear("2.2", asking)
	r.sent = nil
	r.Leave(r.now)
	r.wait(time.Second - time.Millisecond)
	Equal(t, strings.Count(strings.Join(r.took("2.2:", update), ";"), ",16,"), 20_000)
	Equal(t, r.Sending(), true)
}

type quality struct {
	loss      float64
	roundTrip time.Duration
}

// measure has 10.0.1.2 and 10.0.2.2 offer one route for some tests, over links with noise.
func (r *rig) measure(random *rand.Rand, tests int, links ...quality) {
	for step := range tests * stepsPerTest {
		for i := 0; i < len(links) && step%stepsPerTest == 0; i++ {
			r.Receive(r.now, node.Packet{Link: node.Link(i + 1), Addr: netip.MustParseAddrPort(fmt.Sprintf("10.0.%d.2:1", i+1)), Data: []byte(update + "8.0.0.0/8,1,10,1")})
		}
		r.wait(0)
		for _, p := range r.sent {
			link := links[p.to.Addr().As4()[2]-1]
			if k := p.data[1]; p.to.Addr().As4()[3] == 2 && random.Float64() >= link.loss {
				after := time.Duration(float64(link.roundTrip) * (0.5 + random.Float64()))
				r.Receive(r.now.Add(after), packetFrom(p.to, append([]byte{1, k + 1}, p.data[2:]...)))
			}
		}
		r.sent = nil
		r.wait(r.config.Probe / stepsPerTest)
	}
}

func TestLossCountsBeforeLatency(t *testing.T) {
	r, random := newRig(t, Measured), rand.New(rand.NewPCG(1, 1))
	slow := quality{0, 80 * time.Millisecond}
	r.measure(random, 10, slow, quality{0, time.Millisecond})
	r.has("8.0.0.0/8 2 2.2")
	r.measure(random, 5, slow, quality{0.3, time.Millisecond})
	r.has("8.0.0.0/8 2 1.2")
	route := r.Routes()[0]
	Equal(t, route.Loss == 1 && math.Abs(route.Latency-90) < 20, true)
}

func TestNoiseDoesNotFlap(t *testing.T) {
	for link, most := range map[quality]int{{0, time.Millisecond}: 0, {0.01, 40 * time.Millisecond}: 3, {0.2, 40 * time.Millisecond}: 10} {
		r, random := newRig(t, Measured), rand.New(rand.NewPCG(1, 1))
		r.measure(random, smoothing, link, link)
		r.changes = nil
		r.measure(random, 360, link, link)
		if len(r.changes) > most {
			t.Errorf("two links of %v took turns %d times in an hour", link, len(r.changes))
		}
	}
}
