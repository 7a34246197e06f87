package main

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"testing"

	. "udprip/internal/testkit"
)

// The cases mostly wait for Hellos, so they all run at once, however few cores there are.
func TestBabelWorksWithTheOthers(t *testing.T) {
	t.Parallel()
	var running sync.WaitGroup
	for name, test := range map[string]func(*testing.T){
		"babeld ring":            ringWith(babeld, brisk),
		"BIRD ring":              ringWith(birdBabel, brisk),
		"FRR ring":               ringWith(frrBabel, besideFRR),
		"ring of all four":       ringOfAllFour,
		"babeld restarts":        restartsBeside(babeld, brisk),
		"BIRD restarts":          restartsBeside(birdBabel, brisk),
		"FRR restarts":           restartsBeside(frrBabel, besideFRR),
		"babeld keys":            keysWithBabeld,
		"BIRD keys":              keysWithBIRD,
		"babeld without IPv4":    ipv4OverIPv6WithBabeld,
		"babeld round trips":     roundTripsWithBabeld(""),
		"babeld unicast Hellos":  roundTripsWithBabeld("default unicast true"),
		"babeld neighbors":       unicastOnlyTo(babeld, brisk),
		"BIRD neighbors":         unicastOnlyTo(birdBabel, brisk),
		"FRR neighbors":          unicastOnlyTo(frrBabel, besideFRR),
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
func ringWith(peer speaker, o babelOptions) func(*testing.T) {
	return func(t *testing.T) {
		network := dualRing(t, 5)
		routers := network.run(o, ourBabel, peer, ourBabel, ourBabel, peer)
		network.healsAndReturns()
		routers[1].understoodAll()
		routers[3].understoodAll()
	}
}

func ringOfAllFour(t *testing.T) {
	network := dualRing(t, 5)
	routers := network.run(besideFRR, ourBabel, babeld, frrBabel, ourBabel, birdBabel)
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

func restartsBeside(peer speaker, o babelOptions) func(*testing.T) {
	return func(t *testing.T) {
		network := dualLine(t, 3)
		ours := network.run(o, ourBabel, peer, ourBabel)[1]
		network.carries(alongTheLine)
		for turn, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGKILL} {
			ours = network[1].restart(ours, signal)
			tradeSubnets(network[1], network[2], 10*(turn+1))
			network.carries(alongTheLine)
		}
		ours.understoodAll()
	}
}

// unicastOnlyTo loses all multicast from us. None of the peers can do without it in the other direction.
func unicastOnlyTo(peer speaker, o babelOptions) func(*testing.T) {
	return func(t *testing.T) {
		network := dualLine(t, 2)
		network[2].drop("ip6 daddr ff02::1:6 iifname to1")
		peer(network[2], o)
		ours := network[1].ourBabel(babelOptions{hello: o.hello, more: fmt.Sprintf("neighbors = [%q]\n", network[2].linkLocal("to1"))})
		network.carries(alongTheLine)
		withdraw := tradeSubnets(network[1], network[2], 10)
		ours.understoodAll() // Not later: when babeld loses a subnet, it retracts the wrong prefix, often a malformed one.
		withdraw()
	}
}
