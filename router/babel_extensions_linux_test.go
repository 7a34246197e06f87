package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

func ipv4OverIPv6WithBabeld(t *testing.T) {
	network := dualRing(t, 3)
	for _, m := range network[1:] {
		m.sh("for name in %s; do ip -4 address flush dev $name; done", strings.Join(m.cables(), " "))
	}
	routers := network.run(brisk, ourBabel, ourBabel, babeld)
	network.healsAndReturns()
	Contains(t, network[1].sh("ip route show 192.168.3.0/24"), "via inet6 "+network[3].linkLocal("to1").String())
	Contains(t, network[3].sh("ip route show 192.168.1.0/24"), "via inet6 "+network[1].linkLocal("to3").String())
	routers[1].understoodAll()
}

// roundTripsWithBabeld makes one side of a triangle so slow that we go round by the other two.
// With `unicast true`, babeld sends its IHUs beside unicast Hellos, and we need both for a round-trip time.
func roundTripsWithBabeld(setting string) func(*testing.T) {
	const delay = 70 * time.Millisecond
	isNearTheTruth := func(milliseconds float64) bool {
		return milliseconds >= 2*delay.Seconds()*1000 && milliseconds < 2.5*delay.Seconds()*1000
	}
	return func(t *testing.T) {
		network, socket := dualRing(t, 3), filepath.Join(shortDir(t), "babeld")
		slowTunnel(network[1], network[3], delay)
		tunnels := babelOptions{hello: briskHello, tunnel: true}
		ours := network[:3].run(tunnels, ourBabel)[1]
		tunnels.more = setting + "\nlocal-path " + socket
		network[3].babeld(tunnels)
		ours.await("our round-trip time", func() bool {
			var neighbors map[string]struct{ RTT float64 }
			Must(t, json.Unmarshal([]byte(ours.ask("neighbors --json")), &neighbors))
			return isNearTheTruth(neighbors[network[3].linkLocal("to1").WithZone("to3").String()].RTT)
		})
		Eventually(t, "babeld's round-trip time", func() bool {
			var milliseconds float64
			_, text, _ := strings.Cut(regexp.MustCompile(`if to1 reach .*`).FindString(tellBabeld(t, socket, "dump")), " rtt ")
			fmt.Sscan(text, &milliseconds)
			return isNearTheTruth(milliseconds)
		})
		// babeld may stay on the tunnel: for so small a gain it asks for no new seqno, which the detour can need.
		ours.await("the detour", func() bool { return network[1].sendsBy(3, 2) })
		network[1].pingsBothWays(3)
		ours.understoodAll()
	}
}

// ignoresSourceSpecific has machine 2 offer subnets 8 and 9 for one source only, and then take those offers back.
// It also has a plain route to 9, which must stay.
func ignoresSourceSpecific(network dualNetwork, withdraw func()) {
	t := network[1].t
	ours := network[1].ourBabel(babelOptions{hello: calmHello})
	hasOnlyThePlainRoute := func() {
		ignored := ours.counter("source_specific")
		ours.await("source-specific updates", func() bool { return ours.counter("source_specific") >= ignored+2 })
		ours.await("the plain route", func() bool { return network[1].exit(lanAddresses(9)[1]) == "to2" })
		Equal(t, network[1].sh("ip -6 route show table all root 2001:db8:8::/48"), "")
	}
	network.carries(alongTheLine)
	hasOnlyThePlainRoute()
	changes := ours.counter("route_changes")
	withdraw()
	hasOnlyThePlainRoute()
	Equal(t, ours.counter("route_changes"), changes)
	ours.understoodAll()
}

func sourceSpecificFromBabeld(t *testing.T) {
	network := dualLine(t, 2)
	const specific = "for n in 8 9; do ip -6 route %s 2001:db8:$n::/64 from 2001:db8:1::/64 dev lan proto 4; done"
	network[2].sh("ip -6 route add 2001:db8:9::/64 dev lan proto 4; "+specific, "add")
	network[2].babeld(babelOptions{hello: calmHello, more: "redistribute proto 4 allow"})
	ignoresSourceSpecific(network, func() { network[2].sh(specific, "delete") })
}

func sourceSpecificFromBIRD(t *testing.T) {
	needNamespaces(t, "bird", "birdc")
	network, socket := dualLine(t, 2), filepath.Join(shortDir(t), "bird")
	network[2].speak("bird", "-f", "-s", socket, "-c", writeFile(t, "bird.conf", `router id 192.168.2.1;
		log stderr all;
		ipv6 sadr table bySource;
		protocol device {}
		protocol direct { ipv4; ipv6 sadr; }
		protocol kernel { ipv4 { export where source = RTS_BABEL; }; }
		protocol kernel { ipv6 sadr { export where source = RTS_BABEL; }; }
		protocol static plain { ipv6 sadr; route 2001:db8:9::/64 from ::/0 blackhole; }
		protocol static specific {
			ipv6 sadr;
			route 2001:db8:8::/64 from 2001:db8:1::/64 blackhole;
			route 2001:db8:9::/64 from 2001:db8:1::/64 blackhole;
		}
		protocol babel { ipv4 { export all; }; ipv6 sadr { export all; }; interface "to1" { hello interval 1 s; }; }`))
	ignoresSourceSpecific(network, func() { network[2].sh("birdc -s %s disable specific", socket) })
}
