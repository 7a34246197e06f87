package hopcount

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// wired is routers on links of two. Router i is 10.0.s.(i+1) on link s, and has 10.0.(100+i).0/24 to itself.
type wired struct {
	routers []*rig
	links   [][2]int
	// lag is how long a packet waits, at most, beyond those before it on its way.
	lag     time.Duration
	random  *rand.Rand
	waiting map[[2]int][]delayed
}

type delayed struct {
	due time.Time
	node.Packet
}

const instant = time.Millisecond

func wire5(t *testing.T, protocol Protocol, seed uint64, lag time.Duration, linked func(a, b int) bool) *wired {
	w := &wired{lag: lag, random: rand.New(rand.NewPCG(seed, 1)), waiting: map[[2]int][]delayed{}}
	for a := range 5 {
		w.routers = append(w.routers, newRig(t, protocol))
		for b := range a {
			if linked(b, a) {
				w.links = append(w.links, [2]int{b, a})
			}
		}
	}
	for i, r := range w.routers {
		r.sent = nil
		r.SetSubnets(r.now, w.subnets(i, -1))
	}
	w.run(2 * time.Second)
	return w
}

func (w *wired) subnets(router, without int) (subnets host.Subnets) {
	for s, ends := range w.links {
		if slices.Contains(ends[:], router) && s+10 != without {
			subnets = append(subnets, subnetsAt(fmt.Sprintf("10.0.%d.%d/24", s+10, router+1))...)
		}
	}
	if without != 100+router {
		subnets = append(subnets, subnetsAt(fmt.Sprintf("10.0.%d.1/24", 100+router))...)
	}
	return subnets
}

func (w *wired) run(d time.Duration) {
	for range d / instant {
		for from, r := range w.routers {
			r.wait(instant)
			for _, p := range r.sent {
				if s := int(p.link) - 10; s >= 0 && s < len(w.links) {
					way := [2]int{from, w.links[s][0] + w.links[s][1] - from}
					sender := netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, byte(p.link), byte(from + 1)}), p.to.Port())
					due := r.now.Add(time.Duration(w.random.Int64N(int64(w.lag + 1))))
					w.waiting[way] = append(w.waiting[way], delayed{due, packetFrom(sender, []byte(p.data))})
				}
			}
			r.sent = nil
		}
		for way := range 25 {
			ends, to := [2]int{way / 5, way % 5}, w.routers[way%5]
			for ; len(w.waiting[ends]) > 0 && !w.waiting[ends][0].due.After(to.now); w.waiting[ends] = w.waiting[ends][1:] {
				to.Receive(to.now, w.waiting[ends][0].Packet)
			}
		}
	}
}

// kernelChanges counts an add and a delete for each time that the next hops move.
func kernelChanges(changes []string, prefix, via string) (count int) {
	for _, c := range changes {
		if !strings.HasPrefix(c, prefix) {
			continue
		}
		next := c[strings.Index(c, "[")+1 : strings.Index(c, "]")]
		if next != via {
			count += min(1, len(next)) + min(1, len(via))
		}
		via = next
	}
	return count
}

func TestAWithdrawalInAFullMeshTakesAtMostThreeChanges(t *testing.T) {
	const gone = "10.0.100.0/24"
	for seed := range uint64(3) {
		for _, protocol := range []Protocol{RIPv2, Measured} {
			w := wire5(t, protocol, seed, time.Duration(seed)*15*time.Millisecond, func(int, int) bool { return true })
			for range 14 {
				for _, r := range w.routers {
					r.changes = nil
				}
				origin := w.routers[0]
				origin.SetSubnets(origin.now, w.subnets(0, 100))
				w.run(time.Second)
				for _, r := range w.routers[1:] {
					if count := kernelChanges(r.changes, gone, "the origin"); count > 3 || strings.Contains(r.learned(), gone) {
						t.Fatalf("%s, seed %d: %d changes:\n%s", protocol.Name, seed, count, strings.Join(r.changes, "\n"))
					}
				}
				w.run(500 * time.Millisecond)
				origin.SetSubnets(origin.now, w.subnets(0, -1))
				w.run(300 * time.Millisecond)
				Contains(t, w.routers[4].learned(), gone)
			}
		}
	}
}

func TestARingHealsWithoutWaitingOutADoubt(t *testing.T) {
	for _, protocol := range []Protocol{RIPv2, Measured} {
		w := wire5(t, protocol, 1, 0, func(a, b int) bool { return b-a == 1 || b-a == 4 })
		for _, i := range w.links[0] {
			w.routers[i].SetSubnets(w.routers[i].now, w.subnets(i, 10))
		}
		w.run(gatherTime)
		for i, r := range w.routers {
			for other := range w.routers {
				Equal(t, strings.Contains(r.learned(), fmt.Sprintf("10.0.%d.0/24", 100+other)), other != i)
			}
		}
	}
}

func TestNewTimersConfirmNoOffer(t *testing.T) {
	r := newRig(t, RIPv2)
	r.hear("1.2", wire(response, eight(1)))
	r.hear("2.2", wire(response, eight(2)))
	r.hear("1.2", wire(response, eight(16)))
	r.wait(time.Millisecond)
	r.SetTimers(r.now, RIPv2.Timers.Scaled(time.Second))
	r.SetPolicy(r.now, 1, host.Policy{Cost: 2}) // This has every route chosen again.
	r.has("")
	r.wait(doubtTime)
	r.has("8.0.0.0/8 3 2.2")
}

func TestAnOfferThatMayRestOnOursWaitsToBeHeardAgain(t *testing.T) {
	r := newRig(t, RIPv2)
	r.hear("1.2", wire(response, eight(1)))
	r.hear("2.2", wire(response, eight(2)))
	r.hear("2.3", wire(response, eight(3)))
	r.hear("1.2", wire(response, eight(16)))
	r.has("")
	Equal(t, r.Why(netip.MustParsePrefix("8.0.0.0/8")).Offers[0].Standing, node.Unconfirmed)
	r.hear("2.2", wire(response, eight(2)))
	r.has("8.0.0.0/8 3 2.2")
	r.hear("2.2", wire(response, eight(16)))
	r.hear("2.3", wire(response, eight(3)))
	r.has("")
	r.wait(doubtTime)
	r.has("8.0.0.0/8 4 2.3")
	Equal(t, len(r.doubts), 0)
}
