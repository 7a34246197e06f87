package kernel

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

const ours = " proto 151 metric 55151"

var lan, otherLAN = netip.MustParsePrefix("192.168.1.0/24"), netip.MustParsePrefix("192.168.2.0/24")

// via returns next hops on interface a or b, by their subnet.
func via(t *testing.T, gateways ...string) (hops []node.Hop) {
	for _, gateway := range gateways {
		addr, name := netip.MustParseAddr(gateway), "a"
		if addr.As4()[2] == 2 {
			name = "b"
		}
		hops = append(hops, node.Hop{ID: node.RouterAt(addr), Link: indexOf(t, name)})
	}
	return hops
}

func indexOf(t testing.TB, name string) node.Link {
	link, err := net.InterfaceByName(name)
	Must(t, err)
	return node.Link(link.Index)
}

func routeTo(prefix netip.Prefix, via []node.Hop) *node.Change {
	return &node.Change{Route: node.Route{Dest: node.Subnet(prefix), Via: via}}
}

// table is the routes that the kernel did not make itself, without their interfaces.
func table(t *testing.T) (routes []string) {
	noise := regexp.MustCompile(`dev \S+|weight 1|nexthop|scope link|linkdown|\\`)
	for line := range strings.Lines(ip(t, "route show table all root 0.0.0.0/0")) {
		if !strings.Contains(line, "proto kernel") {
			routes = append(routes, strings.Join(strings.Fields(noise.ReplaceAllString(line, "")), " "))
		}
	}
	return routes
}

func awaitTable(t *testing.T, want ...string) {
	t.Helper()
	(node.SystemClock{}).Wait(t.Context(), Patience, func() bool { return slices.Equal(table(t), want) })
	Equal(t, table(t), want)
}

// journal collects lines from other goroutines.
type journal struct {
	mu    sync.Mutex
	lines []string
}

func (j *journal) note(line string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.lines = append(j.lines, line)
}

func (j *journal) warn(err error) { j.note(err.Error()) }

func (j *journal) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return strings.Join(j.lines, "\n")
}

func (j *journal) await(t *testing.T, text string) {
	t.Helper()
	Eventually(t, text, func() bool { return strings.Contains(j.String(), text) })
}

// watching starts a Kernel as the daemon does, and returns its warnings too.
func watching(t *testing.T, dryRun func(string)) (*Kernel, *journal) {
	return watchingWith(t, Options{}, dryRun)
}

func watchingWith(t *testing.T, options Options, dryRun func(string)) (*Kernel, *journal) {
	warnings := new(journal)
	k, err := Open(options, dryRun, warnings.warn)
	Must(t, err)
	stop, err := k.Watch(Watcher{})
	Must(t, err)
	t.Cleanup(stop)
	return k, warnings
}

func TestRoutesAreAddedChangedAndRemoved(t *testing.T) {
	inNamespace(t, func() {
		k, warnings := watching(t, nil)
		k.Set(routeTo(lan, via(t, "10.0.1.2")))
		awaitTable(t, "192.168.1.0/24 via 10.0.1.2"+ours)
		k.Set(routeTo(lan, via(t, "10.0.1.2", "10.0.2.2")))
		awaitTable(t, "192.168.1.0/24"+ours+" via 10.0.1.2 via 10.0.2.2")
		k.Set(routeTo(lan, via(t, "10.0.2.2")))
		awaitTable(t, "192.168.1.0/24 via 10.0.2.2"+ours)
		k.Set(routeTo(lan, nil))
		k.Set(routeTo(netip.MustParsePrefix("0.0.0.0/0"), via(t, "10.0.1.2")))
		awaitTable(t, "default via 10.0.1.2"+ours)
		Must(t, k.Close())
		Equal(t, table(t), nil)
		Equal(t, warnings.String(), "")
	})
}

// No watch runs here, so the old route is gone before anything tells the Kernel.
func TestANewRouteSurvivesTheDeletionOfOneThatHasVanished(t *testing.T) {
	inNamespace(t, func() {
		k, err := Open(Options{}, nil, func(err error) { t.Error(err) })
		Must(t, err)
		const one, both = "192.168.1.0/24 via 10.0.1.2" + ours, "192.168.1.0/24" + ours + " via 10.0.1.2 via 10.0.2.2"
		k.Set(routeTo(lan, via(t, "10.0.1.2")))
		awaitTable(t, one)
		ip(t, "route flush proto 151")
		k.Set(routeTo(lan, via(t, "10.0.1.2", "10.0.2.2")))
		awaitTable(t, both)
		ip(t, "link delete dev b")
		k.Set(routeTo(lan, via(t, "10.0.1.2")))
		awaitTable(t, one)
	})
}

func TestATableOfManyBatchesArrivesWhole(t *testing.T) {
	inNamespace(t, func() {
		k, _ := watching(t, nil)
		hop := via(t, "10.0.1.2")
		var want []string
		for n := range 10*batchSize + 1 {
			prefix := fmt.Sprintf("172.16.%d.%d", n/200, n%200)
			k.Set(routeTo(netip.MustParsePrefix(prefix+"/32"), hop))
			want = append(want, prefix+" via 10.0.1.2"+ours)
		}
		awaitTable(t, want...)
		Must(t, k.Close())
		Equal(t, table(t), nil)
	})
}

func TestTheRoutesOfACrashedRunAreSweptOut(t *testing.T) {
	inNamespace(t, func() {
		ip(t, "route add 192.168.1.0/24 via 10.0.1.2"+ours, "route add 192.168.2.0/24"+ours+" nexthop via 10.0.1.2 nexthop via 10.0.2.2")
		watching(t, nil)
		awaitTable(t)
	})
}

func TestStrayRoutesWithOurMarkAreRemoved(t *testing.T) {
	inNamespace(t, func() {
		k, _ := watching(t, nil)
		k.Set(routeTo(lan, via(t, "10.0.1.2")))
		const wanted = "192.168.1.0/24 via 10.0.1.2" + ours
		awaitTable(t, wanted)
		for _, stray := range []string{
			"192.168.1.0/24 via 10.0.2.2" + ours,                                   // A second route to one prefix.
			"192.168.1.0/24 via 10.0.2.2 proto 151 metric 7",                       // Another metric.
			"192.168.2.0/24 dev a" + ours,                                          // No gateway.
			"192.168.1.0/24" + ours + " nexthop via 10.0.1.2 nexthop via 10.0.2.2", // Its deletion fits ours too.
		} {
			ip(t, "route append "+stray)
			awaitTable(t, wanted)
		}
	})
}

func TestOthersRoutesAreLeftAlone(t *testing.T) {
	inNamespace(t, func() {
		foreign := []string{"192.168.1.0/24 via 10.0.1.9 proto static", "192.168.1.0/24 via 10.0.1.2 proto static metric 55151"}
		ip(t, "route add "+foreign[0], "route add "+foreign[1])
		k, _ := watching(t, nil)
		for _, gateway := range []string{"10.0.1.2", "10.0.2.2"} {
			k.Set(routeTo(lan, via(t, gateway)))
			awaitTable(t, foreign[0], foreign[1], "192.168.1.0/24 via "+gateway+ours)
		}
		Must(t, k.Close())
		Equal(t, table(t), foreign)
	})
}

func TestARouteThatOthersTakeAwayIsPutBack(t *testing.T) {
	inNamespace(t, func() {
		k, _ := watching(t, nil)
		k.Set(routeTo(lan, via(t, "10.0.1.2")))
		const wanted, foreign = "192.168.1.0/24 via 10.0.1.2" + ours, "192.168.1.0/24 via 10.0.2.9 proto static metric 55151"
		awaitTable(t, wanted)
		ip(t, "route delete "+wanted)
		awaitTable(t, wanted)
		ip(t, "link set dev a down", "link set dev a up") // The kernel drops the route without an event.
		awaitTable(t, wanted)
		ip(t, "route replace "+foreign)
		awaitTable(t, foreign, wanted)
	})
}

func TestARefusedRouteIsReportedAndSparesTheRest(t *testing.T) {
	inNamespace(t, func() {
		k, warnings := watching(t, nil)
		k.Set(routeTo(lan, via(t, "10.0.9.2")))
		k.Set(routeTo(otherLAN, via(t, "10.0.2.2")))
		warnings.await(t, "cannot add 192.168.1.0/24 via 10.0.9.2: ")
		awaitTable(t, "192.168.2.0/24 via 10.0.2.2"+ours)
		Equal(t, k.Counters()[1].Value > 0, true)
		ip(t, "route add 10.0.9.0/24 dev a proto kernel") // Its event does not concern us, so only a retry finds it.
		awaitTable(t, "192.168.1.0/24 via 10.0.9.2"+ours, "192.168.2.0/24 via 10.0.2.2"+ours)
	})
}

func TestADryRunTellsOfChangesAndMakesNone(t *testing.T) {
	inNamespace(t, func() {
		const leftOver = "192.168.2.0/24 via 10.0.2.2" + ours
		ip(t, "route add "+leftOver)
		var told journal
		k, _ := watching(t, told.note)
		for _, gateway := range []string{"10.0.1.2", "10.0.2.2"} {
			k.Set(routeTo(lan, via(t, gateway)))
			told.await(t, "add 192.168.1.0/24 via "+gateway)
		}
		Equal(t, table(t), []string{leftOver})
		Must(t, k.Close())
		Equal(t, table(t), []string{leftOver})
		// The new route comes before the old one goes, so that traffic always has one.
		Equal(t, told.String(), `add 192.168.1.0/24 via 10.0.1.2
add 192.168.1.0/24 via 10.0.2.2
delete 192.168.1.0/24 via 10.0.1.2
delete 192.168.1.0/24 via 10.0.2.2`)
	})
}

func TestOneDaemonAtATimeKeepsTheRoutes(t *testing.T) {
	inNamespace(t, func() {
		first, err := Open(Options{}, nil, nil)
		Must(t, err)
		_, err = Open(Options{}, nil, nil)
		Fails(t, err, "another router daemon")
		Must(t, first.Close())
		_, err = Open(Options{}, nil, nil)
		Must(t, err)
	})
}
