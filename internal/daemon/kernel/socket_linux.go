package kernel

import (
	"errors"
	"net"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"

	"udprip/internal/hopcount"
	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/internal/transport"
)

// fullTTL shows the receiver that a datagram has passed no router (RFC 5082).
const fullTTL = 255

// Socket is a UDP port on all routed subnets. A datagram for a subnet's Everyone
// goes to the protocol's group, if it has one and the subnet has room for several neighbors.
type Socket struct {
	port
	protocol hopcount.Protocol
	contacts contacts
}

// Listen binds the protocol's port.
func Listen(protocol hopcount.Protocol, warn func(error)) (*Socket, error) {
	s := &Socket{protocol: protocol}
	if err := s.bind("udp4", protocol.Port, configureIPv4, warn); err != nil {
		return nil, err
	}
	return s, nil
}

func configureIPv4(fd int) error {
	set := func(option, value int) error { return unix.SetsockoptInt(fd, unix.IPPROTO_IP, option, value) }
	return errors.Join(set(unix.IP_PKTINFO, 1), set(unix.IP_MULTICAST_LOOP, 0), set(unix.IP_TOS, networkControl),
		set(unix.IP_TTL, fullTTL), set(unix.IP_RECVTTL, 1))
}

// SetSubnets says where the socket serves. Call it with every update of the watch, also if
// that looks the same: an interface may have gone and returned. It is not called beside itself or Close.
func (s *Socket) SetSubnets(subnets host.Subnets) {
	for _, link := range s.replaceSubnets(subnets) {
		s.contacts.forget(link)
	}
	routed := slices.DeleteFunc(slices.Clone(subnets), func(subnet host.Subnet) bool { return !subnet.Routed })
	if s.protocol.Group.IsValid() {
		s.groups.keep(s.protocol.Group, routed, &s.notices)
	}
	s.notices.explainLimits(routed)
}

// Serve implements node.Transport.
func (s *Socket) Serve(receive func([]node.Packet)) error {
	data, control := make([]byte, maxDatagram), make([]byte, unix.CmsgSpace(unix.SizeofInet4Pktinfo)+unix.CmsgSpace(unix.SizeofInt))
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
