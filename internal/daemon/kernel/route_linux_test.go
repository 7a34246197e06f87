package kernel

import (
	"fmt"
	"net/netip"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

const site, site4 = "2001:db8:1::/48", "192.168.1.0/24"

var bothFamilies = Options{IPv6: true}

// over is a route through next hops such as "fe80::2 a".
func over(t testing.TB, prefix string, hops ...string) *node.Change {
	var via []node.Hop
	for _, hop := range hops {
		gateway, name, _ := strings.Cut(hop, " ")
		via = append(via, node.Hop{ID: node.RouterAt(netip.MustParseAddr(gateway)), Link: indexOf(t, name)})
	}
	return routeTo(netip.MustParsePrefix(prefix), via)
}

func held(prefix string) *node.Change {
	c := routeTo(netip.MustParsePrefix(prefix), nil)
	c.Held = true
	return c
}

// awaitRoutes is awaitTable for both families, with the interfaces. The order of the routes is free.
func awaitRoutes(t *testing.T, want ...string) {
	t.Helper()
	noise := regexp.MustCompile(`pref medium|weight 1|nexthop|linkdown|\\`)
	read := func() (routes []string) {
		for line := range strings.Lines(ip(t, "route show table all")) {
			if !strings.Contains(line, "proto kernel") {
				routes = append(routes, strings.Join(strings.Fields(noise.ReplaceAllString(line, "")), " "))
			}
		}
		return slices.Sorted(slices.Values(routes))
	}
	want = slices.Sorted(slices.Values(want))
	(node.SystemClock{}).Wait(t.Context(), Patience, func() bool { return slices.Equal(read(), want) })
	Equal(t, read(), want)
}

// gaps follows the kernel's events. What it returns is called when the prefix has lost its route
// for good, and says how often it was without one before, in all tables.
func gaps(t *testing.T, prefix string) func() int {
	events := make(chan netlink.RouteUpdate, 1000)
	Must(t, netlink.RouteSubscribe(events, t.Context().Done()))
	return func() int {
		const end = "203.0.113.0/24"
		ip(t, "route add blackhole "+end+" proto kernel")
		routes, emptied := 0, 0
		for e := <-events; e.Dst.String() != end; e = <-events {
			switch {
			case e.Dst.String() != prefix:
			case e.Type == unix.RTM_NEWROUTE:
				routes++
			default:
				routes--
				if routes == 0 {
					emptied++
				}
			}
		}
		ip(t, "route delete blackhole "+end)
		return emptied - 1
	}
}

type step struct {
	do   func()
	want string
}

// switchWithoutGap takes the steps, each of which leaves one route to the prefix, and then closes the Kernel.
func switchWithoutGap(t *testing.T, k *Kernel, prefix string, steps []step) {
	count := gaps(t, prefix)
	for _, s := range steps {
		s.do()
		awaitRoutes(t, s.want)
		auditChangesNothing(t, k)
	}
	Must(t, k.Close())
	awaitRoutes(t)
	Equal(t, count(), 0)
}

func TestEverySwitchOfAnIPv6RouteIsOneStep(t *testing.T) {
	inNamespace(t, func() {
		ip(t, "address add 2001:db8:9::1/128 dev lo", "address add 2001:db8:a::1/64 dev a nodad")
		k, warnings := watchingWith(t, bothFamilies, nil)
		switchWithoutGap(t, k, site, []step{
			{func() { k.Set(over(t, site, "fe80::2 a")) }, site + " via fe80::2 dev a proto 151 metric 55151"},
			{func() { k.Set(over(t, site, "fe80::2 b")) }, site + " via fe80::2 dev b proto 151 metric 55152"},
			{func() { k.Set(held(site)) }, "unreachable " + site + " dev lo proto 151 metric 55151"},
			{func() { k.Configure(Options{Table: 7}) }, "unreachable " + site + " dev lo table 7 proto 151 metric 55151"},
			{func() { k.Set(over(t, site, "fe80::3 a")) }, site + " via fe80::3 dev a table 7 proto 151 metric 55152"},
			{func() { k.Configure(Options{}) }, site + " via fe80::3 dev a proto 151 metric 55151"},
			{func() { k.Configure(Options{Sources: addrs("10.0.1.1", "2001:db8:9::1")}) }, site + " via fe80::3 dev a proto 151 src 2001:db8:9::1 metric 55152"},
			{func() { k.Configure(Options{}) }, site + " via fe80::3 dev a proto 151 metric 55151"},
			{func() { k.Set(over(t, site, "2001:db8:a::2 a")) }, site + " via 2001:db8:a::2 dev a proto 151 metric 55152"},
			{func() { k.Set(over(t, site, "2001:db8:b::2 b")) }, site + " via 2001:db8:b::2 dev b proto 151 metric 55151 onlink"},
		})
		Equal(t, warnings.String(), "")
	})
}

// auditChangesNothing waits for audits by leaving a stray, whose deletion should be their only change.
func auditChangesNothing(t *testing.T, k *Kernel) {
	t.Helper()
	const stray = "198.51.100.0/24"
	sweep := func() uint64 {
		ip(t, "route add blackhole "+stray+" proto 151 table "+fmt.Sprint(k.currentOptions().table()))
		Eventually(t, "an audit", func() bool { return !strings.Contains(ip(t, "route show table all"), stray) })
		return k.changes.Load()
	}
	// The last deletion may or may not be counted yet, at either end. A wrong route costs two changes an audit.
	before := sweep()
	sweep()
	if made := sweep() - before; made > 3 {
		t.Fatalf("two audits made %d changes", made)
	}
}

func TestEverySwitchOfAnIPv4RouteIsOneStep(t *testing.T) {
	inNamespace(t, func() {
		ip(t, "address flush dev b scope global")
		k, warnings := watchingWith(t, bothFamilies, nil)
		switchWithoutGap(t, k, site4, []step{
			{func() { k.Set(over(t, site4, "10.0.1.2 a")) }, site4 + " via 10.0.1.2 dev a" + ours},
			{func() { k.Set(over(t, site4, "fe80::2 b")) }, site4 + " via inet6 fe80::2 dev b" + ours},
			{func() { k.Set(over(t, site4, "fe80::3 b")) }, site4 + " via inet6 fe80::3 dev b" + ours},
			{func() { k.Configure(Options{Sources: addrs("10.0.1.1")}) }, site4 + " via inet6 fe80::3 dev b proto 151 src 10.0.1.1 metric 55151"},
			{func() { k.Set(held(site4)) }, "unreachable " + site4 + ours},
			{func() { k.Configure(Options{Table: 7}) }, "unreachable " + site4 + " table 7" + ours},
			{func() { k.Set(over(t, site4, "10.9.9.9 a")) }, site4 + " via 10.9.9.9 dev a table 7" + ours + " onlink"},
			{func() { k.Set(over(t, site4, "10.9.9.9 b")) }, site4 + " via 10.9.9.9 dev b table 7" + ours + " onlink"},
			{func() { ip(t, "address add 10.9.9.1/24 dev b") }, site4 + " via 10.9.9.9 dev b table 7" + ours},
			{func() { k.Set(over(t, site4, "2001:db8:b::2 b")) }, site4 + " via inet6 2001:db8:b::2 dev b table 7" + ours + " onlink"},
			{func() { k.Set(over(t, site4, "10.0.1.2 a", "fe80::2 b")) }, site4 + " table 7" + ours + " via 10.0.1.2 dev a via inet6 fe80::2 dev b"},
		})
		Equal(t, warnings.String(), "")
	})
}

func TestOthersIPv6RoutesAreNeverMergedWithOrTouched(t *testing.T) {
	inNamespace(t, func() {
		foreign := []string{site + " via fe80::2 dev a proto static metric 55151", "unreachable " + site + " dev lo proto static metric 55152"}
		ip(t, "route add "+foreign[0], "route add "+foreign[1])
		k, warnings := watchingWith(t, bothFamilies, nil)
		for _, s := range []step{
			{func() { k.Set(over(t, site, "fe80::2 a")) }, site + " via fe80::2 dev a proto 151 metric 55153"},
			{func() { k.Set(over(t, site, "fe80::3 b")) }, site + " via fe80::3 dev b proto 151 metric 55154"},
			{func() { k.Set(held(site)) }, "unreachable " + site + " dev lo proto 151 metric 55153"},
		} {
			s.do()
			awaitRoutes(t, foreign[0], foreign[1], s.want)
		}
		Must(t, k.Close())
		awaitRoutes(t, foreign...)
		Equal(t, warnings.String(), "")
	})
}

func TestOurIPv6RouteLeavesOneThatJoinsOrReplacesIt(t *testing.T) {
	inNamespace(t, func() {
		k, _ := watchingWith(t, bothFamilies, nil)
		k.Set(over(t, site, "fe80::2 a"))
		const wanted, foreign = site + " via fe80::2 dev a proto 151 metric ", site + " via fe80::9 dev b proto static metric "
		awaitRoutes(t, wanted+"55151")
		ip(t, "route append "+foreign+"55151")
		awaitRoutes(t, foreign+"55151", wanted+"55152")
		ip(t, "route replace "+foreign+"55152")
		awaitRoutes(t, foreign+"55151", foreign+"55152", wanted+"55153")
	})
}

func TestAnIPv6RouteWithoutAFreeMetricIsReported(t *testing.T) {
	inNamespace(t, func() {
		var foreign []string
		for metric := routeMetric; metric <= lastMetric; metric++ {
			foreign = append(foreign, fmt.Sprint(site, " via fe80::9 dev b proto static metric ", metric))
			ip(t, "route add "+foreign[len(foreign)-1])
		}
		k, warnings := watchingWith(t, bothFamilies, nil)
		k.Set(over(t, site, "fe80::2 a"))
		warnings.await(t, "cannot add "+site+" via fe80::2 dev a: other routes to it have the metrics from 55151 to 55158")
		ip(t, "route delete "+foreign[0])
		awaitRoutes(t, append(foreign[1:], site+" via fe80::2 dev a"+ours)...)
	})
}

// No watch runs here, so nothing tells the Kernel that the old route is gone. The deletion
// of an unreachable route fits any of ours with its metric.
func TestANewIPv6RouteNeverTakesTheMetricOfOneThatHasVanished(t *testing.T) {
	inNamespace(t, func() {
		k, err := Open(bothFamilies, nil, func(err error) { t.Error(err) })
		Must(t, err)
		k.Set(over(t, site, "fe80::2 a"))
		awaitRoutes(t, site+" via fe80::2 dev a"+ours)
		k.Set(held(site))
		awaitRoutes(t, "unreachable "+site+" dev lo proto 151 metric 55152")
		const foreign = site + " via fe80::9 dev b proto static metric 55151"
		ip(t, "route delete unreachable "+site, "route add "+foreign)
		k.Set(over(t, site, "fe80::2 a"))
		awaitRoutes(t, foreign, site+" via fe80::2 dev a proto 151 metric 55153")
	})
}

func TestIPv6RoutesThatAreTakenAwayArePutBack(t *testing.T) {
	inNamespace(t, func() {
		k, _ := watchingWith(t, bothFamilies, nil)
		k.Set(over(t, "::/0", "fe80::2 a"))
		k.Set(over(t, site4, "fe80::2 a"))
		k.Set(held(site))
		want := []string{"default via fe80::2 dev a" + ours, site4 + " via inet6 fe80::2 dev a" + ours, "unreachable " + site + " dev lo" + ours}
		awaitRoutes(t, want...)
		for _, command := range []string{
			"route delete ::/0", "route delete unreachable " + site, "route delete " + site4,
			"link set dev a down\nlink set dev a up", "link set dev lo down", "address delete 10.0.1.1/24 dev a",
		} {
			ip(t, command)
			awaitRoutes(t, want...)
		}
	})
}

func TestRoutesThatWentWithTheirInterfaceAreNoErrors(t *testing.T) {
	inNamespace(t, func() {
		k, warnings := watchingWith(t, bothFamilies, nil)
		k.Set(over(t, site, "fe80::2 a"))
		awaitRoutes(t, site+" via fe80::2 dev a"+ours)
		ip(t, "link set dev a down")
		Eventually(t, "the link's state", func() bool {
			k.mu.Lock()
			defer k.mu.Unlock()
			return placement{links: k.links}.isShut(nextHop{link: indexOf(t, "a")})
		})
		auditChangesNothing(t, k)
		Equal(t, warnings.String(), "")
	})
}

func TestACrashedRunsIPv6RoutesAreSweptOutWhateverTheProtocol(t *testing.T) {
	inNamespace(t, func() {
		const foreign = site + " via fe80::9 dev b proto static metric 55151"
		for _, options := range []Options{{}, bothFamilies} {
			ip(t, "route add "+site+" via fe80::2 dev a"+ours, "route append "+foreign, // The kernel merges these two.
				"route add unreachable "+site+" proto 151 metric 55152", "route add ::/0 via fe80::2 dev a table 7"+ours,
				"route add "+site4+" via inet6 fe80::2 dev a"+ours, "route add unreachable 192.168.2.0/24"+ours)
			k, err := Open(options, nil, func(err error) { t.Error(err) })
			Must(t, err)
			stop, err := k.Watch(Watcher{})
			Must(t, err)
			awaitRoutes(t, foreign)
			stop()
			Must(t, k.Close())
			ip(t, "route delete "+foreign)
		}
	})
}

func TestAnIPv6SourceCountsOnceItIsUsable(t *testing.T) {
	inNamespace(t, func() {
		slowDAD(t, "b")
		ip(t, "address add 2001:db8:9::1/64 dev b")
		k, warnings := watchingWith(t, Options{IPv6: true, Sources: addrs("2001:db8:9::1", "10.0.1.1")}, nil)
		k.Set(over(t, site, "fe80::2 a"))
		k.Set(over(t, site4, "fe80::2 a"))
		const ipv4, plain = site4 + " via inet6 fe80::2 dev a proto 151 src 10.0.1.1 metric 55151", site + " via fe80::2 dev a" + ours
		awaitRoutes(t, ipv4, plain)
		Equal(t, warnings.String(), "")
		ip(t, "address add 2001:db8:9::1/128 dev lo", "address delete 2001:db8:9::1/64 dev b")
		awaitRoutes(t, ipv4, site+" via fe80::2 dev a proto 151 src 2001:db8:9::1 metric 55152")
		ip(t, "address delete 2001:db8:9::1/128 dev lo")
		warnings.await(t, "this host does not have the source address 2001:db8:9::1")
		Eventually(t, "a route without the source", func() bool {
			routes := ip(t, "route show table all proto 151")
			return strings.Count(routes, site) == 1 && !strings.Contains(routes, "src 2001")
		})
	})
}

func TestADryRunPrintsWhatIPRouteTakes(t *testing.T) {
	inNamespace(t, func() {
		var told journal
		k, _ := watchingWith(t, bothFamilies, told.note)
		for _, s := range []step{
			{func() { k.Set(over(t, site, "fe80::2 a")) }, "add " + site + " via fe80::2 dev a"},
			{func() { k.Set(over(t, site4, "fe80::2 b")) }, "add " + site4 + " via inet6 fe80::2 dev b"},
			{func() { k.Set(over(t, "192.168.2.0/24", "10.9.9.9 b")) }, "add 192.168.2.0/24 via 10.9.9.9 dev b onlink"},
			{func() { k.Set(held("2001:db8:2::/48")) }, "add unreachable 2001:db8:2::/48"},
			{func() { k.Set(held("192.168.3.0/24")) }, "add unreachable 192.168.3.0/24"},
		} {
			s.do()
			told.await(t, s.want)
		}
		awaitRoutes(t)
		Must(t, k.Close())
		Equal(t, len(told.lines), 10)
		for _, line := range told.lines {
			ip(t, "route "+line)
		}
		awaitRoutes(t)
	})
}

func TestAKernelWithoutIPv6NextHopsIsNamedAsTheCause(t *testing.T) {
	inNamespace(t, func() {
		var warnings journal
		k, err := Open(bothFamilies, nil, warnings.warn)
		Must(t, err)
		Equal(t, k.writer.lacksVia, exec.Command("ip", strings.Fields("route add 20.0.0.0/8 via inet6 fe80::2 dev a proto kernel")...).Run() != nil)
		k.writer.lacksVia = true
		k.Set(over(t, site4, "fe80::2 a"))
		k.Set(over(t, site, "fe80::2 a"))
		warnings.await(t, "cannot add "+site4+" via inet6 fe80::2: an IPv4 route with an IPv6 next hop needs Linux 5.2")
		awaitRoutes(t, site+" via fe80::2 dev a"+ours)
	})
}

func TestIPv4IsRoutedOnAHostWithIPv6Disabled(t *testing.T) {
	inNamespace(t, func() {
		sysctl(t, "ipv6/conf/all/disable_ipv6", "1")
		k, warnings := watching(t, nil)
		k.Set(over(t, site4, "10.0.1.2 a"))
		awaitRoutes(t, site4+" via 10.0.1.2 dev a"+ours)
		// A kernel that was booted without IPv6 answers for it as this one does for DECnet.
		Must(t, readRoutes(unix.AF_DECnet, anyTable, ourOrigin, func(found listing) { t.Error("listed", found) }))
		Must(t, k.Close())
		Equal(t, warnings.String(), "")
	})
}

func TestOthersIPv6RoutesAreFollowed(t *testing.T) {
	inNamespace(t, func() {
		ip(t, "route add 20.1.0.0/16 via 10.0.1.2", "route add fd01::/16 via fe80::2 dev a", "route add fe80:1::/64 dev a",
			"route add ff05::/16 dev a", "route add fd09::/16 from fd08::/16 via fe80::2 dev a")
		follow := func(options Options) *latest {
			options.Redistribute = []Origin{2, 3, 4} // The kernel's own include fe80::/64.
			seen := new(latest)
			watchLinks(t, options, Watcher{Redistributed: func(prefixes []netip.Prefix) {
				seen.Store(strings.Trim(fmt.Sprint(prefixes), "[]"))
			}})
			return seen
		}
		ip(t, "address flush dev b scope global")
		follow(Options{}).await(t, "10.0.1.0/24 20.1.0.0/16")
		seen := follow(bothFamilies)
		for _, step := range [][2]string{
			{"route add blackhole fd02::/16", "fd01::/16 fd02::/16"},
			{"route replace fd02::/16 via fe80::2 dev a proto bgp", "fd01::/16"},
			{"route add ::/0 via fe80::2 dev b", "::/0 fd01::/16"},
			{"route append ::/0 via fe80::3 dev b", "::/0 fd01::/16"},
			{"link set dev far-b down", "fd01::/16"},
			{"link set dev far-b up", "::/0 fd01::/16"},
			{"route delete fd01::/16", "::/0"},
		} {
			ip(t, step[0])
			seen.await(t, "10.0.1.0/24 20.1.0.0/16 "+step[1])
		}
	})
}
