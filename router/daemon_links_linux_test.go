package main

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	. "udprip/internal/testkit"
)

// readdress gives a cable's end another address, in the words of `ip address add`.
func (m *machine) readdress(name, address string) {
	m.sh("ip -4 address flush dev %s; ip address add %s dev %[1]s", name, address)
}

// tun makes an interface without a link layer, and returns the file that its packets pass.
func (m *machine) tun(name string) *os.File {
	var fd int
	var err error
	m.inside(func() { fd, err = unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0) })
	Need(m.t, err == nil, "/dev/net/tun")
	request, err := unix.NewIfreq(name)
	Must(m.t, err)
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
	Must(m.t, unix.IoctlIfreq(fd, unix.TUNSETIFF, request))
	file := os.NewFile(uintptr(fd), name)
	m.t.Cleanup(func() { file.Close() })
	m.sh("ip link set %s up", name)
	return file
}

// unicastTunnel takes the place of a cable, without addresses. It drops multicast and broadcast.
func unicastTunnel(a, b *machine) {
	a.sh("ip link delete to%d", b.n)
	near, far := a.tun(fmt.Sprint("to", b.n)), b.tun(fmt.Sprint("to", a.n))
	carry := func(from, to *os.File) {
		const destinationOffset, firstMulticast = 16, 224
		packet := make([]byte, 1<<16)
		for size, err := from.Read(packet); err == nil; size, err = from.Read(packet) {
			if packet[destinationOffset] < firstMulticast {
				to.Write(packet[:size])
			}
		}
	}
	go carry(near, far)
	go carry(far, near)
}

// Machine 2 is between 1 and 3. The addresses are those of the four ends, in that order.
func TestTheDaemonRoutesOverEveryKindOfLink(t *testing.T) {
	kinds := map[string]struct {
		addresses [4]string
		tunnels   bool
	}{
		"peers":           {[4]string{"10.0.0.1 peer 10.0.0.2", "10.0.0.2 peer 10.0.0.1", "10.0.0.2 peer 10.0.0.3", "10.0.0.3 peer 10.0.0.2"}, true},
		"two hosts":       {[4]string{"10.0.0.0/31", "10.0.0.1/31", "10.0.0.2/31", "10.0.0.3/31"}, true},
		"peers with mask": {[4]string{"10.0.1.1 peer 10.0.1.2/24", "10.0.1.2/24", "10.0.2.2/24", "10.0.2.3 peer 10.0.2.2/24"}, false},
		"unnumbered":      {[4]string{"10.0.0.1/32", "10.0.0.2/32", "10.0.0.2/32", "10.0.0.3/32"}, false},
		"borrowed":        {[4]string{"192.168.1.1/32", "192.168.2.1/32", "192.168.2.1/32", "192.168.3.1/32"}, false},
		"half unnumbered": {[4]string{"10.0.0.1/32", "10.0.0.2 peer 10.0.0.1", "10.0.0.2/32", "10.0.0.3 peer 10.0.0.2"}, false},
		"two unnumbered":  {[4]string{"10.0.0.1/32", "10.0.0.2/32", "10.0.0.22/32", "10.0.0.3/32"}, false},
		"two in a subnet": {[4]string{"10.0.0.1/24", "10.0.0.2/24", "10.0.0.22/24", "10.0.0.3/24"}, false},
		"one subnet":      {[4]string{"10.0.0.1/24", "10.0.0.2/24", "10.0.0.2/24", "10.0.0.3/24"}, false},
	}
	underBoth(t, func(t *testing.T, protocol string) {
		for name, kind := range kinds {
			t.Run(name, func(t *testing.T) {
				m := line(t, 3)
				if kind.tunnels {
					unicastTunnel(m[1], m[2])
					unicastTunnel(m[2], m[3])
				}
				m[1].readdress("to2", kind.addresses[0])
				m[2].readdress("to1", kind.addresses[1])
				m[2].readdress("to3", kind.addresses[2])
				m[3].readdress("to2", kind.addresses[3])
				gateway, _, _ := strings.Cut(strings.Fields(kind.addresses[1])[0], "/")
				for _, signing := range [][]any{nil, {"--key-file", writeFile(t, "k", "0123456789abcdef")}} {
					d := daemons(m, append(signing, protocol, "--period", 0.5)...)
					m[1].routes(3, gateway)
					m[1].pings(3)
					for _, one := range d[1:] {
						Equal(t, one.say("quit").exitCode(), 0)
						Equal(t, strings.Contains(one.log.String(), "cannot"), false)
					}
					m[1].routes(3, "")
				}
			})
		}
	})
}

func TestTheFarEndOfATunnelIsReachedFromBehindTheNearEnd(t *testing.T) {
	t.Parallel()
	m := line(t, 3)
	m[2].readdress("to3", "10.9.0.2 peer 10.9.0.3")
	m[3].readdress("to2", "10.9.0.3 peer 10.9.0.2")
	daemons(m, "--period", 600)
	Eventually(t, "a ping", func() bool { return m[1].command("ping -c 1 -W 0.2 10.9.0.3").Run() == nil })
}

func TestTwoInterfacesOnOneWireLeaveNoStaleRoute(t *testing.T) {
	underBoth(t, func(t *testing.T, protocol string) {
		m := line(t, 2)
		m[1].sh("ip link add second type veth peer name port netns %s; ip address add 10.0.12.5/24 dev second; ip link set second up", m[2].name)
		m[2].sh("ip link add wire up type bridge; ip link set port up master wire; ip link set to1 master wire; ip address flush dev to1")
		m[2].readdress("wire", "10.0.12.2/24")
		m[1].interfaces, m[2].interfaces = []string{"lan", "to2", "second"}, []string{"lan", "wire"}
		d := daemons(m, protocol, "--period", 0.5, "--timeout", 600)
		d[1].logs("10.0.12.5/24 on second overlaps 10.0.12.1/24 on to2")
		d[1].logs("neighbor 10.0.12.2 is up on second")
		m[1].pings(2)
		m[2].sh("ip address flush dev lan")
		m[1].routes(2, "")
		m[2].routes(2, "")
	})
}

func TestAnInterfaceAndAnAddressAreAwaited(t *testing.T) {
	underBoth(t, func(t *testing.T, protocol string) {
		m := line(t, 2)
		m[1].sh("ip link delete to2")
		m[1].interfaces = []string{"to2", "lan,192.168.7.1/24"}
		d := daemons(m, protocol, "--period", 600)
		d[1].logs(`waiting for interface "to2"; this host has lo, `)
		d[1].logs("waiting for the address 192.168.7.1/24 on lan, which has [192.168.1.1/24]")
		cable(m[1], m[2])
		m[1].routes(2, "10.0.12.2")
		m[1].sh("ip address add 192.168.7.1/24 dev lan")
		m[2].routes(7, "10.0.12.1")
		Equal(t, m[2].gateways(1), "")
	})
}

func TestAnInterfaceThatReturnsWithItsIndexHearsMulticast(t *testing.T) {
	t.Parallel()
	m, elsewhere := line(t, 2), line(t, 1)[1]
	d := daemons(m, "--protocol", "ripv2", "--period", 0.5, "--timeout", 600)
	m[1].routes(2, "10.0.12.2")
	index := m[1].sh("cat /sys/class/net/to2/ifindex")
	Must(t, d[1].cmd.Process.Signal(syscall.SIGSTOP))
	m[1].sh("ip link set to2 netns %s", elsewhere.name)
	elsewhere.sh("ip link set to2 netns %s", m[1].name)
	m[1].sh("ip address add 10.0.12.1/24 dev to2; ip link set to2 up")
	Eventually(t, "a carrier", func() bool { return strings.Contains(m[1].sh("ip link show to2"), "state UP") })
	Equal(t, m[1].sh("cat /sys/class/net/to2/ifindex"), index)
	Must(t, d[1].cmd.Process.Signal(syscall.SIGCONT))
	m[2].sh("ip address add 192.168.9.1/24 dev lan")
	m[1].routes(9, "10.0.12.2")
}

func TestAnUnnumberedLinkTakesRoutesOnlyFromHostsOnIt(t *testing.T) {
	t.Parallel()
	m := line(t, 3)
	m[1].readdress("to2", "10.0.12.1/32")
	m[1].sh("ip route add default via 10.0.12.2 dev to2 onlink")
	m[3].sh("ip route add default via 10.0.23.2")
	d := m[1].daemon()
	d.logs("is up on to2")
	m[3].dial("10.0.23.3", "10.0.12.1", 50000).Write([]byte("\x01\x01192.168.3.0,0,0,0"))
	d.logs("ignoring unicast from 10.0.23.3 on to2")
	toAll := m[2].dial("10.0.12.2", "255.255.255.255", 50000)
	toAll.Write([]byte("\x01\x01192.168.2.0,0,0,0"))
	Must(t, toAll.Close())
	m[1].routes(2, "10.0.12.2")
	m[2].dial("10.0.12.2", "10.0.12.1", 50000).Write([]byte("\x01\x01192.168.9.0,0,0,0"))
	m[1].routes(9, "10.0.12.2")
	Equal(t, m[1].gateways(3), "")
}

func TestWhatKeepsALinkFromWorkingIsLoggedOnce(t *testing.T) {
	t.Parallel()
	m := line(t, 2)
	m[1].readdress("to2", "10.9.0.1/32")
	m[1].sh("echo 2 > /proc/sys/net/ipv4/conf/to2/rp_filter")
	d := daemons(m, "--protocol", "ripv2", "--period", 0.1)
	d[1].logs("to2 has only a /32, so rp_filter may drop")
	const mismatch = "ignoring 10.9.0.1 on to1, where we have 10.0.12.2/24"
	d[2].logs(mismatch)
	Eventually(t, "more updates", func() bool { return !strings.Contains(d[2].ask("stats --json"), `"off_subnet":1,`) })
	Equal(t, strings.Count(d[2].log.String(), mismatch), 1)
}
