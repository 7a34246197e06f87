package main

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

// The cases mostly wait for Hellos, so they all run at once, however few cores there are.
func TestBabelWorksWithTheOthers(t *testing.T) {
	t.Parallel()
	var running sync.WaitGroup
	for name, test := range map[string]func(*testing.T){
		"babeld ring":            ringWith(babeld),
		"BIRD ring":              ringWith(birdBabel),
		"FRR ring":               ringWith(frrBabel),
		"ring of all four":       ringOfAllFour,
		"babeld restarts":        restartsBeside(babeld),
		"BIRD restarts":          restartsBeside(birdBabel),
		"FRR restarts":           restartsBeside(frrBabel),
		"babeld keys":            keysWithBabeld,
		"BIRD keys":              keysWithBIRD,
		"babeld without IPv4":    ipv4OverIPv6WithBabeld,
		"babeld round trips":     roundTripsWithBabeld(""),
		"babeld unicast Hellos":  roundTripsWithBabeld("default unicast true"),
		"babeld neighbors":       unicastOnlyTo(babeld),
		"BIRD neighbors":         unicastOnlyTo(birdBabel),
		"FRR neighbors":          unicastOnlyTo(frrBabel),
		"babeld source-specific": sourceSpecificFromBabeld,
		"BIRD source-specific":   sourceSpecificFromBIRD,
		"tshark":                 tsharkReadsAllWeSend,
	} {
		running.Go(func() { t.Run(name, test) })
	}
	running.Wait()
}

func (p *process) counter(name string) int {
	p.t.Helper()
	stats := p.ask("stats --json")
	found := regexp.MustCompile(`"` + name + `":(\d+)`).FindStringSubmatch(stats)
	if found == nil {
		p.t.Fatalf("there is no %s in %s", name, stats)
	}
	count, err := strconv.Atoi(found[1])
	Must(p.t, err)
	return count
}

func (p *process) understoodAll() {
	p.t.Helper()
	Contains(p.t, p.ask("stats --json"), `"malformed":0,`, `"bad_entries":0,`)
}

// healsAndReturns takes a ring through both kinds of cut, and their repair.
func (network dualNetwork) healsAndReturns() {
	network[1].t.Helper()
	network.carries(network.aroundTheRing)
	network.cutSilently()
	network.carries(alongTheLine)
	network.mend()
	network.carries(network.aroundTheRing)
	network.unplug()
	network.carries(alongTheLine)
	network.plugIn()
	network.carries(network.aroundTheRing)
}

// ringWith cuts between ours and a peer, so each has to pass on the other's requests for a new seqno.
func ringWith(peer speaker) func(*testing.T) {
	return func(t *testing.T) {
		network := dualRing(t, 5)
		routers := network.run(brisk, ourBabel, peer, ourBabel, ourBabel, peer)
		network.healsAndReturns()
		routers[1].understoodAll()
		routers[3].understoodAll()
	}
}

func ringOfAllFour(t *testing.T) {
	network := dualRing(t, 5)
	routers := network.run(brisk, ourBabel, babeld, frrBabel, ourBabel, birdBabel)
	network.healsAndReturns()
	routers[1].understoodAll()
	routers[4].understoodAll()
}

// tradeSubnets shows that two neighbors hear each other now, which routes from before cannot.
// Each gains a subnet of each family, under a number that no machine has, and the function returned takes them back.
func tradeSubnets(a, b *dualMachine, number int) (withdraw func()) {
	a.t.Helper()
	change := func(verb string, isRight func(at *dualMachine, n, neighbor int) bool) {
		a.t.Helper()
		for from, to := range map[*dualMachine]*dualMachine{a: b, b: a} {
			addresses := lanAddresses(number + from.n)
			from.sh("ip address %s %s/24 dev lan; ip address %[1]s %[3]s/64 dev lan nodad", verb, addresses[0], addresses[1])
			Eventually(a.t, fmt.Sprintf("%d to follow %q at %d", to.n, verb, from.n), func() bool { return isRight(to, number+from.n, from.n) })
		}
	}
	change("add", (*dualMachine).sendsBy)
	return func() {
		change("delete", func(at *dualMachine, n, _ int) bool {
			return at.exit(lanAddresses(n)[0])+at.exit(lanAddresses(n)[1]) == ""
		})
	}
}

func restartsBeside(peer speaker) func(*testing.T) {
	return func(t *testing.T) {
		network := dualLine(t, 3)
		ours := network.run(brisk, ourBabel, peer, ourBabel)[1]
		network.carries(alongTheLine)
		for turn, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGKILL} {
			ours = network[1].restart(ours, signal)
			tradeSubnets(network[1], network[2], 10*(turn+1))
			network.carries(alongTheLine)
		}
		ours.understoodAll()
	}
}

const oldKey, newKey = "the key that we began with", "the key that takes its place"

// changesKeys starts ours with the wrong key, and then has both sides go from the old key to the new without losing a route.
func changesKeys(network dualNetwork, giveThePeerTheNewKey func()) {
	t := network[1].t
	ours := network[1].ourBabel(babelOptions{hello: calmHello, key: newKey})
	useKeys := func(keys ...string) {
		Must(t, os.WriteFile(ours.path("key"), []byte(strings.Join(keys, "\n")), 0o600))
		ours.ctl(0, "reload")
	}
	ours.await("packets with a wrong key", func() bool { return ours.counter("wrong_key") >= 3 })
	Equal(t, network[1].exit(lanAddresses(2)[0])+network[2].exit(lanAddresses(1)[0]), "")

	useKeys(oldKey)
	network.carries(alongTheLine)
	ours.process = network[1].restart(ours.process, syscall.SIGKILL)
	tradeSubnets(network[1], network[2], 10)
	network.carries(alongTheLine)

	useKeys(oldKey, newKey)
	giveThePeerTheNewKey()
	tradeSubnets(network[1], network[2], 20)
	useKeys(newKey)
	tradeSubnets(network[1], network[2], 30)
	network.carries(alongTheLine)
	Equal(t, ours.counter("wrong_key"), 0)
	Equal(t, strings.Count(ours.log.String(), " is down"), 0)
	ours.understoodAll()
}

// calmHello is for tests in which a neighbor must never seem lost.
const calmHello = time.Second

func keysWithBabeld(t *testing.T) {
	network, socket := dualLine(t, 2), filepath.Join(shortDir(t), "babeld")
	network[2].babeld(babelOptions{hello: calmHello, key: oldKey, more: "local-path-readwrite " + socket})
	changesKeys(network, func() { tellBabeld(t, socket, babeldKey(newKey)) })
}

// tellBabeld returns what babeld answers to a line on its socket.
func tellBabeld(t *testing.T, socket, line string) string {
	conn, err := net.Dial("unix", socket)
	Must(t, err)
	defer conn.Close()
	conn.SetDeadline(time.Now().Add(Patience))
	fmt.Fprintln(conn, strings.TrimSpace(line))
	var answer []byte
	greetedAndAnswered := regexp.MustCompile(`(?ms)^ok$.*^ok$`)
	for !greetedAndAnswered.Match(answer) {
		more := make([]byte, 4096)
		size, err := conn.Read(more)
		answer = append(answer, more[:size]...)
		if err != nil {
			t.Fatalf("babeld answers %q with %q: %v", line, answer, err)
		}
	}
	return string(answer)
}

func keysWithBIRD(t *testing.T) {
	network := dualLine(t, 2)
	bird := network[2].birdBabel(babelOptions{hello: calmHello, key: oldKey})
	changesKeys(network, func() {
		config := bird.cmd.Args[len(bird.cmd.Args)-1]
		Must(t, os.WriteFile(config, []byte(birdBabelConfig(2, babelOptions{hello: calmHello, key: newKey})), 0o600))
		Must(t, bird.cmd.Process.Signal(syscall.SIGHUP))
		bird.logs("Reconfigured")
	})
}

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

// unicastOnlyTo loses all multicast from us. None of the peers can do without it in the other direction.
func unicastOnlyTo(peer speaker) func(*testing.T) {
	return func(t *testing.T) {
		network := dualLine(t, 2)
		network[2].drop("ip6 daddr ff02::1:6 iifname to1")
		peer(network[2], brisk)
		ours := network[1].ourBabel(babelOptions{hello: briskHello, more: fmt.Sprintf("neighbors = [%q]\n", network[2].linkLocal("to1"))})
		network.carries(alongTheLine)
		withdraw := tradeSubnets(network[1], network[2], 10)
		ours.understoodAll() // Not later: when babeld loses a subnet, it retracts the wrong prefix, often a malformed one.
		withdraw()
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
