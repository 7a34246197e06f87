package babel_test

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"udprip/internal/babel"
	"udprip/internal/host"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// The tests of this package hold one Router against the specifications, a rule each. They
// share no code with it. A bare section number in a comment is one of RFC 8966.

const (
	ms, second, minute = time.Millisecond, time.Second, time.Minute
	infinity           = 0xFFFF
	// us is the Router's ID.
	us, ourSeqno = 1, 1000
	net6, net4   = "fd00:1::/32", "10.1.0.0/16"
)

var (
	start   = time.Unix(220_000*8192, 0) // An era begins here.
	ourAddr = netip.MustParseAddr("fe80::1")
	group   = netip.MustParseAddr("ff02::1:6")

	wired, wireless, tunnel = babel.Settings{}, babel.Settings{Type: babel.Wireless}, babel.Settings{Type: babel.Tunnel}
)

// rig is a Router that is fe80::1 on eth1, eth2 and so on, with scripted peers and a clock.
type rig struct {
	*babel.Router
	t        testing.TB
	now      time.Time
	settings map[node.Link]babel.Settings
	peers    []*peer
	// kernel has "own", "held", or a next hop and a metric, as in "a 196".
	kernel map[string]string
	// These are what has happened since clear.
	since   time.Time
	packets []node.Packet
	log     []sentTLV
	events  []string
	// answered is how much of the log the peers have seen.
	answered int
	// unwatched has the rig neither read nor keep anything, for a benchmark.
	unwatched bool
}

// bootRig returns a Router that has yet to send its first packet.
func bootRig(t testing.TB, links ...babel.Settings) *rig {
	g := &rig{t: t, now: start, since: start, settings: map[node.Link]babel.Settings{}, kernel: map[string]string{}}
	g.Router = babel.New(start, babel.Config{Seed: 1}, node.Outlet{Send: g.record, Changed: g.install, Notify: g.note})
	g.SetSelf(babel.RouterID{7: us}, ourSeqno)
	for i, settings := range links {
		g.set(node.Link(i+1), settings)
	}
	g.address()
	return g
}

func newRig(t testing.TB, links ...babel.Settings) *rig {
	g := bootRig(t, links...)
	g.settle()
	return g
}

// newLine has a on eth1 and b on eth2.
func newLine(t testing.TB) (g *rig, a, b *peer) {
	g = newRig(t, wired, wired)
	return g, g.join(1, "a"), g.join(2, "b")
}

// newStar has c on eth3 too. It uses a's route to net6, and has advertised it with seqno 5 and metric 196.
func newStar(t testing.TB) (g *rig, a, b, c *peer) {
	g = newRig(t, wired, wired, wired)
	a, b, c = g.join(1, "a"), g.join(2, "b"), g.join(3, "c")
	a.say(offer(net6, 7, 5, 100))
	g.clear()
	return g, a, b, c
}

func (g *rig) set(link node.Link, settings babel.Settings) {
	g.settings[link] = settings
	g.SetLink(g.now, link, settings)
}

func subnet(link node.Link, addr string) host.Subnet {
	return host.Subnet{Interface: fmt.Sprint("eth", link), Link: link, Addr: netip.MustParsePrefix(addr), Routed: true}
}

// address gives each link its link-local address, and these besides.
func (g *rig) address(more ...host.Subnet) {
	for i := range len(g.settings) {
		more = append(more, subnet(node.Link(i+1), "fe80::1/64"))
	}
	g.SetSubnets(g.now, more)
}

func (g *rig) originate(prefixes ...string) {
	var parsed []netip.Prefix
	for _, prefix := range prefixes {
		parsed = append(parsed, netip.MustParsePrefix(prefix))
	}
	g.clear()
	g.Originate(g.now, parsed)
	g.run(0)
}

func (g *rig) record(p node.Packet) {
	if g.unwatched {
		return
	}
	p.Data = bytes.Clone(p.Data)
	tlvs, err := decode(p, g.settings[p.Link].Keys)
	if err != nil {
		g.t.Fatalf("%v in % x", err, p.Data)
	}
	for _, v := range tlvs {
		v.link, v.to, v.at, v.packet = p.Link, p.Addr.Addr(), g.now.Sub(g.since), len(g.packets)
		g.log = append(g.log, v)
	}
	g.packets = append(g.packets, p)
}

func (g *rig) install(c *node.Change) {
	if g.unwatched {
		return
	}
	switch prefix := c.Dest.String(); {
	case len(c.Via) > 0:
		g.kernel[prefix] = fmt.Sprint(short(c.Via[0].ID.Addr()), " ", c.Cost)
	case c.Held:
		g.kernel[prefix] = "held"
	case c.Cost < infinity:
		g.kernel[prefix] = "own"
	default:
		delete(g.kernel, prefix)
	}
}

func (g *rig) note(e node.Event) {
	words := map[node.EventKind]string{node.NeighborUp: "up on ", node.NeighborDown: "down on "}
	g.events = append(g.events, words[e.Kind]+e.Text)
}

func short(addr netip.Addr) string { return strings.TrimPrefix(addr.String(), "fe80::") }

func (g *rig) clear() { g.since, g.packets, g.log, g.events, g.answered = g.now, nil, nil, nil, 0 }

// settle lets a greeting end.
func (g *rig) settle() {
	g.run(second)
	g.clear()
}

// run lets time pass, in which the peers say Hello and answer at once.
func (g *rig) run(d time.Duration) {
	end := g.now.Add(d)
	for stuck := 0; stuck < 100; stuck++ {
		for ; g.answered < len(g.log); g.answered++ {
			for _, p := range g.peers {
				p.answer(g.log[g.answered])
			}
		}
		next, act := g.Deadline(), func() { g.Tick(g.now) }
		for _, p := range g.peers {
			if !p.mute && p.helloAt.Before(next) {
				next, act = p.helloAt, p.beat
			}
		}
		if next.After(end) {
			g.now = end
			return
		}
		if next.After(g.now) {
			g.now, stuck = next, 0
		}
		act()
	}
	g.t.Fatalf("the router never rests")
}

// await runs until such a TLV is sent, or a millisecond longer.
func (g *rig) await(text string) {
	g.t.Helper()
	for end := g.now.Add(minute); len(g.find(text)) == 0; g.run(ms) {
		if g.now.After(end) {
			g.t.Fatalf("%q never comes", text)
		}
	}
}

// find returns the TLVs sent whose line, such as "eth1: hello 400" or "a: ack 7", has a word that starts with the text.
func (g *rig) find(text string) []sentTLV {
	return slices.DeleteFunc(slices.Clone(g.log), func(v sentTLV) bool { return !strings.Contains(" "+v.line(), " "+text) })
}

func (g *rig) sent(text string, want ...string) {
	g.t.Helper()
	var lines []string
	for _, v := range g.find(text) {
		lines = append(lines, v.line())
	}
	Equal(g.t, lines, want)
}

func (g *rig) sentAt(text string, want ...time.Duration) {
	g.t.Helper()
	var times []time.Duration
	for _, v := range g.find(text) {
		times = append(times, v.at)
	}
	Equal(g.t, times, want)
}

// sentEvery checks all gaps between such TLVs, up to now.
func (g *rig) sentEvery(text string, least, most time.Duration) {
	g.t.Helper()
	last := time.Duration(0)
	for i, v := range g.find(text) {
		if gap := v.at - last; gap > most || (i > 0 && gap < least) {
			g.t.Fatalf("%q came after %v", text, gap)
		}
		last = v.at
	}
	if gap := g.now.Sub(g.since) - last; gap > most {
		g.t.Fatalf("%q has not come for %v", text, gap)
	}
}

func (g *rig) routes(prefix, want string) {
	g.t.Helper()
	Equal(g.t, g.kernel[prefix], want)
}

func (g *rig) counts(name string, want uint64) {
	g.t.Helper()
	stats := g.Stats()
	Equal(g.t, stats[slices.IndexFunc(stats, func(c node.Counter) bool { return c.Name == name })].Value, want)
}
