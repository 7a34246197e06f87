package main

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// table returns a quick reader of the first gateway toward each machine.
func (m *machine) table() func() map[int]int {
	var handle *netlink.Handle
	var err error
	m.inside(func() { handle, err = netlink.NewHandle() })
	Must(m.t, err)
	m.t.Cleanup(handle.Close)
	return func() map[int]int {
		routes, _ := handle.RouteList(nil, netlink.FAMILY_V4)
		found := map[int]int{}
		for _, route := range slices.Backward(routes) {
			if to := route.Dst.IP.To4(); to[0] == 192 && route.Gw != nil {
				found[int(to[2])] = int(route.Gw.To4()[3])
			}
		}
		return found
	}
}

func timeUntil(b *testing.B, begin time.Time, holds func() bool) float64 {
	Equal(b, node.SystemClock{}.Wait(b.Context(), 4*time.Minute, holds), true)
	return time.Since(begin).Seconds()
}

// ringTimes runs five routers until all are right, and again after a link goes down.
func ringTimes(b *testing.B, run func(*machine) *process) (start, repair, megabytes float64) {
	const size = 5
	m := ring(b, size)
	var tables []func() map[int]int
	for _, one := range m[1:] {
		tables = append(tables, one.table())
	}
	allRight := func(isRing bool) func() bool {
		return func() bool {
			for from, read := range tables {
				want := map[int]int{}
				for to := range size {
					if up := (isRing && (to-from+size)%size <= size/2) || (!isRing && to > from); up {
						want[to+1] = (from+1)%size + 1
					} else {
						want[to+1] = (from+size-1)%size + 1
					}
				}
				if delete(want, from+1); !maps.Equal(read(), want) {
					return false
				}
			}
			return true
		}
	}
	time.Sleep(2 * time.Second) // The kernel reports link events at most once a second.
	begin := time.Now()
	var routers []*process
	for _, one := range m[1:] {
		routers = append(routers, run(one))
	}
	start = timeUntil(b, begin, allRight(true))
	time.Sleep(6 * time.Second) // BIRD's pause after a triggered update.
	begin = time.Now()
	m[1].sh("ip link set to5 down")
	repair, megabytes = timeUntil(b, begin, allRight(false)), routers[0].residentMB()
	for _, p := range routers {
		p.kill()
	}
	return start, repair, megabytes
}

func BenchmarkDaemonRing(b *testing.B) {
	for b.Loop() {
		birdStart, birdRepair, _ := ringTimes(b, func(m *machine) *process { return m.bird("") })
		b.ReportMetric(birdStart, "s/bird-start")
		b.ReportMetric(birdRepair, "s/bird-repair")
		for _, protocol := range []string{"measured", "ripv2"} {
			start, repair, megabytes := ringTimes(b, func(m *machine) *process { return m.daemon("--protocol", protocol) })
			b.ReportMetric(start, "s/"+protocol+"-start")
			b.ReportMetric(repair, "s/"+protocol+"-repair")
			b.ReportMetric(repair/birdRepair, "×bird/"+protocol)
			b.ReportMetric(megabytes, "MB/"+protocol)
		}
	}
}

// BenchmarkDaemonTable times 10,000 routes from the first RIP packet into the
// kernel, in turns with ip -batch.
func BenchmarkDaemonTable(b *testing.B) {
	const routes, turns = 10_000, 5
	var batch strings.Builder
	var entries []byte
	for i := range routes {
		fmt.Fprintf(&batch, "route add 20.%d.%d.0/24 via 10.0.12.2\n", i/256, i%256)
		entries = append(entries, 0, 2, 0, 0, 20, byte(i/256), byte(i), 0, 255, 255, 255, 0, 0, 0, 0, 0, 0, 0, 0, 1)
	}
	m, file := line(b, 2), writeFile(b, "batch", batch.String())
	neighbor := m[2].dial("10.0.12.2", "10.0.12.1", 520)
	for b.Loop() {
		var ratios, times, sizes []float64
		for range turns {
			begin := time.Now()
			m[1].sh("ip -batch %s", file)
			byIP := time.Since(begin)
			begin = time.Now()
			m[1].sh("ip -batch /dev/null")
			byIP -= time.Since(begin)
			m[1].sh("ip route flush proto boot")

			d := m[1].daemon("--protocol", "ripv2")
			d.logs("is up on to2")
			count := func() (prefixes int) {
				text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/fib_triestat", d.cmd.Process.Pid))
				_, rest, _ := strings.Cut(string(text), "Prefixes:")
				fmt.Sscan(rest, &prefixes)
				return prefixes
			}
			before := count()
			begin = time.Now()
			for chunk := range slices.Chunk(entries, 25*20) {
				neighbor.Write(append([]byte{2, 2, 0, 0}, chunk...))
			}
			took := timeUntil(b, begin, func() bool { return count() >= before+routes })
			ratios, times, sizes = append(ratios, took/byIP.Seconds()), append(times, took), append(sizes, d.residentMB())
			Equal(b, d.say("quit").exitCode(), 0)
			Equal(b, m[1].sh("ip route show proto 151"), "")
		}
		slices.Sort(ratios)
		slices.Sort(times)
		b.ReportMetric(ratios[turns/2], "×ip-batch")
		b.ReportMetric(times[turns/2], "s")
		b.ReportMetric(slices.Max(sizes), "MB")
	}
}
