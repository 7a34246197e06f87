package hopcount

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// Router i is 10.0.s.(i+1) on each subnet s that it is plugged into.
type network struct {
	routers []*rig
	plugged [6][8]bool
}

func (n *network) run(d time.Duration) {
	for range d / gatherTime {
		for i, r := range n.routers {
			r.wait(gatherTime)
			for _, p := range r.sent {
				to := p.to.Addr().As4()
				for j, other := range n.routers {
					if n.plugged[i][to[2]] && n.plugged[j][to[2]] && (to[3] == 255 || int(to[3]) == j+1) {
						other.Receive(other.now, node.Packet{Link: p.link, Addr: netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, to[2], byte(i + 1)}), p.to.Port()), Data: []byte(p.data)})
					}
				}
			}
			r.sent = nil
		}
	}
}

// hops searches breadth first, from a router to every subnet.
func (n *network) hops(from int) map[byte]uint8 {
	found, seen, ring := map[byte]uint8{}, []int{from}, []int{from}
	for depth := uint8(0); len(ring) > 0; depth++ {
		var next []int
		for _, i := range ring {
			for s, plugged := range n.plugged[i] {
				if _, known := found[byte(s)]; !plugged || known {
					continue
				}
				found[byte(s)] = depth
				for j := range n.routers {
					if n.plugged[j][s] && !slices.Contains(seen, j) {
						seen, next = append(seen, j), append(next, j)
					}
				}
			}
		}
		ring = next
	}
	return found
}

// A router that leaves a switch is only noticed by its silence.
func TestTablesSettleOnShortestPaths(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		protocol := rapid.SampledFrom([]Protocol{Measured, RIPv2}).Draw(t, "protocol")
		protocol.Timers = protocol.Timers.Scaled(time.Second)
		var n network
		for range n.plugged {
			r := newRig(t, protocol)
			n.routers, r.sent = append(n.routers, r), nil
		}
		for range 3 {
			for i, r := range n.routers {
				var addrs []string
				for s := range n.plugged[i] {
					if n.plugged[i][s] = rapid.IntRange(0, 2).Draw(t, "plugged") == 2; n.plugged[i][s] {
						addrs = append(addrs, fmt.Sprintf("10.0.%d.%d/24", s, i+1))
					}
				}
				r.SetSubnets(r.now, subnetsAt(addrs...))
			}
			n.run(2*protocol.Timers.Timeout + 2*time.Second)
			for i, r := range n.routers {
				got := map[byte]uint8{}
				for _, route := range r.Routes() {
					got[route.Prefix.Addr().As4()[2]] = route.Hops - protocol.ownHops
				}
				Equal(t, got, n.hops(i))
			}
		}
	})
}

// fuzz checks that a bad packet changes nothing, and that what we send is good.
func fuzz(f *testing.F, protocol Protocol, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, false)
	}
	f.Fuzz(func(t *testing.T, datagram string, keyed bool) {
		var keys []Key
		if keyed {
			keys = []Key{{ID: 1, Secret: []byte("k")}}
		}
		r := newRig(t, protocol, keys...)
		r.hear("1.2", seeds[0])
		before := fmt.Sprint(r.Routes(), r.Neighbors())
		r.warnings = ""
		if r.hear("1.2", datagram); r.warnings != "" {
			Equal(t, fmt.Sprint(r.Routes(), r.Neighbors()), before)
		}
		for _, p := range r.sent {
			var m message
			Must(t, r.format.parse(&m, p.to, []byte(p.data)))
			Equal(t, m.skipped, 0)
		}
	})
}

func FuzzMeasured(f *testing.F) {
	fuzz(f, Measured, update+"8.0.0.0/8,1,2.5,3;9.0.0.0,1,inf,0", asking, "\x01\x03x")
}

func FuzzRIPv2(f *testing.F) {
	signed := (&ripv2{Signing: Signing{Keys: []Key{{ID: 1, Secret: []byte("k")}}}}).appendRequest(nil, time.Unix(1, 0))
	fuzz(f, RIPv2, wire(response, eight(1)), wire(wholeTable), wire("0102 0000", eight(0)), string(signed))
}
