package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "udprip/internal/testkit"
)

func underBoth(t *testing.T, test func(t *testing.T, protocol string)) {
	t.Parallel()
	for _, protocol := range []string{"measured", "ripv2"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			test(t, "--protocol="+protocol)
		})
	}
}

func daemons(m []*machine, flags ...any) []*process {
	all := []*process{nil}
	for _, one := range m[1:] {
		all = append(all, one.daemon(flags...))
	}
	return all
}

// With so long a period, only triggered updates can pass this test.
func TestTheDaemonFollowsLinksAndAddresses(t *testing.T) {
	underBoth(t, func(t *testing.T, protocol string) {
		m := ring(t, 5)
		d := daemons(m, protocol, "--period", 600)
		m[1].routes(3, "10.0.12.2")
		m[1].pings(3)
		d[1].answers("routes --json", `"via":["10.0.12.2"],"interfaces":["to2"]`)
		d[1].answers("neighbors --json", `"10.0.15.5":{"interface":"to5"`)
		for _, step := range [][2]string{{"ip link set to1 down", "ip link set to1 up"}, {"ip link delete to1", ""}} {
			m[2].sh("%s", step[0])
			m[1].routes(3, "10.0.15.5")
			m[1].pings(2)
			if m[2].sh("%s", step[1]); step[1] == "" {
				cable(m[1], m[2])
			}
			m[1].routes(3, "10.0.12.2")
		}
		m[3].sh("ip address flush dev lan; ip address add 192.168.9.1/24 dev lan")
		m[1].routes(3, "")
		m[1].routes(9, "10.0.12.2")

		d[2].kill()
		m[2].sh("ip route flush proto 151")
		d[2] = m[2].daemon(protocol, "--period", 600)
		m[2].routes(5, "10.0.12.1")
		m[2].routes(9, "10.0.23.3") // It can withdraw only what it has learned again.
		Must(t, d[2].cmd.Process.Signal(syscall.SIGTERM))
		Equal(t, d[2].exitCode(), 0)
		Equal(t, m[2].sh("ip route show proto 151"), "")
		m[1].routes(9, "10.0.15.5")
		Equal(t, strings.Contains(d[1].log.String()+d[2].log.String(), "cannot"), false)
	})
}

func TestAKilledDaemonIsRoutedAroundAndSweptUpAfter(t *testing.T) {
	underBoth(t, func(t *testing.T, protocol string) {
		m := ring(t, 5)
		d := daemons(m, protocol, "--period", 0.2, "--key-file", writeFile(t, "k", "0123456789abcdef"))
		m[1].routes(3, "10.0.12.2")
		m[2].routes(4, "10.0.23.3")
		d[2].kill()
		m[1].routes(3, "10.0.15.5")
		m[1].pings(3)
		Equal(t, m[2].gateways(4), "10.0.23.3")
		for _, n := range []int{3, 4, 5, 1} { // The last to notice the silence tells the others.
			m[n].routes(2, "")
		}
		keyless := m[2].daemon(protocol)
		m[2].routes(4, "")
		keyless.logs("dropped a packet from 10.0.12.1")
		Equal(t, m[1].gateways(2), "")
	})
}

func TestForeignRoutesAreLeftAloneAndOursPutBack(t *testing.T) {
	underBoth(t, func(t *testing.T, protocol string) {
		m := ring(t, 3)
		m[1].sh("ip route add 192.168.2.0/24 via 192.168.1.7 metric 55151; ip route add 192.168.2.0/24 via 192.168.1.8")
		before := m[1].sh("ip route show proto boot")
		d := daemons(m, protocol, "--period", 600)
		m[1].routes(2, "10.0.12.2 192.168.1.7 192.168.1.8")
		m[1].sh("ip link set to2 down")
		m[1].routes(2, "10.0.13.3 192.168.1.7 192.168.1.8")
		m[1].sh("ip route flush proto 151")
		m[1].routes(3, "10.0.13.3")
		m[1].sh("ip route replace 192.168.3.0/24 via 192.168.1.9 metric 55151 proto static")
		m[1].routes(3, "10.0.13.3 192.168.1.9")
		Equal(t, d[1].say("quit").exitCode(), 0)
		Equal(t, m[1].sh("ip route show proto boot"), before)
		Equal(t, m[1].gateways(3), "192.168.1.9")
		Equal(t, m[1].sh("ip route show proto 151"), "")
	})
}

func TestTheLossyPathIsAvoided(t *testing.T) {
	t.Parallel()
	needNamespaces(t, "nft")
	m := ring(t, 4)
	daemons(m, "--period", 0.3, "--timeout", 60)
	for _, c := range []struct {
		lossy int
		other string
	}{{2, "10.0.14.4"}, {4, "10.0.12.2"}} {
		m[3].sh(`nft 'flush ruleset; table ip t { chain c { type filter hook input priority 0; iifname to%d numgen inc mod 3 == 0 drop; }; }'`, c.lossy)
		m[1].routes(3, c.other)
	}
}

func TestRIPWorksWithBIRD(t *testing.T) {
	t.Parallel()
	const secret = "8d969eef6ecad3c29a3a629280e686cf0c3f5d5a86aff3ca12020c923adc6c92"
	for name, keyed := range map[string]bool{"open": false, "keyed": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m, flags, options := ring(t, 4), []any{"--protocol", "ripv2", "--period", 2}, "update time 2;"
			if keyed {
				flags = append(flags, "--key-file", writeFile(t, "k", "7: "+secret))
				options += `authentication cryptographic; password "` + secret + `" { id 7; algorithm hmac sha256; };`
			}
			m[3].sh("for n in $(seq 100 160); do ip address add 192.168.$n.1/24 dev lan; done")
			m[2].bird(options)
			m[4].bird(options)
			first := m[1].daemon(flags...)
			m[3].daemon(flags...)
			m[1].routes(3, "10.0.12.2 10.0.14.4")
			m[1].routes(160, "10.0.12.2 10.0.14.4")
			m[2].routes(4, "10.0.12.1 10.0.23.3")
			m[1].pings(3)
			m[2].pings(4)
			m[3].sh("ip link set to2 down")
			m[1].routes(3, "10.0.14.4")
			m[3].sh("ip address del 192.168.160.1/24 dev lan")
			m[1].routes(160, "")
			m[4].routes(160, "")
			Contains(t, first.ask("stats --json"), `"malformed":0,"other_version":0,"unauthentic":0,"bad_entries":0,`)
		})
	}
}

func TestUpdatesCountOnlyOnTheirOwnSubnet(t *testing.T) {
	t.Parallel()
	m := line(t, 2)
	m[2].sh("ip address add 192.168.1.2/32 dev to1")
	m[1].sh("ip address add 10.9.0.1 peer 192.168.7.0/24 dev far")
	d := m[1].daemon("--dry-run")
	d.logs("is up on to2")
	m[2].dial("192.168.1.2", "10.0.12.1", 50000).Write([]byte("\x01\x01192.168.77.0,0,0,0"))
	m[2].dial("10.0.12.2", "10.0.12.1", 50000).Write([]byte("\x01\x01192.168.7.0/25,0,0,0;192.168.2.0,0,0,0"))
	d.prints("\n")
	Equal(t, m[1].gateways(2), "")
	Contains(t, d.ask("stats --json"), `"off_subnet":1,`)
	Equal(t, d.say("quit").exitCode(), 0)
	Contains(t, d.out.String(), "add 192.168.2.0/24 via 10.0.12.2\n", "delete 192.168.2.0/24 via 10.0.12.2\n")
	Equal(t, strings.Contains(d.out.String(), "192.168.7"), false)
}

func TestADaemonThatCannotRunSaysWhatToDo(t *testing.T) {
	t.Parallel()
	needNamespaces(t, "setpriv")
	m := line(t, 1)[1]
	fails := func(code int, message, wrapper, args string) {
		t.Helper()
		p := m.start("sh", "-c", fmt.Sprint("exec ", wrapper, " ", binary, " daemon ", args))
		Equal(t, p.exitCode(), code)
		Contains(t, p.log.String(), message)
	}
	fails(2, "needs an id and interfaces", "", "r1")
	fails(2, "put the router's id before", "", "--interfaces lan far")
	fails(2, "put spaces between", "", "r1 --interfaces lan,far")
	fails(2, "must be longer than the period", "", "r1 --interfaces lan --timeout 5")
	fails(1, "grant CAP_NET_ADMIN", "setpriv --bounding-set=-all", "r1 --interfaces lan")
	fails(1, "grant CAP_NET_BIND_SERVICE", "setpriv --bounding-set=-all,+net_admin", "r1 --interfaces lan --protocol ripv2")
	m.sh("echo 0 > /proc/sys/net/ipv4/ip_forward")
	running := m.start("setpriv", "--bounding-set=-all,+net_admin,+net_bind_service", binary, "daemon", "r1", "--interfaces", "lan,192.168.1.1/24", "--protocol", "ripv2")
	running.in.Close()
	running.logs("r1: forwarding is off on lan, so traffic will not pass this host; run `sysctl")
	running.logs("is up on lan")
	fails(1, "another router daemon", "", "r1 --interfaces lan")
}

func TestTheDaemonExamplesRun(t *testing.T) {
	underBoth(t, func(t *testing.T, protocol string) {
		needNamespaces(t)
		for _, name := range []string{"switch.sh", "three.sh", "four.sh"} {
			cmd := exec.Command(example(t, "daemon/"+name), protocol)
			cmd.Env = append(os.Environ(), "ROUTER="+binary)
			out, err := cmd.CombinedOutput()
			Contains(t, string(out), "h1 reaches", "proto 151")
			Must(t, err)
			left, _ := filepath.Glob(fmt.Sprintf("/run/netns/udprip%d-*", cmd.Process.Pid))
			Equal(t, left, nil)
		}
	})
}
