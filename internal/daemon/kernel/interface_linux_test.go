package kernel

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"udprip/internal/host"
	. "udprip/internal/testkit"
)

func TestWatchFollowsAddressesAndCarriers(t *testing.T) {
	inNamespace(t, func() {
		k, err := Open(Options{}, nil, func(err error) { t.Error(err) })
		Must(t, err)
		var latest atomic.Value
		stop, err := k.Watch(Watcher{Subnets: func(subnets host.Subnets) {
			MarkRouted(subnets, []Interface{{Name: "a"}, {"b", netip.MustParsePrefix("10.0.2.1/24")}})
			var all []string
			for _, s := range subnets {
				all = append(all, fmt.Sprint(s.Interface, " ", s.Addr, " ", s.Routed))
			}
			slices.Sort(all)
			latest.Store(strings.Join(all, ", "))
		}})
		Must(t, err)
		defer stop()
		Equal(t, latest.Load(), "a 10.0.1.1/24 true, b 10.0.2.1/24 true")
		for _, step := range [][2]string{
			{"address add 10.0.3.1/24 dev a", "a 10.0.1.1/24 true, a 10.0.3.1/24 true, b 10.0.2.1/24 true"},
			{"link set far-a down", "b 10.0.2.1/24 true"},
			{"address add 10.0.4.1/24 dev b", "b 10.0.2.1/24 true, b 10.0.4.1/24 false"},
			{"link delete dev b", ""},
		} {
			ip(t, step[0])
			Eventually(t, "the subnets after "+step[0], func() bool { return latest.Load() == step[1] })
		}
	})
}

func TestCheckSaysWhatKeepsAnInterfaceFromRouting(t *testing.T) {
	inNamespace(t, func() {
		forward := func(setting string) {
			Must(t, os.WriteFile("/proc/sys/net/ipv4/conf/a/forwarding", []byte(setting), 0))
		}
		forward("1")
		warnings, err := Check([]Interface{{Name: "a"}})
		Must(t, err)
		Equal(t, warnings, nil)

		forward("0")
		ip(t, "link set dev b down")
		warnings, err = Check([]Interface{{Name: "a"}, {Name: "b"}, {Name: "far-a"}})
		Must(t, err)
		Contains(t, strings.Join(warnings, "\n"), "b is down", "far-a has no IPv4 address", "forwarding is off on a")

		warnings, err = Check([]Interface{{Name: "c"}, {Name: "wg*"}, {Name: "far-*"}, {"a", netip.MustParsePrefix("10.0.2.1/24")}})
		Must(t, err)
		Contains(t, strings.Join(warnings, "\n"), `waiting for interface "c"; this host has lo, `, `waiting for interface "wg*"`,
			"far-b has no IPv4 address", "waiting for the address 10.0.2.1/24 on a, which has [10.0.1.1/24]")
	})
}
