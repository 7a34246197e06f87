package main

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// dualMachine has 2001:db8:n::/64 beside its IPv4 subnet. Its cables have only link-local IPv6 addresses.
type dualMachine struct {
	*machine
	kernel *netlink.Handle
	// tend, if set, works around a fault of the machine's router while a test waits for routes.
	tend func()
}

// dualNetwork holds machines by their numbers, so the first is nil.
type dualNetwork []*dualMachine

func dualStack(machines []*machine) dualNetwork {
	network := dualNetwork{nil}
	for _, m := range machines[1:] {
		m.sh("echo 1 > /proc/sys/net/ipv6/conf/all/forwarding; ip address add %s/64 dev lan nodad", lanAddresses(m.n)[1])
		dual := &dualMachine{machine: m}
		var err error
		m.inside(func() { dual.kernel, err = netlink.NewHandle(unix.NETLINK_ROUTE) })
		Must(m.t, err)
		m.t.Cleanup(dual.kernel.Close)
		network = append(network, dual)
	}
	return network
}

func dualLine(t testing.TB, count int) dualNetwork { return dualStack(line(t, count)) }

func dualRing(t testing.TB, count int) dualNetwork { return dualStack(ring(t, count)) }

// lanAddresses returns machine n's own addresses in its two subnets, IPv4 first.
func lanAddresses(n int) [2]string {
	return [2]string{fmt.Sprintf("192.168.%d.1", n), fmt.Sprintf("2001:db8:%d::1", n)}
}

func cableTo(n int) string { return fmt.Sprint("to", n) }

func (m *dualMachine) cables() []string { return m.interfaces[1:] }

// linkLocal waits until duplicate address detection has passed the interface's address.
func (m *dualMachine) linkLocal(name string) (address netip.Addr) {
	m.t.Helper()
	link, err := m.kernel.LinkByName(name)
	Must(m.t, err)
	Eventually(m.t, "a link-local address on "+name, func() bool {
		all, _ := m.kernel.AddrList(link, netlink.FAMILY_V6)
		for _, one := range all {
			if one.IP.IsLinkLocalUnicast() && one.Flags&unix.IFA_F_TENTATIVE == 0 {
				address, _ = netip.AddrFromSlice(one.IP)
			}
		}
		return address.IsValid()
	})
	return address
}

func (m *dualMachine) awaitLinkLocals() {
	for _, name := range m.cables() {
		m.linkLocal(name)
	}
}

// exit names the interface by which the kernel would send to an address, or is empty.
func (m *dualMachine) exit(address string) string {
	routes, err := m.kernel.RouteGet(net.ParseIP(address))
	if err != nil {
		return ""
	}
	link, err := m.kernel.LinkByIndex(routes[0].LinkIndex)
	if err != nil {
		return ""
	}
	return link.Attrs().Name
}

// sendsBy reports whether traffic to machine n goes to that neighbor, in both families.
func (m *dualMachine) sendsBy(n, neighbor int) bool {
	to := lanAddresses(n)
	return m.exit(to[0]) == cableTo(neighbor) && m.exit(to[1]) == cableTo(neighbor)
}

func (m *dualMachine) pingsBothWays(n int) {
	m.t.Helper()
	for family, to := range lanAddresses(n) {
		ping := fmt.Sprintf("ping -c 1 -W 0.5 -I %s %s", lanAddresses(m.n)[family], to)
		Eventually(m.t, ping, func() bool { return m.command(ping).Run() == nil })
	}
}

// A routing gives the neighbor to which one machine should send the traffic for another.
type routing func(from, to int) int

// alongTheLine is also right for a ring that is cut between its last machine and its first.
func alongTheLine(from, to int) int {
	if to > from {
		return from + 1
	}
	return from - 1
}

// aroundTheRing needs an odd number of machines, so that no two ways are equally long.
func (network dualNetwork) aroundTheRing(from, to int) int {
	size := len(network) - 1
	if (to-from+size)%size <= size/2 {
		return from%size + 1
	}
	return (from+size-2)%size + 1
}

// wrongRoute describes the first route in any kernel that differs from the routing, or is empty.
func (network dualNetwork) wrongRoute(want routing) string {
	for _, from := range network[1:] {
		for _, to := range network[1:] {
			if from != to && !from.sendsBy(to.n, want(from.n, to.n)) {
				return fmt.Sprintf("%d does not route to %d by %d", from.n, to.n, want(from.n, to.n))
			}
		}
	}
	return ""
}

func (network dualNetwork) settles(want routing, limit time.Duration) {
	t := network[1].t
	t.Helper()
	var wrong string
	right := func() bool {
		for _, m := range network[1:] {
			if m.tend != nil {
				m.tend()
			}
		}
		wrong = network.wrongRoute(want)
		return wrong == ""
	}
	if (node.SystemClock{}).Wait(t.Context(), limit, right) {
		return
	}
	var tables strings.Builder
	for _, m := range network[1:] {
		fmt.Fprintf(&tables, "machine %d:\n%s", m.n, m.sh("ip -4 route; ip -6 route show root 2000::/3"))
	}
	t.Fatalf("%s\n%s", wrong, &tables)
}

// carries waits for the routing, and then pings every other machine from the first.
func (network dualNetwork) carries(want routing) {
	network[1].t.Helper()
	network.settles(want, Patience)
	for _, to := range network[2:] {
		network[1].pingsBothWays(to.n)
	}
}

// closingCable calls a function for each end of the cable between the last machine and the first.
func (network dualNetwork) closingCable(do func(m *dualMachine, name string)) {
	last := len(network) - 1
	do(network[1], cableTo(last))
	do(network[last], cableTo(1))
}

// setClosingCable changes the first machine's end. The last machine sees only its carrier change.
func (network dualNetwork) setClosingCable(set func(*netlink.Handle, netlink.Link) error) {
	first := network[1]
	link, err := first.kernel.LinkByName(cableTo(len(network) - 1))
	Must(first.t, err)
	Must(first.t, set(first.kernel, link))
}

func (network dualNetwork) unplug() { network.setClosingCable((*netlink.Handle).LinkSetDown) }

func (network dualNetwork) plugIn() { network.setClosingCable((*netlink.Handle).LinkSetUp) }

func (network dualNetwork) cutSilently() {
	network.closingCable(func(m *dualMachine, name string) { m.drop("iifname " + name) })
}

func (network dualNetwork) mend() {
	network.closingCable(func(m *dualMachine, _ string) { m.sh("nft delete table inet loss") })
}

// drop loses the arriving packets that an nftables expression matches.
func (m *dualMachine) drop(match string) {
	needNamespaces(m.t, "nft")
	m.sh(`nft 'table inet loss { chain in { type filter hook prerouting priority 0; %s drop; }; }'`, match)
}

// slowTunnel takes the place of a cable, and delays each direction. Not every kernel has netem.
func slowTunnel(a, b *dualMachine, delay time.Duration) {
	a.sh("ip link delete %s", cableTo(b.n))
	near, far := a.tun(cableTo(b.n)), b.tun(cableTo(a.n))
	go carryLate(near, far, delay)
	go carryLate(far, near, delay)
}

// carryLate keeps the order of the packets, and ends when its source is closed.
func carryLate(from, to *os.File, delay time.Duration) {
	type packet struct {
		due  time.Time
		data []byte
	}
	underWay := make(chan packet, 1000)
	defer close(underWay)
	go func() {
		for p := range underWay {
			time.Sleep(time.Until(p.due))
			to.Write(p.data)
		}
	}()
	for {
		data := make([]byte, 1500)
		size, err := from.Read(data)
		if err != nil {
			return
		}
		underWay <- packet{time.Now().Add(delay), data[:size]}
	}
}
