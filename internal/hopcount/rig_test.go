package hopcount

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestMain(m *testing.M) {
	SeedRapid()
	m.Run()
}

type packet struct {
	link node.Link
	to   netip.AddrPort
	data string
}

// rig is a router with 10.0.1.1/24 and 10.0.2.1/24, among scripted neighbors.
type rig struct {
	*Router
	t        Failer
	now      time.Time
	sent     []packet
	changes  []string
	warnings string
}

// linkOf puts 10.0.n.0/24 on link n.
func linkOf(addr netip.Addr) node.Link { return node.Link(addr.As4()[2]) }

func packetFrom(from netip.AddrPort, data []byte) node.Packet {
	return node.Packet{Link: linkOf(from.Addr()), Addr: from, Data: data}
}

func subnetsAt(addrs ...string) (subnets host.Subnets) {
	for _, text := range addrs {
		addr := netip.MustParsePrefix(text)
		subnets = append(subnets, host.Subnet{Interface: "eth", Link: linkOf(addr.Addr()), Addr: addr, Routed: true})
	}
	return subnets
}

func newRig(t Failer, protocol Protocol, keys ...Key) *rig {
	r := &rig{t: t, now: time.Unix(1700000000, 0)}
	r.Router = New(r.now, Config{Protocol: protocol, Timers: protocol.Timers, Keys: keys, Seed: 1}, r.outlet())
	r.SetSubnets(r.now, subnetsAt("10.0.1.1/24", "10.0.2.1/24"))
	r.wait(gatherTime)
	return r
}

func (r *rig) outlet() node.Outlet {
	return node.Outlet{
		Send: func(p node.Packet) { r.sent = append(r.sent, packet{p.Link, p.Addr, string(p.Data)}) },
		Changed: func(c *node.Change) {
			r.changes = append(r.changes, fmt.Sprint(c.Dest, " ", c.Cost, " ", c.Via, " ", c.Cause, " ", c.Peer))
		},
		Notify: func(e node.Event) {
			if e.Kind == node.Warning {
				r.warnings += e.Text + "\n"
			}
		},
	}
}

func (r *rig) wait(d time.Duration) {
	end := r.now.Add(d)
	for next := r.Deadline(); !next.After(end); next = r.Deadline() {
		if next.After(r.now) {
			r.now = next
		}
		r.Tick(r.now)
	}
	r.now = end
}

// hear takes a packet from 10.0.<from>, and lets triggered updates leave.
func (r *rig) hear(from, data string) {
	if !strings.Contains(from, ":") {
		from = fmt.Sprint(from, ":", r.config.Protocol.Port)
	}
	r.Receive(r.now, packetFrom(netip.MustParseAddrPort("10.0."+from), []byte(data)))
	r.wait(2 * gatherTime)
}

// took returns what went to 10.0.<to> and begins in this way, and forgets all that was sent.
func (r *rig) took(to, beginning string) (found []string) {
	for _, p := range r.sent {
		if p.link == linkOf(p.to.Addr()) && strings.HasPrefix(p.to.String(), "10.0."+to) && strings.HasPrefix(p.data, beginning) {
			found = append(found, p.data[len(beginning):])
		}
	}
	r.sent = nil
	return found
}

func (r *rig) learned() string {
	var rows []string
	for _, route := range r.Routes() {
		if row := fmt.Sprint(route.Prefix, " ", route.Hops); len(route.Via) > 0 {
			for _, hop := range route.Via {
				row += " " + strings.TrimPrefix(hop.Gateway.String(), "10.0.")
			}
			rows = append(rows, row)
		}
	}
	return strings.Join(rows, "; ")
}

func (r *rig) has(want string) {
	r.t.Helper()
	Equal(r.t, r.learned(), want)
}
