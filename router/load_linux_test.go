package main

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"udprip/internal/node"
	. "udprip/internal/testkit"
	"udprip/internal/transport"
)

var dataFor3 = []byte(expand(`{"type":"data","source":"@2","destination":"@3","payload":"` + strings.Repeat("x", 64) + `"}`))

func socket(t testing.TB, n int, port uint16) *transport.UDP {
	u, err := transport.ListenUDP(netip.MustParseAddrPort(expand(fmt.Sprint("@", n, ":", port))), func(error) {})
	Must(t, err)
	t.Cleanup(func() { u.Close() })
	return u
}

// With RELAY_TO set, the test binary is the bare relay of BenchmarkForwarding.
func init() {
	if to, err := netip.ParseAddrPort(os.Getenv("RELAY_TO")); err == nil {
		log.Fatal(relay(to))
	}
}

func relay(to netip.AddrPort) error {
	u, err := transport.ListenUDP(netip.AddrPortFrom(to.Addr().Next(), to.Port()), func(error) {})
	if err != nil {
		return err
	}
	fmt.Println("ready")
	return u.Serve(func(batch []node.Packet) {
		for _, datagram := range batch {
			u.Send(node.Packet{Addr: to, Data: datagram.Data})
		}
		u.Flush()
	})
}

func (p *process) cpuTime() (total time.Duration) {
	tasks, err := os.ReadDir(fmt.Sprintf("/proc/%d/task", p.cmd.Process.Pid))
	Must(p.t, err)
	for _, task := range tasks {
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/task/%s/schedstat", p.cmd.Process.Pid, task.Name()))
		var running time.Duration
		fmt.Sscan(string(text), &running)
		total += running
	}
	return total
}

func (p *process) residentMB() float64 {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	Must(p.t, err)
	_, rest, _ := strings.Cut(string(text), "VmRSS:")
	kB, err := strconv.ParseFloat(strings.Fields(rest)[0], 64)
	Must(p.t, err)
	return kB * 1024 / 1e6
}

// BenchmarkForwarding keeps 128 messages in flight through a router and through
// a bare relay, in turns. It fails if one is lost.
func BenchmarkForwarding(b *testing.B) {
	const inFlight, messages, turns = 128, 200_000, 9
	port := FreePort(b)
	ends := socket(b, 3, port)
	router := start(b, "@1", 600, port).say("add @3 1")
	router.answers("routes --json", "@3")
	relay := prepare(b)
	relay.cmd.Path, _ = os.Executable()
	relay.cmd.Env = []string{"RELAY_TO=" + ends.Local(0, netip.AddrPort{}).String()}
	relay.start().prints("ready")

	var mu sync.Mutex
	var through netip.AddrPort
	var unsent, missing int
	done := make(chan bool)
	send := func(count int) {
		for ; count > 0 && unsent > 0; count, unsent = count-1, unsent-1 {
			ends.Send(node.Packet{Addr: through, Data: dataFor3})
		}
		ends.Flush()
	}
	go ends.Serve(func(batch []node.Packet) {
		mu.Lock()
		defer mu.Unlock()
		batch = slices.DeleteFunc(batch, func(d node.Packet) bool { return len(d.Data) != len(dataFor3) })
		send(len(batch))
		if missing -= len(batch); missing == 0 && len(batch) > 0 {
			done <- true
		}
	})
	turn := func(n int, p *process) (rate, cpu float64) {
		begin, used := time.Now(), p.cpuTime()
		mu.Lock()
		through, unsent, missing = netip.MustParseAddrPort(expand(fmt.Sprint("@", n, ":", port))), messages, messages
		send(inFlight)
		mu.Unlock()
		select {
		case <-done:
		case <-time.After(Patience):
			b.Fatal("a message was lost")
		}
		return messages / time.Since(begin).Seconds(), (p.cpuTime() - used).Seconds()
	}
	for b.Loop() {
		var rates, ratios, cpuRatios []float64
		for range turns {
			bare, bareCPU := turn(4, relay)
			ours, ourCPU := turn(1, router)
			rates, ratios, cpuRatios = append(rates, ours), append(ratios, ours/bare), append(cpuRatios, bareCPU/ourCPU)
		}
		for unit, values := range map[string][]float64{"messages/s": rates, "×relay": ratios, "×relay/cpu": cpuRatios} {
			slices.Sort(values)
			b.ReportMetric(values[turns/2], unit)
		}
	}
}

// BenchmarkIdle measures a router with 1,000 routes, which it tells a loop-free
// and a plain neighbor of.
func BenchmarkIdle(b *testing.B) {
	const periods = 10
	port := FreePort(b)
	neighbor := newPeer(b, "@2", port)
	start(b, "@4", 1, port).say("add @1 1")
	router := start(b, "@1", 1, port).say("add @2 1", "add @3 1", "add @4 1")
	var offers []string
	for n := range 1000 {
		offers = append(offers, fmt.Sprintf(`"10.0.%d.%d": 1`, n/250, 1+n%250))
	}
	neighbor.receive("update")
	for b.Loop() {
		begin, used := time.Now(), router.cpuTime()
		for range periods {
			neighbor.send(pythonUpdate("@2", strings.Join(offers, ", ")))
			neighbor.send(pythonUpdate("@3", ""))
			time.Sleep(time.Second)
		}
		b.ReportMetric(100*(router.cpuTime()-used).Seconds()/time.Since(begin).Seconds(), "%core")
		b.ReportMetric(router.residentMB(), "MB")
		Contains(b, router.ask("routes --json"), "10.0.3.250")
	}
}

func TestAnUpdateGetsThroughAFullQueue(t *testing.T) {
	router, neighbor := beside(t)
	flooder := socket(t, 7, neighbor.router.Port())
	likeControl := []byte(expand(`{"type":"data","source":"@2","destination":"@3","payload":"hello"}`))
	fill := func() {
		Must(t, router.cmd.Process.Signal(syscall.SIGSTOP))
		for range 40_000 {
			flooder.Send(node.Packet{Addr: neighbor.router, Data: likeControl})
		}
		flooder.Flush()
	}
	// The shield goes up at the first backlog that the router reads in full batches.
	fill()
	Must(t, router.cmd.Process.Signal(syscall.SIGCONT))
	// The second socket shows before its filter is attached, but the router reads on only after that.
	router.await("two sockets with empty queues", func() bool {
		sockets, _ := os.ReadFile("/proc/net/udp")
		return strings.Count(string(sockets), fmt.Sprintf("0101007F:%04X 00000000:0000 07 00000000:00000000", neighbor.router.Port())) == 2
	})
	router.ask("stats --json")
	fill()
	neighbor.send(pythonUpdate("@2", `"@9": 1`))
	Must(t, router.cmd.Process.Signal(syscall.SIGCONT))
	router.answers("routes --json", "@9")
	refused(t, 1, "is in use", "@1", 1, neighbor.router.Port())
}

// nextUpdate returns the kernel's time of its arrival, for a flood delays the test too.
func (p *peer) nextUpdate() time.Time {
	p.receive("update")
	raw, err := p.conn.SyscallConn()
	Must(p.t, err)
	var stamp syscall.Timeval
	raw.Control(func(fd uintptr) {
		syscall.Syscall(syscall.SYS_IOCTL, fd, syscall.SIOCGSTAMP, uintptr(unsafe.Pointer(&stamp)))
	})
	return time.Unix(stamp.Unix())
}

// BenchmarkFlood floods a router from two threads for 50 periods. It fails if a
// neighbor expires.
func BenchmarkFlood(b *testing.B) {
	const period, periods = 100 * time.Millisecond, 50
	port := FreePort(b)
	neighbor := newPeer(b, "@2", port)
	socket(b, 3, port)
	router := start(b, "@1", period, port, "-v").say("add @2 1", "add @3 1")
	neighbor.nextUpdate() // The first call turns the stamps on.
	ctx, stop := context.WithCancel(b.Context())
	var flooding sync.WaitGroup
	var offered atomic.Int64
	for n := 7; n < 9; n++ {
		flooder := socket(b, n, port)
		flooding.Go(func() {
			for ; ctx.Err() == nil; offered.Add(1) {
				flooder.Send(node.Packet{Addr: neighbor.router, Data: dataFor3})
			}
		})
	}
	for b.Loop() {
		var longestGap, slowestShell time.Duration
		begin := time.Now()
		for arrived := neighbor.nextUpdate(); time.Since(begin) < periods*period; {
			asked, before := time.Now(), arrived
			neighbor.send(pythonUpdate("@2", ""))
			neighbor.send(pythonUpdate("@3", ""))
			router.ask("neighbors --json")
			slowestShell = max(slowestShell, time.Since(asked))
			arrived = neighbor.nextUpdate()
			longestGap = max(longestGap, arrived.Sub(before))
		}
		var forwarded float64
		_, rest, _ := strings.Cut(router.ask("stats --json"), `"forwarded":`)
		fmt.Sscanf(rest, "%g", &forwarded)
		b.ReportMetric(float64(offered.Load())/forwarded, "×overload")
		b.ReportMetric(longestGap.Seconds()/period.Seconds(), "periods/longest-gap")
		b.ReportMetric(slowestShell.Seconds()*1000, "ms/slowest-command")
		Equal(b, strings.Contains(router.log.String(), "is down"), false)
	}
	stop()
	flooding.Wait()
}
