package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

// briskHello keeps the tests short, and is still long enough for a busy machine.
const briskHello = 300 * time.Millisecond

// calmHello is for tests in which a neighbor must never seem lost.
const calmHello = time.Second

// babelOptions apply to all cables of a machine. The zero value leaves a program its defaults.
type babelOptions struct {
	hello  time.Duration
	key    string
	tunnel bool
	more   string // Further lines, in the program's own language.
}

var brisk = babelOptions{hello: briskHello}

// besideFRR is slower, since FRR keeps losing a neighbor whose Hellos are brisk.
var besideFRR = babelOptions{hello: calmHello}

// A speaker starts an implementation of Babel that advertises the machine's subnets.
type speaker func(*dualMachine, babelOptions) *process

var (
	ourBabel  speaker = func(m *dualMachine, o babelOptions) *process { return m.ourBabel(o).process }
	babeld    speaker = (*dualMachine).babeld
	birdBabel speaker = (*dualMachine).birdBabel
	frrBabel  speaker = (*dualMachine).frrBabel
)

// run starts the speakers on the machines in turn, and returns the processes by machine number.
func (network dualNetwork) run(o babelOptions, speakers ...speaker) []*process {
	processes := []*process{nil}
	for i, m := range network[1:] {
		processes = append(processes, speakers[i%len(speakers)](m, o))
	}
	return processes
}

// complaint matches what the four programs log about a packet that they cannot read.
var complaint = regexp.MustCompile(`(?im)^.*(couldn't parse|malformed|truncated|no router id|martian|bad (packet|TLV)).*$`)

// speak starts a program whose log must end without a complaint, and is shown if the test fails.
func (m *dualMachine) speak(args ...any) *process {
	m.awaitLinkLocals()
	p := m.start(args...)
	m.t.Cleanup(func() {
		log := p.log.String()
		if found := complaint.FindString(log); found != "" {
			m.t.Errorf("machine %d complains: %s", m.n, found)
		}
		if m.t.Failed() {
			m.t.Logf("the log of machine %d ends:\n%s", m.n, log[max(0, len(log)-2000):])
		}
	})
	return p
}

// restart ends a speaker with a signal, and runs the same command again.
func (m *dualMachine) restart(p *process, signal os.Signal) *process {
	Must(m.t, p.cmd.Process.Signal(signal))
	p.exitCode()
	var args []any
	for _, arg := range p.cmd.Args[len([]string{"ip", "netns", "exec", m.name}):] {
		args = append(args, arg)
	}
	return m.speak(args...)
}

func (m *dualMachine) ourBabel(o babelOptions) *configured {
	c := &configured{m: m.machine, dir: shortDir(m.t), top: "protocol = 'babel'\ncontrol = 'ctl'\n"}
	if o.hello != 0 {
		c.top += fmt.Sprintf("period = %q\n", o.hello)
	}
	cables := onCables
	if o.tunnel {
		cables += "type = 'tunnel'\n"
	}
	if o.key != "" {
		Must(m.t, os.WriteFile(c.path("key"), []byte(o.key), 0o600))
		cables += "key-file = 'key'\n"
	}
	c.write(cables + o.more)
	c.process = m.speak(binary, "daemon", "--config", c.path("c.toml"))
	return c
}

// babeldKey gives babeld the bytes of the text that stands in our key file.
func babeldKey(key string) string { return fmt.Sprintf("key id k type hmac-sha256 value %x\n", key) }

func (m *dualMachine) babeld(o babelOptions) *process {
	needNamespaces(m.t, "babeld")
	// By default it ignores the carrier, and advertises its addresses in place of its subnets,
	// whose routes have protocol 2.
	config := "link-detect true\n" + o.more + "\nredistribute proto 2 allow\nredistribute local deny\n"
	if o.tunnel {
		config += "default type tunnel max-rtt-penalty 150\n"
	}
	if o.key != "" {
		config += babeldKey(o.key) + "default key k\n"
	}
	for _, name := range m.cables() {
		config += "interface " + name + "\n"
	}
	path := writeFile(m.t, "babeld.conf", config)
	args := []any{"babeld", "-c", path, "-I", "", "-S", path + ".state"}
	if o.hello != 0 {
		// Without -M 0, it takes 40 s to return to a mended link, whatever the Hello interval.
		args = append(args, "-h", o.hello.Seconds(), "-H", o.hello.Seconds(), "-M", 0)
	}
	return m.speak(args...)
}

// tellBabeld returns what babeld answers to a line on its socket.
func tellBabeld(t *testing.T, socket, line string) string {
	conn, err := net.Dial("unix", socket)
	Must(t, err)
	defer conn.Close()
	conn.SetDeadline(time.Now().Add(Patience))
	fmt.Fprintln(conn, strings.TrimSpace(line))
	var answer []byte
	greetedAndAnswered := regexp.MustCompile(`(?ms)^ok$.*^ok$`)
	for !greetedAndAnswered.Match(answer) {
		more := make([]byte, 4096)
		size, err := conn.Read(more)
		answer = append(answer, more[:size]...)
		if err != nil {
			t.Fatalf("babeld answers %q with %q: %v", line, answer, err)
		}
	}
	return string(answer)
}

func birdBabelConfig(n int, o babelOptions) string {
	var cables string
	if o.hello != 0 {
		cables += fmt.Sprintf("hello interval %d ms; ", o.hello.Milliseconds())
	}
	if o.key != "" {
		cables += fmt.Sprintf("authentication mac; password %q { algorithm hmac sha256; };", o.key)
	}
	return fmt.Sprintf(`router id 192.168.%d.1;
		log stderr all;
		protocol device {}
		protocol direct { ipv4; ipv6; check link on; }
		protocol kernel { ipv4 { export where source = RTS_BABEL; }; }
		protocol kernel { ipv6 { export where source = RTS_BABEL; }; }
		protocol babel { ipv4 { export all; }; ipv6 { export all; }; interface "to*" { %s }; }
		%s`, n, cables, o.more)
}

func (m *dualMachine) birdBabel(o babelOptions) *process {
	needNamespaces(m.t, "bird")
	return m.speak("bird", "-f", "-s", "bird.ctl", "-c", writeFile(m.t, "bird.conf", birdBabelConfig(m.n, o)))
}

// frrBabel has fixed timers. FRR adds 300 ms to every wait, so at shorter intervals its Hellos count as lost.
func (m *dualMachine) frrBabel(babelOptions) (p *process) {
	const programs = "/usr/lib/frr/"
	needNamespaces(m.t, programs+"babeld", "vtysh")
	dir := shortDir(m.t)
	m.sh("cd %s; touch zebra.conf babeld.conf vtysh.conf; chown -R frr:frr .", dir)
	for _, name := range []string{"zebra", "babeld"} {
		// Only this process sees the mounts, which take FRR's state, sockets and crash logs. -P 0 opens no TCP port.
		p = m.speak("sh", "-ec", fmt.Sprintf(`mount --bind %s /var/tmp; mount -t tmpfs none /run; mkdir /run/frr; mount --bind %[1]s /run/frr
			exec %s%s -P 0 -f %[1]s/%[3]s.conf --log stdout >&2`, dir, programs, name))
		p.await(name+" to start", func() bool {
			_, err := os.Stat(filepath.Join(dir, name+".vty"))
			return err == nil
		})
	}
	configure := func(commands ...string) {
		m.sh("VTYSH_HISTFILE=/dev/null vtysh --config_dir %s --vty_socket %[1]s -c configure -c '%s'", dir, strings.Join(commands, "' -c '"))
	}
	// With `network` in its file, FRR 8.4.4 fails to join the multicast group.
	configure("router babel", "babel smoothing-half-life 0", "babel resend-delay 500", "redistribute ipv4 connected", "redistribute ipv6 connected")
	time.Sleep(300 * time.Millisecond) // For 200 ms its router ID is zero, which no update may have. It shows that nowhere.
	for _, name := range m.cables() {
		configure("interface "+name, "babel wired", "babel hello-interval 1000", "babel update-interval 4000", "router babel", "network "+name)
	}
	// Told twice that an interface is up, FRR fails to join the group again, and gives the interface up (FRRouting/frr#13569).
	failedJoin, mended := regexp.MustCompile(`IPV6_JOIN_GROUP\) on interface '(\w+)'`), 0
	m.tend = func() {
		for _, found := range failedJoin.FindAllStringSubmatch(p.log.String(), -1)[mended:] {
			configure("router babel", "no network "+found[1], "network "+found[1])
			mended++
		}
	}
	return p
}
