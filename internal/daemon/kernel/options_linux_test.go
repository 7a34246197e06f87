package kernel

import (
	"fmt"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"

	. "udprip/internal/testkit"
)

func addrs(texts ...string) (all []netip.Addr) {
	for _, text := range texts {
		all = append(all, netip.MustParseAddr(text))
	}
	return all
}

func TestRoutesMoveToAnotherTable(t *testing.T) {
	inNamespace(t, func() {
		const foreign = "192.168.2.0/24 via 10.0.1.9 table 70000"
		ip(t, "route add "+foreign, "route add 192.168.9.0/24 via 10.0.1.2 table 7"+ours) // A crashed run had table 7.
		k, warnings := watching(t, nil)
		k.Set(routeTo(lan, via(t, "10.0.1.2")))
		awaitTable(t, foreign, "192.168.1.0/24 via 10.0.1.2"+ours)
		k.Configure(Options{Table: 70000})
		const moved = "192.168.1.0/24 via 10.0.1.2 table 70000" + ours
		awaitTable(t, moved, foreign)
		ip(t, "route delete "+moved)
		awaitTable(t, moved, foreign)
		Must(t, k.Close())
		Equal(t, table(t), []string{foreign})
		Equal(t, warnings.String(), "")
	})
}

func TestOptionsThatStayTheSameTouchNoRoute(t *testing.T) {
	inNamespace(t, func() {
		ip(t, "address flush dev b", "address add 10.0.2.1/32 dev b")
		k, _ := watching(t, nil)
		options := Options{Sources: addrs("10.0.1.1")}
		k.Configure(options)
		k.Set(routeTo(lan, via(t, "10.0.1.2", "10.0.2.2")))
		k.Set(routeTo(otherLAN, via(t, "10.0.2.2")))
		const marks = " proto 151 src 10.0.1.1 metric 55151"
		want := []string{"192.168.1.0/24" + marks + " via 10.0.1.2 via 10.0.2.2 onlink", "192.168.2.0/24 via 10.0.2.2" + marks + " onlink"}
		awaitTable(t, want...)
		options.Table = MainTable
		k.Configure(options)
		k.Set(routeTo(netip.MustParsePrefix("192.168.3.0/24"), via(t, "10.0.1.2")))
		awaitTable(t, append(want, "192.168.3.0/24 via 10.0.1.2"+marks)...)
		Must(t, k.Close())
		Equal(t, k.Counters()[0].Value, 6) // Each of the three came and went.
	})
}

func TestRoutesGoWithoutASourceThatTheHostLacks(t *testing.T) {
	inNamespace(t, func() {
		k, warnings := watching(t, nil)
		k.Configure(Options{Sources: addrs("10.9.0.1")})
		k.Set(routeTo(lan, via(t, "10.0.1.2")))
		const plain, sourced = "192.168.1.0/24 via 10.0.1.2" + ours, "192.168.1.0/24 via 10.0.1.2 proto 151 src 10.9.0.1 metric 55151"
		awaitTable(t, plain)
		Equal(t, warnings.String(), "this host does not have the source address 10.9.0.1; routes go without it until it appears")
		for _, step := range [][2]string{{"add", sourced}, {"delete", plain}, {"add", sourced}} {
			ip(t, "address "+step[0]+" 10.9.0.1/32 dev lo")
			awaitTable(t, step[1])
		}
		k.Configure(Options{})
		awaitTable(t, plain)
	})
}

func TestChosenRoutesOfOthersAreFollowed(t *testing.T) {
	inNamespace(t, func() {
		ip(t, "route add 20.1.0.0/16 via 10.0.1.2", "route add 20.7.0.0/16 via 10.0.1.2 proto bgp",
			"route add 20.8.0.0/16 via 10.0.1.2 table 8", "route add throw 20.9.0.0/16", "route add 169.254.0.0/16 dev a")
		static, err := ParseOrigins("static")
		Must(t, err)
		k, err := Open(Options{Redistribute: static}, nil, func(err error) { t.Error(err) })
		Must(t, err)
		var latest atomic.Value
		stop, err := k.Watch(Watcher{Redistributed: func(prefixes []netip.Prefix) {
			if latest.Swap(strings.Trim(fmt.Sprint(prefixes), "[]")) == latest.Load() {
				t.Error("told twice of", prefixes)
			}
		}})
		Must(t, err)
		defer stop()
		Equal(t, latest.Load(), "20.1.0.0/16")
		await := func(want string) { Eventually(t, "the prefixes "+want, func() bool { return latest.Load() == want }) }
		for _, step := range [][2]string{
			{"route add blackhole 20.2.0.0/16 proto static", "20.1.0.0/16 20.2.0.0/16"},
			{"route replace 20.2.0.0/16 via 10.0.1.2 proto bgp", "20.1.0.0/16"},
			{"route add default via 10.0.2.2\nroute add default via 10.0.2.3 metric 5", "0.0.0.0/0 20.1.0.0/16"},
			{"link set dev far-b down", "20.1.0.0/16"},
			{"link set dev far-b up", "0.0.0.0/0 20.1.0.0/16"},
			{"link set dev b down", "20.1.0.0/16"},
			{"nexthop add id 1 via 10.0.1.2 dev a\nroute add 20.3.0.0/16 nhid 1", "20.1.0.0/16 20.3.0.0/16"},
			{"nexthop delete id 1", "20.1.0.0/16"},
			{"route delete 20.1.0.0/16", ""},
		} {
			ip(t, step[0])
			await(step[1])
		}
		k.Configure(Options{Redistribute: []Origin{186}})
		await("20.2.0.0/16 20.7.0.0/16")
		k.Configure(Options{Table: 8, Redistribute: static})
		await("20.8.0.0/16")
		k.Configure(Options{Table: 9, Redistribute: static})
		await("")
	})
}
