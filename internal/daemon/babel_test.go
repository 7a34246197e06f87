package daemon

import (
	"encoding/json"
	"net/netip"
	"strings"
	"testing"
	"time"

	"udprip/internal/babel"
	"udprip/internal/console"
	"udprip/internal/daemon/config"
	"udprip/internal/daemon/kernel"
	"udprip/internal/daemon/metrics"
	"udprip/internal/host"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

var (
	prefix  = netip.MustParsePrefix
	fe80x2  = netip.MustParseAddr("fe80::2")
	overWG0 = node.Hop{ID: node.RouterAt(fe80x2), Link: 2}
	us      = babel.RouterID{1, 1, 1, 1, 1, 1, 1, 1}
	them    = babel.RouterID{2, 2, 2, 2, 2, 2, 2, 2}
)

// someBabelTables has one neighbor's address on two tunnels, of which one is heard only one way.
func someBabelTables() babelTables {
	now := time.Now()
	subnet := func(name string, link node.Link, addr string) host.Subnet {
		return host.Subnet{Interface: name, Link: link, Addr: prefix(addr), Routed: true}
	}
	accept := host.Filter{{Prefix: prefix("10.0.0.0/8"), Within: true}, {Prefix: prefix("fd00::/8"), Within: true}}
	return babelTables{
		snapshot: snapshot{
			now: now,
			config: &config.Config{Interfaces: []config.Interface{
				{Interface: kernel.Interface{Name: "wg*"}, Type: babel.Tunnel, Policy: host.Policy{Accept: accept}},
				{Interface: kernel.Interface{Name: "lan0"}, Policy: host.Policy{Passive: true}},
				{Interface: kernel.Interface{Name: "lo"}},
			}},
			subnets: host.Subnets{
				subnet("lo", 1, "10.9.0.1/32"), subnet("wg0", 2, "fe80::1/64"), subnet("wg1", 3, "fe80::1/64"), subnet("wg2", 4, "10.8.0.1/32"),
				subnet("lan0", 5, "10.1.0.1/24"), subnet("lan0", 5, "fd00:1::1/64"),
			},
		},
		neighbors: []babel.Neighbor{
			{Addr: fe80x2, Interface: "wg0", Heard: now.Add(-time.Second), RxCost: 96, TxCost: 96, Cost: 116, RTT: 25 * time.Millisecond, Offers: 2},
			{Addr: fe80x2, Interface: "wg1", Heard: now.Add(-time.Second), RxCost: 96, TxCost: babel.Infinity, Cost: babel.Infinity, Loss: 12.5},
		},
		routes: []babel.Route{
			{Prefix: prefix("10.1.0.0/24"), Origin: us, Seqno: 5},
			{Prefix: prefix("10.2.0.0/24"), Metric: 116, Via: overWG0, Origin: them, Seqno: 7},
			{Prefix: prefix("::/0"), Origin: us, Seqno: 5},
			{Prefix: prefix("fd00:3::/64"), Metric: babel.Infinity, Held: true},
		},
	}
}

// shows compares a text with one that begins on a line of its own.
func shows(t *testing.T, got, want string) {
	t.Helper()
	if "\n"+got != want {
		t.Fatalf("got:\n%s\nwant:%s", got, want)
	}
}

func hasJSON(t *testing.T, text string, parts ...string) {
	t.Helper()
	Equal(t, json.Valid([]byte(text)), true)
	Contains(t, text, parts...)
}

func TestBabelsRoutesShowTheirOriginOrThatTheyAreHeld(t *testing.T) {
	v := someBabelTables().routesView()
	shows(t, v.Text(false), `
destination  metric  via          interface  origin                   seqno
10.1.0.0/24  0       connected    lan0       01:01:01:01:01:01:01:01  5
10.2.0.0/24  116     fe80::2      wg0        02:02:02:02:02:02:02:02  7
::/0         0       originated              01:01:01:01:01:01:01:01  5
fd00:3::/64  inf     unreachable`)
	hasJSON(t, v.Text(true),
		`"10.2.0.0/24":{"metric":116,"via":["fe80::2"],"interfaces":["wg0"],"origin":"02:02:02:02:02:02:02:02","seqno":7,"held":false}`,
		`"fd00:3::/64":{"metric":null,"via":[],"interfaces":[],"origin":null,"seqno":null,"held":true}`)
}

func TestALinkLocalAddressIsANeighborOnEachOfItsLinks(t *testing.T) {
	v := someBabelTables().neighborsView()
	shows(t, v.Text(false), `
neighbor  interface  cost  rxcost  txcost  loss  rtt      offers  heard
fe80::2   wg0        116   96      96      0%    25.0 ms  2       1.00 s ago
fe80::2   wg1        inf   96      inf     12%   -        0       1.00 s ago`)
	hasJSON(t, v.Text(true),
		`"fe80::2%wg0":{"address":"fe80::2","interface":"wg0","cost":116,"rxcost":96,"txcost":96,"loss":0,"rtt":25.00,"offers":2,"heard":1.000}`,
		`"fe80::2%wg1":{"address":"fe80::2","interface":"wg1","cost":null,"rxcost":96,"txcost":null,"loss":12,"rtt":null,`)
}

func TestAnInterfaceWaitsForALinkLocalAddressOnlyIfBabelSpeaksThere(t *testing.T) {
	v := someBabelTables().interfacesView()
	shows(t, v.Text(false), `
interface  state    type    addresses     cost  neighbors  auth  accept       send
lo         up       wired   10.9.0.1/32   96    0          none  all          all
wg0        up       tunnel  fe80::1/64    96    1          none  10.0.0.0/8+  all
                                                                 fd00::/8+
wg1        up       tunnel  fe80::1/64    96    1          none  10.0.0.0/8+  all
                                                                 fd00::/8+
wg2        waiting  tunnel  10.8.0.1/32   96    0          none  10.0.0.0/8+  all
                                                                 fd00::/8+
lan0       passive  wired   10.1.0.1/24   96    0          none  -            -
                            fd00:1::1/64`)
	hasJSON(t, v.Text(true), `"wg0":{"state":"up","match":"wg*","addresses":["fe80::1/64"],"cost":96,"neighbors":1,`, `"unicast":[],"type":"tunnel"}`)
}

func TestBabelsMetrics(t *testing.T) {
	text := metrics.Text(someBabelTables().figures())
	Contains(t, text, `routes{origin="learned"} 1`, `routes{origin="connected"} 1`, `routes{origin="originated"} 1`, "\nudprip_routes_held 1\n",
		`interface_up{interface="wg2"} 0`, `link_cost{interface="wg0",neighbor="fe80::2"} 116`, `link_txcost{interface="wg1",neighbor="fe80::2"} +Inf`,
		`link_rxcost{interface="wg1",neighbor="fe80::2"} 96`, `link_loss_ratio{interface="wg1",neighbor="fe80::2"} 0.125`,
		`link_latency_seconds{interface="wg0",neighbor="fe80::2"} 0.025`)
	Equal(t, strings.Count(text, "link_latency_seconds{"), 1)
}

func offerOn(name string, cost, offered node.Cost, standing node.Standing) babel.Offer {
	return babel.Offer{
		Offer:     node.Offer{Via: overWG0, Weight: cost, Cost: offered, Standing: standing},
		Interface: name, Total: uint16(min(cost+offered, babel.Infinity)), Origin: them, Seqno: 7,
	}
}

func TestWhyExplainsEachOfBabelsStandingsOnce(t *testing.T) {
	barred := offerOn("wg5", 96, 0, node.Barred)
	barred.Reason = "nothing in the accept list matches it"
	e := explainBabel(prefix("fd00:2::/64"), babel.Explanation{
		Handling: host.Handling{Barred: []string{"wg5: " + barred.Reason}},
		Offers: []babel.Offer{
			offerOn("wg0", 200, 96, node.Chosen), offerOn("wg1", 96, 96, node.Unconfirmed), offerOn("wg2", 96, 400, node.Infeasible),
			offerOn("wg3", 96, 500, node.Infeasible), offerOn("wg4", babel.Infinity, 0, node.OneWay), barred,
		},
	})
	shows(t, e.text(), `
fd00:2::/64: routed
via      interface  cost + offer = metric  seqno
fe80::2  wg0        200 + 96 = 296         7      chosen
fe80::2  wg1        96 + 96 = 192          7      hysteresis
fe80::2  wg2        96 + 400 = 496         7      infeasible
fe80::2  wg3        96 + 500 = 596         7      infeasible
fe80::2  wg4        inf + 0 = inf          7      one-way
fe80::2  wg5        96 + 0 = 96            7      barred
origin: 02:02:02:02:02:02:02:02
hysteresis: it is better, and takes over once it has stayed so for a while
infeasible: it may loop back here; if it is better, a new seqno is asked for
one-way: the neighbor does not say that it hears us
not accepted on wg5: nothing in the accept list matches it`)
	hasJSON(t, e.object().String(), `"held":false`,
		`{"via":"fe80::2","interface":"wg4","metric":null,"origin":"02:02:02:02:02:02:02:02","seqno":7,"chosen":false,"weight":null,"offer":0,"reason":"one-way","blocked_by":null}`)
}

func TestWhyShowsEachOriginOfAHeldPrefixThatHasSeveral(t *testing.T) {
	other := offerOn("wg1", 96, 400, node.Infeasible)
	other.Origin = us
	e := explainBabel(prefix("::/0"), babel.Explanation{Held: true, Offers: []babel.Offer{offerOn("wg0", 96, 300, node.Infeasible), other}})
	Contains(t, e.text(), "::/0: unreachable (held)\n", "seqno  origin\n", "02:02  infeasible\n", "01:01  infeasible\n", "\nheld: its traffic is refused")
	hasJSON(t, e.object().String(), `"held":true`)
}

func TestBabelsRouteChangesAreWorded(t *testing.T) {
	subnets := someBabelTables().subnets
	dest := node.Subnet(prefix("fd00:1::/64"))
	for _, c := range []struct {
		change     routeChange
		text, json string
	}{
		{routeChange{Route: node.Route{Cost: 96, Via: []node.Hop{overWG0}}}, "metric 96 via fe80::2 on wg0", `"metric":96,"via":["fe80::2"],"interfaces":["wg0"],"held":false}`},
		{routeChange{Route: node.Route{Cost: babel.Infinity}, held: true}, "unreachable (held)", `"metric":null,"via":[],"interfaces":[],"held":true}`},
		{routeChange{Route: node.Route{Cost: babel.Infinity}}, "none", `"metric":null,"via":[],"interfaces":[],"held":false}`},
		{routeChange{}, "connected", `"metric":0,"via":[]`},
	} {
		c.change.Dest, c.change.subnets = dest, subnets
		told := babelEngine{}.word(c.change)
		Equal(t, told.text(), "route to fd00:1::/64: "+c.text)
		hasJSON(t, told.json(console.Object{}).String(), c.json)
	}
}

func TestATunnelWithoutAnyAddressIsListedByItsName(t *testing.T) {
	tables := someBabelTables()
	tables.mute = []string{"eth0", "wg2", "wg3"}
	states := func() (list []string) {
		for _, p := range tables.linkLocalPorts() {
			list = append(list, p.name+" "+p.state())
		}
		return list
	}
	Equal(t, states(), []string{"lo up", "wg0 up", "wg1 up", "wg2 waiting", "lan0 passive", "wg3 waiting"})
	tables.subnets = nil
	Equal(t, states(), []string{"wg2 waiting", "wg3 waiting", "lan0 waiting", "lo waiting"})
}
