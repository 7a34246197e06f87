package babel

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/internal/queue"
	. "udprip/internal/testkit"
)

// network runs routers on wires that may be shared, lossy and slow. Router i is fe80::i+1 on
// every wire, and originates a prefix of each family.
type network struct {
	t        Failer
	now      time.Time
	random   *rand.Rand
	machines []*machine
	wires    []*wire
	inFlight queue.Heap[func()]
	// onChange is called after each change of a route.
	onChange func()
}

type machine struct {
	*Router // Nil while it is dead.
	addr    netip.Addr
	kernel  map[netip.Prefix]node.Change
}

type wire struct {
	index    node.Link
	ends     []int
	settings Settings
	loss     float64
	delay    time.Duration
	// A wire that is down has lost its carrier. One that is cut only carries nothing.
	down, cut bool
	bytes     int
}

func newNetwork(t Failer, count int, seed uint64) *network {
	n := &network{t: t, now: time.Unix(1_800_000_000, 0), random: rand.New(rand.NewPCG(seed, 0)), onChange: func() {}}
	for i := range count {
		n.machines = append(n.machines, &machine{addr: netip.MustParseAddr(fmt.Sprintf("fe80::%x", i+1))})
	}
	return n
}

func newRing(t Failer, count int, settings Settings) *network {
	n := newNetwork(t, count, 1)
	for i := range count {
		n.connect(settings, i, (i+1)%count)
	}
	n.startAll()
	n.run(time.Minute)
	return n
}

func prefixesOf(i int) []netip.Prefix {
	return []netip.Prefix{netip.MustParsePrefix(fmt.Sprintf("10.%d.0.0/16", i)), netip.MustParsePrefix(fmt.Sprintf("fd00:%x::/32", i))}
}

func (n *network) connect(settings Settings, ends ...int) *wire {
	w := &wire{index: node.Link(len(n.wires) + 1), ends: ends, settings: settings, delay: time.Millisecond}
	n.wires = append(n.wires, w)
	return w
}

func (n *network) startAll() {
	for i := range n.machines {
		n.start(i)
	}
}

func (n *network) start(i int) {
	m := n.machines[i]
	m.kernel = map[netip.Prefix]node.Change{}
	m.Router = New(n.now, Config{ID: IDOf(m.addr.String()), Seed: n.random.Uint64() | 1}, node.Outlet{
		Send: func(p node.Packet) { n.carry(m, p) }, Notify: func(node.Event) {},
		Changed: func(c *node.Change) {
			kept := *c
			kept.Via = slices.Clone(c.Via)
			m.kernel[c.Dest.Prefix()] = kept
			n.onChange()
		},
	})
	m.Originate(n.now, prefixesOf(i))
	n.configure(i)
}

func (n *network) kill(i int) { n.machines[i].Router, n.machines[i].kernel = nil, nil }

func (n *network) configure(routers ...int) {
	for _, i := range routers {
		m, subnets := n.machines[i], host.Subnets{}
		if m.Router == nil {
			continue
		}
		for _, w := range n.wires {
			if !w.down && slices.Contains(w.ends, i) {
				m.SetLink(n.now, w.index, w.settings)
				subnets = append(subnets, host.Subnet{Interface: fmt.Sprint("w", w.index), Link: w.index, Addr: netip.PrefixFrom(m.addr, 64), Routed: true})
			}
		}
		m.SetSubnets(n.now, subnets)
	}
}

func (n *network) carry(from *machine, p node.Packet) {
	w, to := n.wires[p.Link-1], p.Addr.Addr()
	if len(p.Data) > maxPacket {
		n.t.Fatalf("a packet has %d bytes", len(p.Data))
	}
	w.bytes += len(p.Data)
	arriving := node.Packet{Link: p.Link, Multicast: to == Group, Addr: netip.AddrPortFrom(from.addr, Port), Data: bytes.Clone(p.Data)}
	for _, i := range w.ends {
		m := n.machines[i]
		if m == from || (to != Group && to != m.addr) || w.cut || w.down || n.random.Float64() < w.loss {
			continue
		}
		n.inFlight.Push(n.now.Add(w.delay).UnixNano(), func() {
			if m.Router != nil {
				m.Receive(n.now, arriving)
			}
		})
	}
}

func (n *network) runUntil(limit time.Duration, done func() bool) {
	end := n.now.Add(limit)
	for steps := 0; !done(); steps++ {
		next, due := end, func() {}
		for _, m := range n.machines {
			if m.Router != nil && m.Deadline().Before(next) {
				next, due = m.Deadline(), func() { m.Tick(n.now) }
			}
		}
		if n.inFlight.Len() > 0 && n.inFlight.Least() <= next.UnixNano() {
			var at int64
			at, due = n.inFlight.Pop()
			next = time.Unix(0, at)
		} else if next.Equal(end) {
			n.now = end
			break
		}
		if steps > 1_000_000 {
			n.t.Fatalf("the routers never rest")
		}
		n.now = node.Later(n.now, next)
		due()
	}
}

func (n *network) run(d time.Duration) { n.runUntil(d, func() bool { return false }) }

// follow returns the cost of the way that a packet takes. It is -1 if the packet is lost, and -2 if it loops.
func (n *network) follow(from, to int, prefix netip.Prefix) (cost int) {
	for range n.machines {
		route := n.machines[from].kernel[prefix]
		if from == to && n.machines[from].Router != nil {
			return cost
		}
		if len(route.Via) == 0 {
			return -1
		}
		w := n.wires[route.Via[0].Link-1]
		if w.cut || w.down {
			return -1
		}
		from, cost = int(route.Via[0].ID.Addr().As16()[15])-1, cost+int(w.settings.nominalCost())
	}
	return -2
}

// fault describes the first pair of routers whose traffic does not take a cheapest way.
func (n *network) fault() string {
	for to := range n.machines {
		for from, want := range n.distancesTo(to) {
			for _, prefix := range prefixesOf(to) {
				got, hasRoute := n.follow(from, to, prefix), len(n.machines[from].kernel[prefix].Via) > 0
				if got != want || (want == -1 && hasRoute) {
					return fmt.Sprintf("router %d reaches %s at %d, not %d: %+v", from, prefix, got, want, n.machines[from].kernel[prefix])
				}
			}
		}
	}
	return ""
}

func (n *network) isRight() bool { return n.fault() == "" }

func (n *network) distancesTo(to int) []int {
	distances := slices.Repeat([]int{-1}, len(n.machines))
	if n.machines[to].Router != nil {
		distances[to] = 0
	}
	for range n.machines {
		for _, w := range n.wires {
			for _, a := range w.ends {
				for _, b := range w.ends {
					sum := distances[b] + int(w.settings.nominalCost())
					works := !w.cut && !w.down && distances[b] >= 0 && n.machines[a].Router != nil
					if works && (distances[a] < 0 || sum < distances[a]) {
						distances[a] = sum
					}
				}
			}
		}
	}
	return distances
}

// heals fails unless all routes are right within the limit, in simulated time.
func (n *network) heals(limit time.Duration) {
	n.t.Helper()
	n.runUntil(limit, n.isRight)
	Equal(n.t, n.fault(), "")
}
