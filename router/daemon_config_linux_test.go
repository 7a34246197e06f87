package main

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

// configured is a daemon that runs from a file.
type configured struct {
	*process
	m        *machine
	dir, top string
}

const onCables = "[[interface]]\nname = 'to*'\n"
const passiveLAN = "\n[[interface]]\nname = 'lan'\npassive = true\n"

// shortDir is open to all, and short enough for the path of a socket.
func shortDir(t testing.TB) string {
	dir, err := os.MkdirTemp("", "ctl")
	Must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	Must(t, os.Chmod(dir, 0o755))
	return dir
}

// configure starts a daemon whose period is so long that only triggered updates count.
func (m *machine) configure(protocolFlag, text string, environment ...any) *configured {
	return m.configureEvery(10*time.Minute, protocolFlag, text, environment...)
}

func (m *machine) configureEvery(period time.Duration, protocolFlag, text string, environment ...any) *configured {
	c := &configured{m: m, dir: shortDir(m.t)}
	c.top = fmt.Sprintf("protocol = %q\ncontrol = 'ctl'\nperiod = %q\n", strings.TrimPrefix(protocolFlag, "--protocol="), period)
	c.write(text)
	c.process = m.start(append(append([]any{"env"}, environment...), binary, "daemon", "--config", c.path("c.toml"))...)
	c.await("the control socket", func() bool { return start(m.t, "ctl", "--control", c.path("ctl"), "stats").exitCode() == 0 })
	return c
}

func (c *configured) path(name string) string { return filepath.Join(c.dir, name) }

func (c *configured) write(text string) {
	Must(c.m.t, os.WriteFile(c.path("c.toml"), []byte(c.top+text+passiveLAN), 0o600))
}

func (c *configured) startCtl(args ...any) *process {
	return start(c.t, append([]any{"ctl", "--control", c.path("ctl")}, args...)...)
}

func (c *configured) ctl(code int, args ...any) string {
	c.t.Helper()
	p := c.startCtl(args...)
	if p.exitCode() != code {
		c.t.Fatalf("ctl %v did not exit with %d:\n%s%s", args, code, &p.out, &p.log)
	}
	return p.out.String() + p.log.String()
}

func (c *configured) reloadWith(text string) {
	c.t.Helper()
	c.write(text)
	Contains(c.t, c.ctl(0, "reload"), "reloaded ")
}

// monitorRoutes returns a function that gives the kernel's changes to our routes since its last call.
func (m *machine) monitorRoutes() func() []string {
	monitor, marks, seen := m.start("ip", "-4", "monitor", "route"), 0, 0
	since := func() (changes []string) {
		marks++
		mark := fmt.Sprintf("198.18.0.%d", marks)
		monitor.await(mark, func() bool {
			m.sh("ip route add blackhole %s; ip route del blackhole %[1]s", mark)
			return strings.Contains(monitor.out.String(), mark+" ")
		})
		text := monitor.out.String()
		for line := range strings.Lines(text[seen:]) {
			if strings.Contains(line, "proto 151") {
				before, _, _ := strings.Cut(line, " dev ")
				changes = append(changes, before)
			}
		}
		seen = len(text)
		return changes
	}
	since()
	return since
}

func TestAReloadTouchesOnlyTheRoutesThatChange(t *testing.T) {
	underBoth(t, func(t *testing.T, protocol string) {
		m := line(t, 3)
		key := writeFile(t, "key", "1: the first secret key")
		keyed := onCables + fmt.Sprintf("key-file = %q\n", key)
		first, middle := m[1].configure(protocol, keyed), m[2].configure(protocol, keyed)
		last := m[3].configure(protocol, keyed)
		m[1].routes(3, "10.0.12.2")
		m[2].routes(1, "10.0.12.1")
		m[3].routes(1, "10.0.23.2")
		atFirst, atMiddle := m[1].monitorRoutes(), m[2].monitorRoutes()

		for _, keys := range []string{"1: the first secret key\n2: the second secret key", "2: the second secret key\n1: the first secret key", "2: the second secret key"} {
			Must(t, os.WriteFile(key, []byte(keys), 0o600))
			for _, c := range []*configured{first, middle, last} {
				c.reloadWith("timeout = 5000\n" + keyed + "cost = 2\naccept = ['0.0.0.0/0+']")
			}
		}
		last.write("announce = ['192.168.77.0/24']\n" + keyed)
		Must(t, last.cmd.Process.Signal(syscall.SIGHUP))
		m[1].routes(77, "10.0.12.2")
		Equal(t, atFirst(), []string{"192.168.77.0/24 via 10.0.12.2"})
		Equal(t, atMiddle(), []string{"192.168.77.0/24 via 10.0.23.3"})

		first.reloadWith(keyed + "accept = ['!192.168.3.0/24', '0.0.0.0/0+']")
		m[1].routes(3, "")
		Equal(t, atFirst(), []string{"Deleted 192.168.3.0/24 via 10.0.12.2"})
		Contains(t, first.ctl(0, "why", "192.168.3.0/24"), "no route", "the accept list refuses it by !192.168.3.0/24")
		Contains(t, first.ctl(0, "why", "192.168.77.9", "--json"), `{"prefix":"192.168.77.0/24","own":null,"offers":[{"via":"10.0.12.2","interface":"to2"`, `"chosen":true`)

		// The new key is really in use: a neighbor that has only the old one is refused.
		Must(t, os.WriteFile(key, []byte("1: the first secret key"), 0o600))
		last.reloadWith("announce = ['192.168.78.0/24']\n" + keyed)
		middle.logs("from 10.0.23.3")
		Equal(t, m[2].gateways(78), "")
	})
}

func TestTheKernelDoesNotSeeAReloadHalfDone(t *testing.T) {
	t.Parallel()
	m := ring(t, 4)
	first := m[1].configure("ripv2", onCables)
	m[2].configure("ripv2", onCables)
	m[4].configure("ripv2", onCables)
	m[3].configure("ripv2", onCables)
	m[1].routes(3, "10.0.12.2 10.0.14.4")
	watch := first.startCtl("watch")
	watch.prints("watching")
	first.reloadWith(onCables + "cost = 5") // With one link at 5 and the other still at 1, one next hop would go.
	watch.prints("route to 192.168.3.0/24: hops 7 via 10.0.12.2, 10.0.14.4\n")
	Equal(t, strings.Count(watch.out.String(), "192.168.3.0/24"), 1)
}

// scrape returns the metrics of a daemon that serves them at 127.0.0.1:9151.
func (m *machine) scrape() string {
	var conn net.Conn
	var err error
	m.inside(func() { conn, err = net.Dial("tcp", "127.0.0.1:9151") })
	Must(m.t, err)
	defer conn.Close()
	io.WriteString(conn, "GET /metrics HTTP/1.0\r\n\r\n")
	answer, _ := io.ReadAll(conn)
	return string(answer)
}

func TestABadFileLeavesTheOldConfig(t *testing.T) {
	t.Parallel()
	m := line(t, 2)
	const metrics = "metrics = '127.0.0.1:9151'\n"
	first := m[1].configure("measured", metrics+"announce = ['192.168.77.0/24']\n"+onCables+"cost = 2")
	m[2].configure("measured", onCables)
	m[1].routes(2, "10.0.12.2")
	before := first.ctl(0, "interfaces", "--json")
	Contains(t, before, `"to2":{"state":"up","match":"to*","addresses":["10.0.12.1/24"],"cost":2,"neighbors":1,`, `"lan":{"state":"passive"`)
	for text, cause := range map[string]string{
		metrics + onCables + "cots = 3":          `c.toml:7: unknown key "cots"; did you mean "cost"?`,
		metrics + onCables + "key-file = 'none'": "c.toml:7: key-file: ",
		onCables:                                 "metrics has changed, which needs a restart",
	} {
		first.write(text)
		Must(t, first.cmd.Process.Signal(syscall.SIGHUP))
		first.logs(cause)
		Contains(t, first.ctl(2, "reload"), cause, "the old config stays")
	}
	Equal(t, first.ctl(0, "interfaces", "--json"), before)
	Contains(t, first.ctl(0, "why", "192.168.77.0/24"), "originated here")
	Contains(t, first.ctl(2, "why", "fd00::1"), "fd00::1 is IPv6, which measured does not route")

	Contains(t, m[1].scrape(), "\nudprip_config_last_reload_successful 0\n", `udprip_config_reloads_total{result="failure"} 6`,
		`udprip_routes{origin="learned"} 1`, `udprip_routes{origin="connected"} 2`, `udprip_routes{origin="originated"} 1`,
		`udprip_neighbors{interface="to2"} 1`, `udprip_link_loss_ratio{interface="to2",neighbor="10.0.12.2"} 0`, `udprip_packets_dropped_total{cause="malformed"} 0`)
}

func TestTheControlSocketIsClosedToOthers(t *testing.T) {
	t.Parallel()
	needNamespaces(t, "setpriv")
	m := line(t, 1)[1]
	dir := shortDir(t)
	m.sh("cp %s %s/router; chmod 755 %[2]s/router", binary, dir) // The stranger must reach the program.
	d := m.start("sh", "-c", fmt.Sprintf("umask 0; exec %s daemon r1 --interfaces lan --control %s/ctl", binary, dir))
	d.logs("is up on lan")
	stranger := m.start("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", dir+"/router", "ctl", "--control", dir+"/ctl", "routes")
	Equal(t, stranger.exitCode(), 1)
	Contains(t, stranger.log.String(), "no permission", "use sudo")

	owner := start(t, "ctl", "--control", dir+"/ctl")
	owner.answers("routes --json", "192.168.1.0/24")
	owner.say("reload").logs("started with flags")
	Equal(t, owner.say("quit").exitCode(), 0)
	d.answers("routes --json", "192.168.1.0/24")
	Must(t, d.cmd.Process.Signal(syscall.SIGHUP)) // Without a config, it stops the daemon.
	Equal(t, d.exitCode(), 0)
	_, err := os.Stat(dir + "/ctl")
	Equal(t, os.IsNotExist(err), true)
}

func TestAStalledClientNeverDelaysRouting(t *testing.T) {
	t.Parallel()
	m := line(t, 2)
	first := m[1].configure("ripv2", onCables)
	stall := func(command string) net.Conn {
		conn, err := net.Dial("unix", first.path("ctl"))
		Must(t, err)
		t.Cleanup(func() { conn.Close() })
		fmt.Fprintf(conn, `{"command":%q}`, command)
		_, err = conn.Read(make([]byte, 1))
		Must(t, err)
		return conn
	}
	stall("watch --json")
	var many []string // Their lines are several times what a socket holds.
	for i := range 8000 {
		many = append(many, fmt.Sprintf("'172.16.%d.%d/32'", i/250, i%250))
	}
	announce := "announce = [" + strings.Join(many, ",")
	first.reloadWith(announce + "]\n" + onCables)
	table := stall("routes --json")

	m[2].configure("ripv2", onCables+"accept = []")
	m[1].routes(2, "10.0.12.2")
	m[2].sh("ip link set lan down")
	m[1].routes(2, "")
	answer, _ := io.ReadAll(table)
	Equal(t, strings.Count(string(answer), "/32"), len(many))
}

func TestEachNamespaceHasItsOwnDefaultSocket(t *testing.T) {
	t.Parallel()
	_, err := os.Stat("/proc/1/net/dev")
	Need(t, err == nil, "the right to see the first process")
	m, run := line(t, 3), shortDir(t)
	file := writeFile(t, "c.toml", passiveLAN)
	router := func(m *machine, args string) *process { // The mount stays within `ip netns exec`.
		return m.start("sh", "-ec", fmt.Sprintf("mount --bind %s /run; exec %s %s", run, binary, args))
	}
	router(m[3], "daemon r3 --interfaces lan").logs("is up on lan")
	made, _ := os.ReadDir(run)
	Equal(t, len(made), 0)
	for _, one := range m[1:3] {
		router(one, "daemon --config "+file).logs("is up on lan")
	}
	for _, one := range m[1:3] {
		router(one, "ctl routes").prints(fmt.Sprintf("192.168.%d.0/24", one.n))
	}
	absent := router(m[3], "ctl routes")
	Equal(t, absent.exitCode(), 1)
	Contains(t, absent.log.String(), "no daemon listens at /run/udprip/control")
}

func TestSystemdIsToldOfEachState(t *testing.T) {
	t.Parallel()
	m, path := line(t, 1)[1], filepath.Join(shortDir(t), "notify")
	systemd, err := net.ListenPacket("unixgram", path)
	Must(t, err)
	defer systemd.Close()
	hears := func(state string) {
		t.Helper()
		buffer := make([]byte, 200)
		systemd.SetReadDeadline(time.Now().Add(Patience))
		size, _, err := systemd.ReadFrom(buffer)
		Must(t, err)
		Contains(t, string(buffer[:size]), state)
	}
	d := m.configure("ripv2", "", "NOTIFY_SOCKET="+path, "WATCHDOG_USEC=3600000000")
	hears("READY=1")
	hears("WATCHDOG=1")
	d.reloadWith("")
	hears("RELOADING=1\nMONOTONIC_USEC=")
	hears("READY=1")
	Must(t, d.cmd.Process.Signal(syscall.SIGTERM))
	hears("STOPPING=1")
	Equal(t, d.exitCode(), 0)
}

func TestPassiveTakesAListAndWinsOverInterfaces(t *testing.T) {
	t.Parallel()
	m := line(t, 3)
	m[1].daemon()
	m[3].daemon()
	d := m[2].start(binary, "daemon", "r2", "--interfaces", "to1", "to3", "--passive", "lan", "to3")
	m[2].routes(1, "10.0.12.1")
	m[1].routes(2, "10.0.12.2")
	Contains(t, d.ask("interfaces --json"), `"to3":{"state":"passive"`, `"lan":{"state":"passive"`, `"to1":{"state":"up"`)
	Equal(t, m[2].gateways(3)+m[3].gateways(2), "")
}

func TestCheckOnlyReadsAndFlagsDoNotMixWithAConfig(t *testing.T) {
	t.Parallel()
	good, bad := writeFile(t, "good.toml", "id = 'a'\n"+onCables), writeFile(t, "bad.toml", onCables+"cots = 1")
	for _, c := range []struct {
		args []any
		code int
		says string
	}{
		{[]any{"--config", good}, 0, "good.toml is good: a routes by measured on to*"},
		{[]any{"--config", bad}, 2, `bad.toml:3: unknown key "cots"; did you mean "cost"?`},
		{[]any{"--config", good, "--period", 1}, 2, "--period does not go with --config; in the file, write the key period"},
		{[]any{"--config", good, "--interfaces", "lan"}, 2, "--interfaces does not go with --config"},
		{[]any{"--config", good, "r1"}, 2, `"r1" does not go with --config`},
		{[]any{"r1", "--interfaces", "lan"}, 2, "--check needs --config"},
	} {
		p := start(t, append([]any{"daemon", "--check"}, c.args...)...)
		Equal(t, p.exitCode(), c.code)
		Contains(t, p.out.String()+p.log.String(), c.says)
	}
}
