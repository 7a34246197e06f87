package kernel

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"udprip/internal/host"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// latest holds the text that a watcher made last.
type latest struct{ atomic.Value }

func (l *latest) await(t *testing.T, want string) {
	t.Helper()
	(node.SystemClock{}).Wait(t.Context(), Patience, func() bool { return l.Load() == want })
	Equal(t, l.Load(), any(want))
}

func watchLinks(t *testing.T, options Options, watcher Watcher) *journal {
	warnings := new(journal)
	k, err := Open(options, func(string) {}, warnings.warn)
	Must(t, err)
	stop, err := k.Watch(watcher)
	Must(t, err)
	t.Cleanup(stop)
	return warnings
}

// slowDAD keeps the interface's new addresses tentative for as long as a test runs.
func slowDAD(t *testing.T, name string) {
	sysctl(t, "ipv6/conf/"+name+"/accept_dad", "1")
	sysctl(t, "ipv6/conf/"+name+"/dad_transmits", "1000")
}

// addBare adds a link whose near end gets no link-local address, like WireGuard's.
func addBare(t *testing.T, name string) {
	ip(t, "link add name "+name+" type veth peer name far-"+name, "link set dev "+name+" addrgenmode none", "link set dev "+name+" up", "link set dev far-"+name+" up")
	Eventually(t, "a carrier", func() bool { return strings.Contains(ip(t, "link show dev "+name), "state UP") })
}

func addDuplicate(t *testing.T, name, address string) {
	ip(t, "address add "+address+" dev far-"+name+" nodad", "address add "+address+" dev "+name)
	Eventually(t, "a failed test", func() bool { return strings.Contains(ip(t, "address show dev "+name), "dadfailed") })
}

func TestUsableIPv6AddressesAreSubnets(t *testing.T) {
	inNamespace(t, func() {
		addBare(t, "c")
		sysctl(t, "ipv6/conf/c/use_tempaddr", "2")
		ip(t, "address add 10.0.3.1/32 dev c")
		follow := func(options Options) *latest {
			seen := new(latest)
			watchLinks(t, options, Watcher{Subnets: func(subnets host.Subnets) {
				var all []string
				for _, s := range subnets {
					if s.Interface == "c" || s.Interface == "lo" {
						marks := map[[3]bool]string{{true}: " unnumbered", {false, true}: " to " + s.Far.String(), {false, false, true}: " peer"}
						all = append(all, s.Addr.String()+marks[[3]bool{s.Unnumbered, s.Far.IsValid(), s.Peer}])
					}
				}
				slices.Sort(all)
				seen.Store(strings.Join(all, ", "))
			}})
			return seen
		}
		const ipv4 = "10.0.3.1/32 unnumbered"
		seen := follow(bothFamilies)
		for _, step := range [][2]string{
			{"address add fe80::1/64 dev c", ", fe80::1/64"},
			{"address add fd01::1/64 dev c mngtmpaddr", ", fd01::1/64, fe80::1/64"},
			{"address add fd02::1 peer fd02::2 dev c", ", fd01::1/64, fd02::1/128 to fd02::2, fd02::2/128 peer, fe80::1/64"},
			{"address flush dev c to ::/0\naddress add fe80::1 peer fe80::2 dev c", ", fe80::1/128"},
		} {
			ip(t, step[0])
			seen.await(t, ipv4+step[1])
		}
		slowDAD(t, "c")
		addDuplicate(t, "c", "fd03::1/64")
		ip(t, "address add fd04::1/64 dev c", "address add fd05::1/128 dev lo")
		seen.await(t, ipv4+", fd05::1/128, fe80::1/128")
		follow(Options{}).await(t, ipv4)
		ip(t, "link set dev far-c down")
		seen.await(t, "fd05::1/128")
	})
}

func TestARenewedLifetimeIsNoNews(t *testing.T) {
	inNamespace(t, func() {
		k, err := Open(bothFamilies, nil, nil)
		Must(t, err)
		ip(t, "address add fd01::1/64 dev a nodad")
		Eventually(t, "settled addresses", func() bool { return !strings.Contains(ip(t, "address show"), "tentative") })
		events, err := k.writer.subscribe(true)
		Must(t, err)
		const renew = "address change fd01::1/64 dev a nodad valid_lft 900 preferred_lft "
		ip(t, renew+"500", renew+"600", renew+"700", "address delete fd01::1/64 dev a", "address add fd01::1/64 dev a nodad valid_lft 900 preferred_lft 500")
		var seen renewals
		var repeated []bool
		for len(repeated) < 5 {
			messages, _, err := events.Receive()
			Must(t, err)
			for _, m := range messages {
				isAddress := m.Header.Type == unix.RTM_NEWADDR || m.Header.Type == unix.RTM_DELADDR
				if isAddress && strings.Contains(string(m.Data), string(netip.MustParseAddr("fd01::1").AsSlice())) {
					repeated = append(repeated, seen.repeats(m))
				}
			}
		}
		Equal(t, repeated, []bool{false, true, true, false, false})
	})
}

func TestCheckLinkLocalSaysWhatToRun(t *testing.T) {
	inNamespace(t, func() {
		check := func(speaking, passive []Interface) string {
			warnings, err := CheckLinkLocal(slices.Concat(speaking, passive), func(name string) bool { return name == speaking[0].Name })
			Must(t, err)
			return strings.Join(warnings, "\n")
		}
		sysctl(t, "ipv4/conf/all/rp_filter", "0")
		sysctl(t, "ipv4/conf/default/rp_filter", "0")
		addBare(t, "c")
		c := []Interface{{Name: "c"}}
		sysctl(t, "ipv4/conf/c/forwarding", "0")
		sysctl(t, "ipv6/conf/all/forwarding", "0")
		Contains(t, check(c, []Interface{{Name: "wg*"}}), "forwarding is off on c", "IPv6 forwarding is off", `waiting for interface "wg*"`)
		sysctl(t, "ipv4/conf/c/forwarding", "1")
		sysctl(t, "ipv4/conf/lo/forwarding", "1")
		sysctl(t, "ipv6/conf/all/forwarding", "1")
		Equal(t, check([]Interface{{Name: "lo"}}, c), "")

		advice := regexp.MustCompile("^c has no IPv6 link-local address, .* run `ip (.*)`$")
		command := advice.FindStringSubmatch(check(c, nil))[1]
		Equal(t, advice.FindStringSubmatch(check(c, nil))[1] != command, true)
		slowDAD(t, "c")
		ip(t, command, "address add fd01::1/64 dev c")
		Contains(t, ip(t, "address show dev c"), "scope link tentative")
		Equal(t, check([]Interface{{"c", netip.MustParsePrefix("fd01::1/64")}}, nil), "")
		sysctl(t, "ipv4/conf/c/rp_filter", "2")
		Contains(t, check(c, nil), "c has no IPv4 address, so rp_filter drops")

		ip(t, "address flush dev c")
		addDuplicate(t, "c", "fe80::1/64")
		Contains(t, check(c, nil), "c cannot use its link-local address fe80::1, which another host there has; run `ip address add fe80::")
		sysctl(t, "ipv6/conf/c/disable_ipv6", "1")
		Contains(t, check(c, nil), "IPv6 is disabled on c", "sysctl -w net/ipv6/conf/c/disable_ipv6=0")
		ip(t, "link set dev c mtu 1200")
		Contains(t, check(c, nil), "c has an MTU of 1200", "ip link set c mtu 1280")
		ip(t, "link set dev c down")
		Contains(t, check(c, nil), "c is down")
	})
}

func TestAnInterfaceThatAppearsWithoutALinkLocalAddressIsToldOf(t *testing.T) {
	inNamespace(t, func() {
		warnings := watchLinks(t, bothFamilies, Watcher{Speaks: func(name string) bool { return name != "passive" }})
		addBare(t, "passive")
		addBare(t, "wg0")
		warnings.await(t, "wg0 has no IPv6 link-local address")
		Equal(t, strings.Count(warnings.String(), "has no"), 1)
	})
}

func TestAMuteLinkIsToldOfOnceAndOnlyIfItStaysSo(t *testing.T) {
	mute := func(index node.Link) link { return link{index: index, flags: unix.IFF_LOWER_UP | unix.IFF_RUNNING} }
	waiting := mute(3)
	waiting.tentative = addrs("fe80::1")
	m := lastingFault{has: link.isMute}
	for second, step := range []struct {
		links []link
		want  string
	}{
		{[]link{mute(1)}, "[] false"}, // CheckLinkLocal has told of this one.
		{[]link{mute(1), mute(2), mute(3)}, "[] true"},
		{[]link{mute(1), mute(2), waiting}, "[2] false"},
		{[]link{mute(1), mute(2), waiting}, "[] false"},
	} {
		due, fresh := m.update(time.Unix(int64(second), 0), step.links)
		var indexes []node.Link
		for _, l := range due {
			indexes = append(indexes, l.index)
		}
		Equal(t, fmt.Sprint(indexes, fresh), step.want)
	}
}

func TestAnInterfaceThatAppearsWithAPathFilterIsToldOf(t *testing.T) {
	inNamespace(t, func() {
		warnings := watchLinks(t, bothFamilies, Watcher{Speaks: func(name string) bool { return name == "wg0" }})
		sysctl(t, "ipv4/conf/all/rp_filter", "2")
		addBare(t, "passive")
		addBare(t, "wg0")
		warnings.await(t, "wg0 has no IPv4 address, so rp_filter drops")
		Equal(t, strings.Count(warnings.String(), "rp_filter drops"), 1)
	})
}
