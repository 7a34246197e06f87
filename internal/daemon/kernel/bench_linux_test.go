package kernel

import (
	"fmt"
	"net/netip"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	. "udprip/internal/testkit"
)

// BenchmarkTenThousandRoutes does the Kernel's work on a thread with a network of its own,
// and has `ip -batch` add the same routes for comparison.
func BenchmarkTenThousandRoutes(b *testing.B) {
	const count = 10_000
	for _, kind := range [][2]string{{"IPv4", "20.%d.%d.0/24"}, {"IPv6", "2001:db8:%x:%x::/64"}} {
		b.Run(kind[0], func(b *testing.B) {
			runtime.LockOSThread() // It stays locked, so the thread and its network end with the benchmark.
			Need(b, unix.Unshare(unix.CLONE_NEWNET) == nil, "root, with the right to make namespaces")
			ip(b, "link set lo up", "link add name a up type veth peer name far-a", "link set dev far-a up")
			socket, err := nl.Subscribe(unix.NETLINK_ROUTE)
			Must(b, err)
			defer socket.Close()
			k := &Kernel{writer: writer{NetlinkSocket: socket}, ipv6: true, want: map[netip.Prefix]entry{}}
			place, took := placement{table: MainTable}, map[string]time.Duration{}
			timed := func(name string, work func()) {
				start := time.Now()
				work()
				took[name] += time.Since(start)
			}
			var prefixes []netip.Prefix
			var commands []string
			for n := range count {
				prefixes = append(prefixes, netip.MustParsePrefix(fmt.Sprintf(kind[1], n/256, n%256)))
				commands = append(commands, fmt.Sprint("route add ", prefixes[n], " via inet6 fe80::2 dev a", ours))
			}
			leadOver := func(hop string) {
				due, w := map[netip.Prefix]*way{}, k.wayOf(over(b, site, hop))
				for _, prefix := range prefixes {
					due[prefix] = w
				}
				Must(b, k.reconcile(due, place, false))
			}
			for b.Loop() {
				timed("add", func() { leadOver("fe80::2 a") })
				timed("switch", func() { leadOver("fe80::3 a") })
				timed("audit", func() { Must(b, k.reconcile(nil, place, true)) })
				Equal(b, strings.Count(ip(b, "route show table all proto 151"), "fe80::3"), count)
				Must(b, k.withdrawAll())
				timed("ip", func() { ip(b, commands...) })
				Must(b, k.withdrawAll())
			}
			for name, sum := range took {
				b.ReportMetric(sum.Seconds()*1000/float64(b.N), name+"-ms")
			}
			b.ReportMetric(float64(took["add"])/float64(took["ip"]), "add/ip")
		})
	}
}
