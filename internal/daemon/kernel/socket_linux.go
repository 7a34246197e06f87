package kernel

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"

	"udprip/internal/hopcount"
	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/internal/transport"
)

const (
	// socketBuffer holds a whole table of 50,000 routes.
	socketBuffer   = 4 << 20
	networkControl = 0xC0
	// fullTTL shows the receiver that a datagram has passed no router (RFC 5082).
	fullTTL = 255
)

// Socket is a UDP port on all routed subnets. A datagram for a subnet's Everyone
// goes to the protocol's group, if it has one and the subnet has room for several neighbors.
type Socket struct {
	conn              *net.UDPConn
	raw               syscall.RawConn
	protocol          hopcount.Protocol
	subnets           atomic.Pointer[host.Subnets]
	groups            memberships
	notices           notices
	contacts          contacts
	failed, offSubnet atomic.Uint64
}

// Listen binds the protocol's port.
func Listen(protocol hopcount.Protocol, warn func(error)) (*Socket, error) {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{Port: int(protocol.Port)})
	switch {
	case errors.Is(err, os.ErrPermission):
		return nil, fmt.Errorf("no permission to bind port %d: use sudo, or grant CAP_NET_BIND_SERVICE", protocol.Port)
	case errors.Is(err, unix.EADDRINUSE):
		return nil, fmt.Errorf("UDP port %d is in use: stop the other routing daemon, which `ss -ulpn` names", protocol.Port)
	case err != nil:
		return nil, err
	}
	s := &Socket{conn: conn, protocol: protocol, groups: memberships{}, notices: notices{warn: warn}}
	s.subnets.Store(&host.Subnets{})
	if s.raw, err = conn.SyscallConn(); err == nil {
		err = transport.WithDescriptor(s.raw, configure)
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return s, nil
}

func configure(fd int) error {
	for forced, capped := range map[int]int{unix.SO_RCVBUFFORCE: unix.SO_RCVBUF, unix.SO_SNDBUFFORCE: unix.SO_SNDBUF} {
		if unix.SetsockoptInt(fd, unix.SOL_SOCKET, forced, socketBuffer) != nil {
			_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, capped, socketBuffer)
		}
	}
	set := func(option, value int) error { return unix.SetsockoptInt(fd, unix.IPPROTO_IP, option, value) }
	return errors.Join(set(unix.IP_PKTINFO, 1), set(unix.IP_MULTICAST_LOOP, 0), set(unix.IP_TOS, networkControl),
		set(unix.IP_TTL, fullTTL), set(unix.IP_RECVTTL, 1))
}

// SetSubnets says where the socket serves. Call it with every update of the watch, also if
// that looks the same: an interface may have gone and returned. It is not called beside itself or Close.
func (s *Socket) SetSubnets(subnets host.Subnets) {
	before := *s.subnets.Swap(&subnets)
	for _, subnet := range before {
		if !slices.Contains(subnets, subnet) {
			s.notices.forget(subnet.Link)
			s.contacts.forget(subnet.Link)
		}
	}
	routed := slices.DeleteFunc(slices.Clone(subnets), func(subnet host.Subnet) bool { return !subnet.Routed })
	if s.protocol.Group.IsValid() {
		s.groups.keep(s.protocol.Group, routed, &s.notices)
	}
	s.notices.explainLimits(routed)
}

// Serve implements node.Transport.
func (s *Socket) Serve(receive func([]node.Packet)) error {
	data, control := make([]byte, 1<<16), make([]byte, unix.CmsgSpace(unix.SizeofInet4Pktinfo)+unix.CmsgSpace(unix.SizeofInt))
	for {
		size, controlSize, _, from, err := s.conn.ReadMsgUDPAddrPort(data, control)
		if errors.Is(err, net.ErrClosed) {
			return nil
		} else if err != nil {
			return err
		}
		if came := parseArrival(control[:controlSize]); s.admits(from.Addr(), came) {
			receive([]node.Packet{{Link: came.link, Addr: from, Data: data[:size]}})
		}
	}
}

// admits reports whether the sender is another host on the link where its datagram arrived.
func (s *Socket) admits(from netip.Addr, came arrival) bool {
	subnets := *s.subnets.Load()
	if subnets.Owns(from) { // Our own broadcast.
		return false
	}
	subnet, found := subnets.On(came.link, from)
	switch {
	case !found:
		i := slices.IndexFunc(subnets, func(other host.Subnet) bool { return other.Routed && other.Link == came.link })
		if i >= 0 {
			s.notices.once(came.link, offSubnet, "ignoring %s on %s, where we have %s; give both ends one subnet, `peer` addresses, or only a /32 each",
				from, subnets[i].Interface, subnets[i].Addr)
		}
	case !subnet.Unnumbered || s.contacts.vouch(from, came):
		return true
	default:
		s.notices.once(came.link, stranger, "ignoring unicast from %s on %s, for it may come from beyond that link; name it in `neighbors` if it is one",
			from, subnet.Interface)
	}
	s.offSubnet.Add(1)
	return false
}

// Send implements node.Transport.
func (s *Socket) Send(p node.Packet) {
	to := p.Addr.Addr()
	subnet, found := s.subnets.Load().On(p.Link, to)
	if !found {
		return
	}
	toMany := to == subnet.Everyone() && !subnet.HasTwoEnds()
	if toMany && s.protocol.Group.IsValid() && p.Addr.Port() == s.protocol.Port {
		to = s.protocol.Group
	}
	if !toMany && subnet.Unnumbered {
		s.contacts.add(p.Link, to)
	}
	address := &unix.SockaddrInet4{Addr: to.As4(), Port: int(p.Addr.Port())}
	info := unix.PktInfo4(&unix.Inet4Pktinfo{Ifindex: int32(p.Link), Spec_dst: subnet.Addr.Addr().As4()})
	// A neighbor is on the link, even if some route says that its address is behind a gateway.
	const flags = unix.MSG_DONTWAIT | unix.MSG_DONTROUTE
	err := transport.WithDescriptor(s.raw, func(fd int) error { return unix.Sendmsg(fd, p.Data, info, address, flags) })
	if err != nil {
		s.failed.Add(1)
		s.notices.explainSendError(subnet, to, toMany, err)
	}
}

// linkIsGone knows the errors that come just before the event that explains them.
func linkIsGone(err error) bool {
	return errors.Is(err, unix.ENETUNREACH) || errors.Is(err, unix.ENETDOWN) || errors.Is(err, unix.ENODEV)
}

// Flush implements node.Transport.
func (*Socket) Flush() {}

// Local implements transport.Addressed.
func (s *Socket) Local(link node.Link, remote netip.AddrPort) netip.AddrPort {
	subnet, _ := s.subnets.Load().On(link, remote.Addr())
	return netip.AddrPortFrom(subnet.Addr.Addr(), s.protocol.Port)
}

// Accepts implements transport.Addressed.
func (s *Socket) Accepts(to netip.AddrPort) bool {
	return to.Addr() == wholeLink || slices.ContainsFunc(*s.subnets.Load(), func(subnet host.Subnet) bool {
		toMany := to.Addr() == subnet.Everyone() && !subnet.HasTwoEnds()
		return subnet.Routed && (toMany || to.Addr() == subnet.Addr.Addr())
	})
}

// Counters implements node.Transport.
func (s *Socket) Counters() []node.Counter {
	return []node.Counter{{Name: "off_subnet", Value: s.offSubnet.Load()}, {Name: "send_errors", Value: s.failed.Load()}}
}

// Close implements node.Transport.
func (s *Socket) Close() error {
	s.SetSubnets(nil)
	return s.conn.Close()
}
