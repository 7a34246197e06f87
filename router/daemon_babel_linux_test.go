package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

// linkLocalLine has cables with no address but fe80::1 at the odd machines, and fe80::2 at the even ones.
func linkLocalLine(t *testing.T, count int) dualNetwork {
	network := dualLine(t, count)
	for _, m := range network[1:] {
		for _, name := range m.cables() {
			m.leaveOnly(name, fmt.Sprintf("fe80::%d/64", 2-m.n%2))
		}
	}
	return network
}

// leaveOnly makes an interface like WireGuard's, which has only the addresses that it is given.
func (m *machine) leaveOnly(name string, addresses ...string) {
	script := fmt.Sprintf("ip link set %s down; ip link set %[1]s addrgenmode none; ip address flush dev %[1]s; ip link set %[1]s up", name)
	for _, address := range addresses {
		script += fmt.Sprintf("; ip address add %s dev %s nodad", address, name)
	}
	m.sh("%s", script)
}

// runOurs returns the daemons by machine number, once the first machine reaches all others.
func (network dualNetwork) runOurs(o babelOptions) []*configured {
	all := []*configured{nil}
	for _, m := range network[1:] {
		all = append(all, m.ourBabel(o))
	}
	network.carries(alongTheLine)
	return all
}

func (m *machine) ourRoutes() string {
	return m.sh("ip -4 route show table all proto 151; ip -6 route show table all proto 151")
}

func (m *machine) awaitRoutes(what string, holds func(routes string) bool) {
	m.t.Helper()
	Eventually(m.t, what, func() bool { return holds(m.ourRoutes()) })
}

func (m *machine) gainsRoute(text string) {
	m.t.Helper()
	m.awaitRoutes(text, func(routes string) bool { return strings.Contains(routes, text) })
}

func (m *machine) losesRoute(text string) {
	m.t.Helper()
	m.awaitRoutes("the end of "+text, func(routes string) bool { return !strings.Contains(routes, text) })
}

func (c *configured) count(name string) int {
	var counters map[string]int
	Must(c.t, json.Unmarshal([]byte(c.ctl(0, "stats", "--json")), &counters))
	count, exists := counters[name]
	Equal(c.t, exists, true)
	return count
}

// routerID is the origin of the route to the machine's own LAN.
func (c *configured) routerID() string {
	var routes map[string]struct{ Origin string }
	Must(c.t, json.Unmarshal([]byte(c.ctl(0, "routes", "--json")), &routes))
	id := routes[fmt.Sprintf("192.168.%d.0/24", c.m.n)].Origin
	Contains(c.t, id, ":")
	return id
}

func TestBabelRoutesBothFamiliesOverLinkLocalAddresses(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 3)
	var d []*process
	for _, one := range m[1:] {
		d = append(d, one.speak(binary, "daemon", "r", "--protocol", "babel", "--period", briskHello, "--interfaces", "to*", "--passive", "lan", "-v"))
	}
	m.carries(alongTheLine)
	Contains(t, m[1].ourRoutes(), "192.168.3.0/24 via inet6 fe80::2 dev to2", "2001:db8:3::/64 via fe80::2 dev to2")
	d[0].logs("r: neighbor fe80::2 is up on to2\n")
	d[0].logs("r: route to 2001:db8:3::/64: metric 192 via fe80::2 on to2\n")
	Contains(t, d[1].ask("neighbors --json"), `"fe80::1%to1":{`, `"fe80::1%to3":{`)
}

func TestADryRunOfBabelOnlyPrints(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 2)
	m[2].ourBabel(brisk)
	d := m[1].speak(binary, "daemon", "r1", "--protocol", "babel", "--period", briskHello, "--interfaces", "to2", "--dry-run")
	d.prints("add 192.168.2.0/24 via inet6 fe80::2 dev to2")
	d.prints("add 2001:db8:2::/64 via fe80::2 dev to2")
	Equal(t, m[1].ourRoutes(), "")
}

func TestBabelAnswersCtlAndPrometheus(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 2)
	first := m[1].configureEvery(briskHello, "babel", "metrics = '127.0.0.1:9151'\nannounce = ['::/0']\n"+onCables+"type = 'tunnel'\ncost = 500")
	watch := first.startCtl("watch", "--json")
	watch.prints("watching")
	m[2].ourBabel(babelOptions{hello: briskHello, tunnel: true})
	m.carries(alongTheLine)
	watch.prints(`"event":"neighbor","neighbor":"fe80::2","interface":"to2","state":"up"}`)
	watch.prints(`"event":"route","prefix":"2001:db8:2::/64","metric":5`)
	first.await("a round trip", func() bool { return !strings.Contains(first.ctl(0, "neighbors", "--json"), `"rtt":null`) })

	Contains(t, first.ctl(0, "routes"), "metric", "origin", "seqno", "\n::/0 ", "originated")
	Contains(t, first.ctl(0, "neighbors", "--json"), `"rxcost":500,"txcost":96,`)
	Contains(t, first.ctl(0, "interfaces", "--json"), `"to2":{"state":"up","match":"to*","addresses":["fe80::1/64"],"cost":500,"neighbors":1,`, `"type":"tunnel"`)
	Contains(t, first.ctl(0, "why", "2001:db8:2::77"), "2001:db8:2::/64: routed\n", "chosen\norigin: ")
	Contains(t, first.ctl(0, "why", "2001:db8:9::1"), "::/0: originated here")
	Contains(t, first.ctl(2, "why", "2001:db8:2::1/64"), "its network is 2001:db8:2::/64")
	Contains(t, first.ctl(2, "why", "fe80::2%to2"), "no route may lead to")
	Contains(t, m[1].scrape(), `protocol="babel"`, `udprip_routes{origin="learned"} 2`, "\nudprip_routes_held 0\n",
		`udprip_link_rxcost{interface="to2",neighbor="fe80::2"} 500`, `udprip_link_latency_seconds{interface="to2"`,
		`udprip_packets_dropped_total{cause="wrong_key"} 0`, "\nudprip_seqno_requests_sent_total ")
}

func TestAReloadChangesBabelsFiltersAndSources(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 3)
	d := m.runOurs(brisk)
	d[1].reloadWith("source = ['2001:db8:1::1', '192.168.1.1']\n" + onCables + "accept = ['!2001:db8:3::/48+', '::/0+', '0.0.0.0/0+']")
	m[1].losesRoute("2001:db8:3::/64")
	m[1].gainsRoute("192.168.3.0/24 via inet6 fe80::2 dev to2 src 192.168.1.1")
	m[1].gainsRoute("2001:db8:2::/64 via fe80::2 dev to2 src 2001:db8:1::1")
	Contains(t, d[1].ctl(0, "why", "2001:db8:3::1"), "2001:db8:3::/64: no route", "the accept list refuses it by !2001:db8:3::/48+")

	d[2].reloadWith("announce = ['2001:db8:77::/48']\n" + onCables + "send = ['::/0+', '192.168.1.0/24']")
	m[1].losesRoute("192.168.")
	m[3].gainsRoute("2001:db8:77::/48 via fe80::2")
	Contains(t, d[2].ctl(0, "why", "192.168.3.0/24"), "not sent on to1: nothing in the send list matches it")

	d[1].reloadWith(onCables)
	d[2].reloadWith(onCables)
	m.carries(alongTheLine)
	m[3].losesRoute("2001:db8:77::/48")
}

func TestBabelChangesItsKeyWithoutLosingARoute(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 2)
	d := m.runOurs(babelOptions{hello: 500 * time.Millisecond, key: firstKey})
	useKeys := func(c *configured, keys string) {
		Must(t, os.WriteFile(c.path("key"), []byte(keys), 0o600))
		c.ctl(0, "reload")
	}
	watch := d[1].startCtl("watch")
	watch.prints("watching")
	for _, keys := range []string{firstKey + secondKey, secondKey + firstKey, secondKey} {
		for i, c := range d[1:] {
			useKeys(c, keys)
			other := d[2-i]
			before := other.count("received")
			other.await("a packet under the new keys", func() bool { return other.count("received") > before })
		}
	}
	Equal(t, d[1].count("wrong_key")+d[2].count("wrong_key"), 0)
	Equal(t, strings.Count(watch.out.String(), "\n"), 1)

	useKeys(d[2], firstKey)
	d[1].logs("dropped a packet from fe80::2 on to2")
	m[1].losesRoute("via")
	Equal(t, d[1].count("wrong_key") > 0, true)
	useKeys(d[2], secondKey)
	m.carries(alongTheLine)
}

func TestNeighborsStandInForBabelsMulticast(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 2)
	var d []*configured
	for _, one := range m[1:] {
		one.drop("ip6 daddr ff02::1:6 counter")
		d = append(d, one.ourBabel(brisk))
	}
	Eventually(t, "a lost Hello", func() bool { return !strings.Contains(m[1].sh("nft list ruleset"), "packets 0 ") })
	Equal(t, d[0].ctl(0, "neighbors"), "no neighbors\n")
	d[0].reloadWith(onCables + "neighbors = ['fe80::2']")
	d[1].reloadWith("[[interface]]\nname = 'to1'\nneighbors = ['fe80::1%to1']")
	m.carries(alongTheLine)
}

func TestARestartedBabelKeepsItsIDAndLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 3)
	d := m.runOurs(brisk)
	id := d[1].routerID()
	Equal(t, d[2].routerID() == id, false) // Both have the host's name as their id.

	Must(t, d[1].cmd.Process.Signal(syscall.SIGTERM))
	Equal(t, d[1].exitCode(), 0)
	Equal(t, m[1].ourRoutes(), "")
	m[3].losesRoute("2001:db8:1::/64 via")
	second := m[1].ourBabel(brisk)
	m.carries(alongTheLine)
	secondID := second.routerID()

	second.kill()
	m[3].sh("ip link set lan down")
	Contains(t, m[1].ourRoutes(), "192.168.3.0/24 via", "2001:db8:3::/64 via")
	third := m[1].ourBabel(brisk)
	m[1].losesRoute("192.168.3.0/24")
	m[1].losesRoute("2001:db8:3::/64")
	m[1].pingsBothWays(2)
	// The ID also follows the clock, which may turn to its next era during one of the two restarts.
	Equal(t, secondID == id || secondID == third.routerID(), true)
	Equal(t, third.say("quit").exitCode(), 0)
	Equal(t, m[1].ourRoutes(), "")
}

// Without the unreachable route, machine 1 would send traffic for the lost prefix along its default route.
func TestBabelHoldsALostPrefixAsUnreachable(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 2)
	const announce = "announce = ['0.0.0.0/0', '::/0']\n"
	const hold = time.Minute // A prefix is held for at least one period.
	first, second := m[1].configureEvery(hold, "babel", onCables), m[2].configureEvery(hold, "babel", announce+onCables)
	m.carries(alongTheLine)
	m[2].sh("ip link set lan down")
	m[1].gainsRoute("unreachable 192.168.2.0/24")
	m[1].gainsRoute("unreachable 2001:db8:2::/64")
	Contains(t, m[1].ourRoutes(), "default via inet6 fe80::2", "default via fe80::2")
	Equal(t, m[1].exit("192.168.2.1")+m[1].exit("2001:db8:2::1"), "")
	Contains(t, first.ctl(0, "routes", "--json"), `"2001:db8:2::/64":{"metric":null,"via":[],"interfaces":[],"origin":null,"seqno":null,"held":true}`)
	Contains(t, first.ctl(0, "why", "192.168.2.1"), "192.168.2.0/24: unreachable (held)")

	second.reloadWith("announce = ['192.168.2.0/24']\n" + onCables)
	m[1].gainsRoute("192.168.2.0/24 via")
	m[1].losesRoute("unreachable 192.168.2.0/24")
	first.reloadWith(onCables + "accept = []")
	m[1].gainsRoute("unreachable 192.168.2.0/24")
	Equal(t, first.say("quit").exitCode(), 0)
	Equal(t, m[1].ourRoutes(), "")
}

func TestBabelSaysHowToAddALinkLocalAddress(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 2)
	m[1].leaveOnly("to2")
	first := m[1].configureEvery(briskHello, "babel", onCables)
	m[2].ourBabel(brisk)
	first.logs("to2 has no IPv6 link-local address")
	Contains(t, first.log.String(), "ip address add fe80::", "dev to2")
	Contains(t, first.ctl(0, "interfaces", "--json"), `"state":"waiting"`)
	m[1].sh("ip address add fe80::1/64 dev to2 nodad")
	m.carries(alongTheLine)

	// A tunnel that comes later gets the advice too, and its far end, which is not routed, does not.
	m[1].sh("ip link add to9 type veth peer name far9")
	m[1].leaveOnly("far9")
	m[1].leaveOnly("to9")
	first.logs("to9 has no IPv6 link-local address")
	Equal(t, strings.Contains(first.log.String(), "far9"), false)
}

func TestOnlyAnInterfaceWhereBabelSpeaksIsToldToGetALinkLocalAddress(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 2)[1]
	m.leaveOnly("to2")
	Eventually(t, "to2 to be running", func() bool { return strings.Contains(m.sh("ip link show to2"), "state UP") })
	isTold := func(args ...any) bool {
		d := m.start(append([]any{binary, "daemon"}, args...)...)
		d.answers("interfaces --json", "to2")
		Equal(t, d.say("quit").exitCode(), 0)
		return strings.Contains(d.log.String(), "to2 has no IPv6 link-local address")
	}
	for _, names := range [][2]string{{"to*", "to2"}, {"to2", "to2"}, {"to2", "to*"}} {
		Equal(t, isTold("r1", "--protocol", "babel", "--interfaces", names[0], "--passive", names[1]), false)
	}
	config := fmt.Sprintf("protocol = 'babel'\ncontrol = '%s/ctl'\n[[interface]]\nname = 'to*'\n[[interface]]\nname = '*'\npassive = true", shortDir(t))
	Equal(t, isTold("--config", writeFile(t, "c.toml", config)), true)
}

func TestFlagsThatDoNotSuitTheProtocolAreRefused(t *testing.T) {
	t.Parallel()
	for args, says := range map[string]string{
		"lan --protocol babel --timeout 9": "--timeout does not apply to babel",
		"lan --probe 9 --protocol babel":   "--probe does not apply to babel",
		"lan --protocol ospf":              `"ospf" is not one of measured, ripv2, babel`,
	} {
		p := line(t, 1)[1].start("sh", "-c", "exec "+binary+" daemon r1 --interfaces "+args)
		Equal(t, p.exitCode(), 2)
		Contains(t, p.log.String(), says)
	}
}

func TestTheBabelMeshExample(t *testing.T) {
	t.Parallel()
	needNamespaces(t, "nft")
	s := []*site{nil}
	for n := 1; n <= 4; n++ {
		s = append(s, newMeshSite(t, n))
	}
	s[1].sh("ip address add %s/32 dev lo; ip address add 2001:db8::9/128 dev lo", internet)
	for _, ends := range [][2]int{{1, 2}, {1, 3}, {1, 4}, {2, 3}, {3, 4}} {
		a, b := s[ends[0]], s[ends[1]]
		a.sh("ip link add wg%d type veth peer name wg%d netns %s", b.n, a.n, b.name)
		a.leaveOnly(fmt.Sprint("wg", b.n), fmt.Sprintf("fe80::%d/64", a.n))
		b.leaveOnly(fmt.Sprint("wg", a.n), fmt.Sprintf("fe80::%d/64", b.n))
	}
	site4ReachesAllBy := func(link string) {
		for _, address := range []string{internet, "2001:db8::9", "10.2.0.100", "fd00:2::100", "10.3.0.100", "fd00:3::100"} {
			s[4].sends(address, link)
			s[4].reaches(address)
		}
	}
	site4ReachesAllBy("wg1")
	s[3].sends("fd00:4::100", "wg1")
	s[2].sends("fd00:3::100", "wg3")
	Contains(t, s[4].sh("ip route get 10.3.0.100; ip route get fd00:3::100"), "src 10.4.0.1", "src fd00:4::1")

	s[4].sh(`nft 'table inet cut { chain in { type filter hook prerouting priority 0; iifname wg1 drop; }; }'`)
	site4ReachesAllBy("wg3")
	s[4].sh("nft delete table inet cut")
	site4ReachesAllBy("wg1")
}

// newMeshSite runs the example's config with a shorter period.
func newMeshSite(t *testing.T, n int) *site {
	s := siteWithLAN(t, n)
	s.sh("echo 1 > /proc/sys/net/ipv6/conf/all/forwarding; ip address add fd00:%d::1/64 dev lan0 nodad", n)
	s.computer.sh("ip address add fd00:%d::100/64 dev eth0 nodad; ip route add default via fd00:%[1]d::1", n)
	s.runExample("babel-mesh", fmt.Sprintf("period = %q\n", briskHello))
	return s
}

func TestOnlyBabelTakesAnInterfaceWithAnIPv6Address(t *testing.T) {
	t.Parallel()
	m := linkLocalLine(t, 2)[1]
	refused := m.start(binary, "daemon", "r", "--interfaces", "lan,fd00:9::1/64")
	Equal(t, refused.exitCode(), 2)
	Contains(t, refused.log.String(), "is IPv6, which measured does not route")
	m.sh("ip address add fd00:9::1/64 dev lan nodad")
	m.speak(binary, "daemon", "r", "--interfaces", "lan,fd00:9::1/64", "--protocol", "babel").logs("fd00:9::1/64 is up on lan")
}
