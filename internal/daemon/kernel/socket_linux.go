package kernel

import (
	"encoding/binary"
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
	"udprip/internal/node"
	"udprip/internal/transport"
)

const (
	// socketBuffer holds a whole table of 50,000 routes.
	socketBuffer   = 4 << 20
	networkControl = 0xC0
)

// Socket is a UDP port on all routed subnets. A datagram for a subnet's Everyone
// goes to the protocol's group, if it has one.
type Socket struct {
	conn     *net.UDPConn
	raw      syscall.RawConn
	protocol hopcount.Protocol
	warn     func(error)
	subnets  atomic.Pointer[hopcount.Subnets]
	// Each membership has a socket to hold it, for one socket may have only 20.
	memberships       map[node.Link]*os.File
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
	s := &Socket{conn: conn, protocol: protocol, warn: warn, memberships: map[node.Link]*os.File{}}
	s.subnets.Store(&hopcount.Subnets{})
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
	return errors.Join(set(unix.IP_PKTINFO, 1), set(unix.IP_MULTICAST_LOOP, 0), set(unix.IP_TOS, networkControl))
}

// SetSubnets says where the socket serves. It is not called beside itself or Close.
func (s *Socket) SetSubnets(subnets hopcount.Subnets) {
	s.subnets.Store(&subnets)
	for link, holder := range s.memberships {
		if !slices.ContainsFunc(subnets, func(subnet hopcount.Subnet) bool { return subnet.Routed && subnet.Link == link }) {
			_ = holder.Close()
			delete(s.memberships, link)
		}
	}
	for _, subnet := range subnets {
		if subnet.Routed && s.protocol.Group.IsValid() && s.memberships[subnet.Link] == nil {
			if err := s.join(subnet.Link); err != nil {
				s.warn(fmt.Errorf("cannot join %s on %s: %w", s.protocol.Group, subnet.Interface, err))
			}
		}
	}
}

func (s *Socket) join(link node.Link) error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	s.memberships[link] = os.NewFile(uintptr(fd), "membership")
	return unix.SetsockoptIPMreqn(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &unix.IPMreqn{Multiaddr: s.protocol.Group.As4(), Ifindex: int32(link)})
}

// Serve implements node.Transport.
func (s *Socket) Serve(receive func([]node.Packet)) error {
	data, info := make([]byte, 1<<16), make([]byte, unix.CmsgSpace(unix.SizeofInet4Pktinfo))
	for {
		size, _, _, from, err := s.conn.ReadMsgUDPAddrPort(data, info)
		if errors.Is(err, net.ErrClosed) {
			return nil
		} else if err != nil {
			return err
		}
		arrival, subnets := node.Link(binary.NativeEndian.Uint32(info[unix.CmsgLen(0):])), *s.subnets.Load()
		switch subnet, found := subnets.Find(from.Addr()); {
		case subnets.Owns(from.Addr()): // Our own broadcast.
		case !found || subnet.Link != arrival:
			s.offSubnet.Add(1)
		default:
			receive([]node.Packet{{Link: arrival, Addr: from, Data: data[:size]}})
		}
	}
}

// Send implements node.Transport.
func (s *Socket) Send(p node.Packet) {
	subnet, found := s.subnets.Load().On(p.Link, p.Addr.Addr())
	if !found {
		return
	}
	address := &unix.SockaddrInet4{Addr: p.Addr.Addr().As4(), Port: int(p.Addr.Port())}
	if s.protocol.Group.IsValid() && p.Addr == netip.AddrPortFrom(subnet.Everyone(), s.protocol.Port) {
		address.Addr = s.protocol.Group.As4()
	}
	info := unix.PktInfo4(&unix.Inet4Pktinfo{Ifindex: int32(p.Link), Spec_dst: subnet.Addr.Addr().As4()})
	if err := transport.WithDescriptor(s.raw, func(fd int) error { return unix.Sendmsg(fd, p.Data, info, address, unix.MSG_DONTWAIT) }); err != nil {
		if s.failed.Add(1); !linkIsGone(err) {
			s.warn(fmt.Errorf("cannot send to %s on %s: %w", p.Addr.Addr(), subnet.Interface, err))
		}
	}
}

// linkIsGone knows the errors that come just before the event that explains them.
func linkIsGone(err error) bool {
	return errors.Is(err, unix.ENETUNREACH) || errors.Is(err, unix.ENETDOWN) || errors.Is(err, unix.ENODEV)
}

// Flush implements node.Transport.
func (*Socket) Flush() {}

// Local implements transport.Addressed.
func (s *Socket) Local(remote netip.AddrPort) netip.AddrPort {
	subnet, _ := s.subnets.Load().Find(remote.Addr())
	return netip.AddrPortFrom(subnet.Addr.Addr(), s.protocol.Port)
}

// Accepts implements transport.Addressed.
func (s *Socket) Accepts(to netip.AddrPort) bool {
	subnet, found := s.subnets.Load().Find(to.Addr())
	return found && (to.Addr() == subnet.Addr.Addr() || to.Addr() == subnet.Everyone())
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
