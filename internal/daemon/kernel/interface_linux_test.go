package kernel

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"udprip/internal/hopcount"
	. "udprip/internal/testkit"
)

func TestWatchFollowsAddressesAndCarriers(t *testing.T) {
	inNamespace(t, func() {
		k, err := Open(nil, func(err error) { t.Error(err) })
		Must(t, err)
		var latest atomic.Value
		stop, err := k.Watch([]Interface{{Name: "a"}, {"b", netip.MustParsePrefix("10.0.2.1/24")}}, func(subnets hopcount.Subnets) {
			var all []string
			for _, s := range subnets {
				all = append(all, fmt.Sprint(s.Interface, " ", s.Addr, " ", s.Routed))
			}
			slices.Sort(all)
			latest.Store(strings.Join(all, ", "))
		})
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
		_, err := Check([]Interface{{Name: "c"}})
		Fails(t, err, `there is no interface "c"`, "far-a")
		_, err = Check([]Interface{{"a", netip.MustParsePrefix("10.0.2.1/24")}})
		Fails(t, err, "a does not have the address 10.0.2.1/24")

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
	})
}
