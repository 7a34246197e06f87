package kernel

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/ipv6"
	"golang.org/x/sys/unix"

	"udprip/internal/host"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

const testPort, farPort = 6696, 7000

var testGroup = netip.MustParseAddr("ff02::1:6")

// wire gives an interface fe80::1 and fe80::7, and its far end fe80::2.
func wire(t *testing.T, name string) {
	ip(t, "address add fe80::7/64 dev "+name, "address add fe80::1/64 dev "+name, "address add fe80::2/64 dev far-"+name)
	Eventually(t, "usable addresses", func() bool {
		return !strings.Contains(ip(t, "address show"), "tentative") && strings.Contains(ip(t, "link show dev "+name), "state UP")
	})
}

func route6(t *testing.T, s *LinkLocalSocket, wanted ...Interface) {
	links, err := readLinks(true)
	Must(t, err)
	subnets := subnetsOf(links)
	MarkRouted(subnets, wanted)
	s.SetSubnets(subnets)
}

// serving returns a socket with its warnings and what it receives.
func serving(t *testing.T) (s *LinkLocalSocket, warnings, received *journal) {
	warnings, received = new(journal), new(journal)
	s, err := ListenLinkLocal(testPort, testGroup, warnings.warn)
	Must(t, err)
	ended := make(chan error)
	go func() {
		ended <- s.Serve(func(batch []node.Packet) {
			for _, p := range batch {
				link, _ := net.InterfaceByIndex(int(p.Link))
				received.note(fmt.Sprintf("%.20s (%d) from %s on %s, multicast %t", p.Data, len(p.Data), p.Addr, link.Name, p.Multicast))
			}
		})
	}()
	t.Cleanup(func() {
		Must(t, s.Close())
		Must(t, <-ended)
	})
	return s, warnings, received
}

type farEnd struct {
	*ipv6.PacketConn
	t *testing.T
}

func listenFar(t *testing.T) farEnd {
	conn, err := net.ListenUDP("udp6", &net.UDPAddr{Port: farPort})
	Must(t, err)
	far := farEnd{ipv6.NewPacketConn(conn), t}
	Must(t, far.SetMulticastLoopback(false))
	Must(t, far.SetControlMessage(ipv6.FlagHopLimit|ipv6.FlagTrafficClass|ipv6.FlagInterface, true))
	return far
}

func (f farEnd) send(text, name, from, to string) {
	how := &ipv6.ControlMessage{IfIndex: int(indexOf(f.t, name)), Src: net.ParseIP(from)}
	_, err := f.WriteTo([]byte(text), how, &net.UDPAddr{IP: net.ParseIP(to), Port: testPort})
	Must(f.t, err)
}

func (f farEnd) next() string {
	data := make([]byte, 100)
	Must(f.t, f.SetReadDeadline(time.Now().Add(Patience)))
	size, how, from, err := f.ReadFrom(data)
	Must(f.t, err)
	return fmt.Sprintf("%s from %s, hop limit %d, class %#x", data[:size], from, how.HopLimit, how.TrafficClass)
}

func TestOnlyWhatANeighborSendsToUsIsHandedOver(t *testing.T) {
	inNamespace(t, func() {
		ip(t, "address add 2001:db8::1/64 dev a", "address add 2001:db8::2/64 dev far-a")
		wire(t, "a")
		wire(t, "b")
		s, warnings, received := serving(t)
		route6(t, s, Interface{"a", netip.MustParsePrefix("10.0.1.1/24")})
		far := listenFar(t)
		far.send("not routed", "far-b", "fe80::2", "fe80::1")
		far.send("another group", "far-a", "fe80::2", "ff02::1")
		far.send("to a global address", "far-a", "fe80::2", "2001:db8::1")
		far.send("from a global one", "far-a", "2001:db8::2", "ff02::1:6")
		ip(t, "address add fe80::7/64 dev far-a")
		Eventually(t, "a usable address", func() bool { return !strings.Contains(ip(t, "address show"), "tentative") })
		far.send("from our own", "far-a", "fe80::7", "ff02::1:6")
		ip(t, "address delete fe80::7/64 dev far-a")
		Eventually(t, "five drops", func() bool { return s.Counters()[0] == node.Counter{Name: "off_subnet", Value: 5} })
		for _, to := range []string{"ff02::1:6", "fe80::1", "fe80::7"} {
			far.send(to, "far-a", "fe80::2", to)
			received.await(t, to+" (")
		}
		Equal(t, received.String(), `ff02::1:6 (9) from [fe80::2]:7000 on a, multicast true
fe80::1 (7) from [fe80::2]:7000 on a, multicast false
fe80::7 (7) from [fe80::2]:7000 on a, multicast false`)
		Equal(t, warnings.String(), "ignoring fe80::7 on a, for that is our own address there; give each end a different one")
	})
}

func TestABacklogIsReadInBatchesOfWholeDatagrams(t *testing.T) {
	inNamespace(t, func() {
		wire(t, "a")
		s, err := ListenLinkLocal(testPort, testGroup, func(err error) { t.Error(err) })
		Must(t, err)
		route6(t, s, Interface{Name: "a"})
		far := listenFar(t)
		var sent, got []string
		for n := range 500 {
			size := 1232
			if n%100 < 3 {
				size = 50_000
			}
			sent = append(sent, strings.Repeat(fmt.Sprintf("%04d", n), size/4))
			far.send(sent[n], "far-a", "fe80::2", "ff02::1:6")
		}
		batches := 0
		defer time.AfterFunc(Patience, func() { _ = s.Close() }).Stop()
		Must(t, s.Serve(func(batch []node.Packet) {
			batches++
			for _, p := range batch {
				got = append(got, string(p.Data))
			}
			if len(got) == len(sent) {
				Must(t, s.Close())
			}
		}))
		slices.Sort(got)
		Equal(t, slices.Equal(got, sent), true)
		Equal(t, batches < len(sent)/4, true)
	})
}

func TestDatagramsLeaveFromTheLowestLinkLocalAddress(t *testing.T) {
	inNamespace(t, func() {
		wire(t, "a")
		ip(t, "link set dev a multicast off") // As on WireGuard.
		s, warnings, received := serving(t)
		far, a := listenFar(t), indexOf(t, "a")
		Must(t, far.JoinGroup(&net.Interface{Index: int(indexOf(t, "far-a"))}, &net.UDPAddr{IP: testGroup.AsSlice()}))
		for _, wanted := range [][]Interface{{{Name: "a"}}, nil} { // A farewell leaves on a link that is not routed.
			route6(t, s, wanted...)
			s.Send(node.Packet{Link: a, Addr: netip.AddrPortFrom(testGroup, testPort), Data: []byte("not to ourselves")})
			for _, to := range addrs("ff02::1:6", "fe80::2") {
				s.Send(node.Packet{Link: a, Addr: netip.AddrPortFrom(to, farPort), Data: []byte(to.String())})
				Equal(t, far.next(), to.String()+" from [fe80::1%far-a]:6696, hop limit 1, class 0xc0")
			}
		}
		Equal(t, received.String()+warnings.String(), "")
	})
}

func TestTheGroupIsJoinedAgainWhenAnInterfaceReturns(t *testing.T) {
	inNamespace(t, func() {
		s, _, received := serving(t)
		far := listenFar(t)
		for round := range 2 {
			ip(t, "link add name c index 77 up type veth peer name far-c", "link set dev far-c up")
			wire(t, "c")
			route6(t, s, Interface{Name: "c"})
			far.send(fmt.Sprint("round ", round), "far-c", "fe80::2", "ff02::1:6")
			received.await(t, fmt.Sprint("round ", round))
			ip(t, "link delete dev c")
		}
		wire(t, "a")
		route6(t, s, Interface{Name: "a"})
		Contains(t, ip(t, "maddress show dev a"), "ff02::1:6")
		route6(t, s)
		Equal(t, strings.Contains(ip(t, "maddress show"), "ff02::1:6"), false)
	})
}

func TestALinkLocalAddressWithoutASubnetIsExplained(t *testing.T) {
	inNamespace(t, func() {
		ip(t, "address flush dev a", "address add fe80::1/128 dev a")
		Eventually(t, "a usable address", func() bool { return !strings.Contains(ip(t, "address show"), "tentative") })
		s, warnings, _ := serving(t)
		route6(t, s, Interface{Name: "a"})
		for range 3 {
			s.Send(node.Packet{Link: indexOf(t, "a"), Addr: netip.MustParseAddrPort("[fe80::2]:6696")})
		}
		Equal(t, s.Counters()[1], node.Counter{Name: "send_errors", Value: 3})
		Equal(t, warnings.String(), "cannot send to fe80::2 on a, where we have fe80::1/128; give that address the length /64")
	})
}

func TestSendErrorsOnALinkLocalAddressAreExplainedOnce(t *testing.T) {
	var warnings journal
	n, tunnel := notices{warn: warnings.warn}, host.Subnet{Interface: "wg0", Link: 4, Addr: netip.MustParsePrefix("fe80::1/64")}
	for range 3 {
		n.explainLinkLocalError(tunnel, testGroup, unix.ENOKEY)
		for _, err := range []error{unix.ENOKEY, unix.ENETUNREACH, unix.EINVAL, unix.EPERM} {
			n.explainLinkLocalError(tunnel, netip.MustParseAddr("fe80::2"), err)
		}
	}
	Equal(t, warnings.lines, []string{
		"wg0 carries nothing to ff02::1:6; add ff02::1:6/128 and fe80::/10 to the peer's AllowedIPs, or name the routers there in `neighbors`",
		"cannot send to fe80::2 on wg0: it is in no peer's AllowedIPs",
		"cannot send to fe80::2 on wg0: operation not permitted",
	})
}
