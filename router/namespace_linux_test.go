package main

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/vishvananda/netns"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// machine is a network namespace. Number n has the subnet 192.168.n.0/24.
type machine struct {
	t          testing.TB
	name       string
	n          int
	interfaces []string
}

var machinesMade atomic.Int32

func needNamespaces(t testing.TB, programs ...string) {
	Need(t, os.Geteuid() == 0, "root")
	for _, program := range append(programs, "ip", "ping", "unshare") {
		_, err := exec.LookPath(program)
		Need(t, err == nil, program)
	}
	Need(t, exec.Command("unshare", "--net", "--mount", "true").Run() == nil, "the right to make namespaces")
}

// line returns machines that are numbered from 1, each cabled to the one before.
func line(t testing.TB, count int) []*machine {
	needNamespaces(t)
	all := []*machine{nil}
	for n := 1; n <= count; n++ {
		m := &machine{t, fmt.Sprintf("udprip-test%d-%d", os.Getpid(), machinesMade.Add(1)), n, []string{"lan"}}
		Must(t, exec.Command("ip", "netns", "add", m.name).Run())
		t.Cleanup(func() { exec.Command("ip", "netns", "delete", m.name).Run() })
		m.sh("echo 1 > /proc/sys/net/ipv4/ip_forward; echo 0 | tee /proc/sys/net/ipv4/conf/*/rp_filter; ip link set lo up")
		m.sh("ip link add lan up type veth peer name far; ip link set far up; ip address add 192.168.%d.1/24 dev lan", n)
		if all = append(all, m); n > 1 {
			cable(all[n-1], m)
		}
	}
	return all
}

func ring(t testing.TB, count int) []*machine {
	all := line(t, count)
	cable(all[1], all[count])
	return all
}

// cable joins 1 and 2 as 10.0.12.1 on "to2", and 10.0.12.2 on "to1".
func cable(a, b *machine) {
	a.sh("ip link add to%d type veth peer name to%d netns %s", b.n, a.n, b.name)
	for from, to := range map[*machine]*machine{a: b, b: a} {
		name := fmt.Sprint("to", to.n)
		from.sh("ip address add 10.0.%d%d.%d/24 dev %s; ip link set %[4]s up", a.n, b.n, from.n, name)
		if !slices.Contains(from.interfaces, name) {
			from.interfaces = append(from.interfaces, name)
		}
	}
}

func (m *machine) command(script string) *exec.Cmd {
	return exec.Command("ip", "netns", "exec", m.name, "sh", "-ec", script)
}

func (m *machine) sh(format string, args ...any) string {
	m.t.Helper()
	out, err := m.command(fmt.Sprintf(format, args...)).CombinedOutput()
	if err != nil {
		m.t.Fatalf("%s: %v\n%s", format, err, out)
	}
	return string(out)
}

func (m *machine) start(args ...any) *process {
	p := prepare(m.t, append([]any{"netns", "exec", m.name}, args...)...)
	p.cmd.Path, _ = exec.LookPath("ip")
	p.cmd.Args[0] = "ip"
	return p.start()
}

func (m *machine) daemon(flags ...any) *process {
	args := []any{binary, "daemon", fmt.Sprint("r", m.n), "--interfaces"}
	for _, name := range m.interfaces {
		args = append(args, name)
	}
	return m.start(append(args, flags...)...)
}

// bird runs BIRD's RIP, with these options on every cable.
func (m *machine) bird(options string) *process {
	needNamespaces(m.t, "bird")
	config := writeFile(m.t, "bird.conf", fmt.Sprintf(`router id 192.168.%d.1;
		protocol device {}
		protocol direct { ipv4; check link on; }
		protocol kernel { ipv4 { export where source = RTS_RIP; }; merge paths on; }
		protocol rip { ipv4 { import all; export all; }; interface "to*" { %s }; }`, m.n, options))
	return m.start("bird", "-f", "-c", config, "-s", "bird.ctl")
}

// inside makes sockets that stay in the namespace.
func (m *machine) inside(open func()) {
	runtime.LockOSThread()
	home, err := netns.Get()
	Must(m.t, err)
	defer home.Close()
	there, err := netns.GetFromName(m.name)
	Must(m.t, err)
	defer there.Close()
	Must(m.t, netns.Set(there))
	open()
	Must(m.t, netns.Set(home))
	runtime.UnlockOSThread()
}

func (m *machine) dial(from, to string, port int) (conn *net.UDPConn) {
	var err error
	m.inside(func() {
		conn, err = net.DialUDP("udp4", &net.UDPAddr{IP: net.ParseIP(from), Port: port}, &net.UDPAddr{IP: net.ParseIP(to), Port: port})
	})
	Must(m.t, err)
	m.t.Cleanup(func() { conn.Close() })
	return conn
}

// gateways lists the next hops of the kernel's routes to machine n's subnet.
func (m *machine) gateways(n int) string {
	type hop struct{ Gateway string }
	var routes []struct {
		hop
		Nexthops []hop
	}
	Must(m.t, json.Unmarshal([]byte(m.sh("ip -json route show 192.168.%d.0/24", n)), &routes))
	var all []string
	for _, route := range routes {
		for _, hop := range append(route.Nexthops, route.hop) {
			all = append(all, hop.Gateway)
		}
	}
	slices.Sort(all)
	return strings.TrimSpace(strings.Join(all, " "))
}

func (m *machine) routes(n int, gateways string) {
	m.t.Helper()
	if !(node.SystemClock{}).Wait(m.t.Context(), Patience, func() bool { return m.gateways(n) == gateways }) {
		m.t.Fatalf("%d does not route to %d via %q:\n%s", m.n, n, gateways, m.sh("ip route"))
	}
}

func (m *machine) pings(n int) {
	m.t.Helper()
	Eventually(m.t, "a ping", func() bool {
		return m.command(fmt.Sprintf("ping -c 1 -W 0.2 -I 192.168.%d.1 192.168.%d.1", m.n, n)).Run() == nil
	})
}
