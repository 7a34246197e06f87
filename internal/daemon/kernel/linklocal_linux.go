package kernel

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/internal/transport"
)

// readBatch bounds the time for which one batch of datagrams holds the router.
const readBatch = 16

// LinkLocalSocket is a UDP port on the IPv6 link-local addresses of all routed links, and in a group there.
type LinkLocalSocket struct {
	port
	group netip.Addr
	ends  atomic.Pointer[map[node.Link]end]
}

// end is our side of a link that has a link-local address.
type end struct {
	// from is the subnet of the first of addrs, from which we send.
	from   host.Subnet
	addrs  []netip.Addr
	routed bool
}

// ListenLinkLocal binds the port.
func ListenLinkLocal(port uint16, group netip.Addr, warn func(error)) (*LinkLocalSocket, error) {
	s := &LinkLocalSocket{group: group}
	s.ends.Store(&map[node.Link]end{})
	if err := s.bind("udp6", port, configureIPv6, warn); err != nil {
		return nil, err
	}
	return s, nil
}

func configureIPv6(fd int) error {
	set := func(option, value int) error { return unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, option, value) }
	return errors.Join(set(unix.IPV6_RECVPKTINFO, 1), set(unix.IPV6_MULTICAST_LOOP, 0), set(unix.IPV6_TCLASS, networkControl),
		set(unix.IPV6_UNICAST_HOPS, 1), set(unix.IPV6_MULTICAST_HOPS, 1))
}

// SetSubnets says where the socket serves. Call it with every update of the watch, also if
// that looks the same: an interface may have gone and returned. It is not called beside itself or Close.
func (s *LinkLocalSocket) SetSubnets(subnets host.Subnets) {
	s.replaceSubnets(subnets)
	ends := map[node.Link]end{}
	var joining host.Subnets
	for _, subnet := range subnets {
		if !isLinkLocal(subnet.Addr.Addr()) {
			continue
		}
		addrs := subnets.LinkLocals(subnet.Link)
		if slices.Index(addrs, subnet.Addr.Addr()) != 0 {
			continue
		}
		routed := slices.ContainsFunc(subnets, func(other host.Subnet) bool { return other.Routed && other.Link == subnet.Link })
		ends[subnet.Link] = end{from: subnet, addrs: addrs, routed: routed}
		if routed {
			joining = append(joining, subnet)
		}
	}
	s.ends.Store(&ends)
	s.groups.keep(s.group, joining, &s.notices)
}

// Serve implements node.Transport.
func (s *LinkLocalSocket) Serve(receive func([]node.Packet)) error {
	space, control := make([]byte, 2*maxDatagram), make([]byte, unix.CmsgSpace(unix.SizeofInet6Pktinfo))
	var batch []node.Packet
	for {
		var readErr error
		err := s.raw.Read(func(fd uintptr) (done bool) {
			batch, readErr = s.drain(int(fd), batch[:0], space, control)
			return len(batch) > 0 || !errors.Is(readErr, unix.EAGAIN)
		})
		switch {
		case errors.Is(err, net.ErrClosed):
			return nil
		case err != nil:
			return err
		case readErr != nil && !errors.Is(readErr, unix.EAGAIN):
			return readErr
		case len(batch) > 0:
			receive(batch)
		}
	}
}

// drain reads waiting datagrams one behind the other into space, while the largest would still
// fit. A call of recvmmsg would need that much room for each of them.
func (s *LinkLocalSocket) drain(fd int, batch []node.Packet, space, control []byte) ([]node.Packet, error) {
	for reads := 0; reads < readBatch && len(space) >= maxDatagram; reads++ {
		size, controlSize, _, sender, err := unix.Recvmsg(fd, space, control, unix.MSG_DONTWAIT)
		if err != nil {
			return batch, err
		}
		address, isIPv6 := sender.(*unix.SockaddrInet6)
		if !isIPv6 {
			continue
		}
		from, came := netip.AddrFrom16(address.Addr), parseArrival(control[:controlSize])
		if !s.admits(from, came) {
			s.offSubnet.Add(1)
			continue
		}
		batch = append(batch, node.Packet{
			Link: came.link, Multicast: came.to == s.group, Addr: netip.AddrPortFrom(from, uint16(address.Port)), Data: space[:size:size],
		})
		space = space[size:]
	}
	return batch, nil
}

// admits reports whether a datagram is for us, from another host of a routed link. No router
// passes on one with link-local addresses.
func (s *LinkLocalSocket) admits(from netip.Addr, came arrival) bool {
	here := (*s.ends.Load())[came.link]
	if !here.routed || !isLinkLocal(from) {
		return false
	}
	if slices.Contains(here.addrs, from) { // On a tunnel, the kernel does not test for duplicates.
		s.notices.once(came.link, sameAddress, "ignoring %s on %s, for that is our own address there; give each end a different one", from, here.from.Interface)
		return false
	}
	return came.to == s.group || slices.Contains(here.addrs, came.to)
}

// Send implements node.Transport. It also serves a link that is no longer routed, for a farewell.
func (s *LinkLocalSocket) Send(p node.Packet) {
	here, found := (*s.ends.Load())[p.Link]
	if !found {
		return
	}
	to := p.Addr.Addr()
	address := &unix.SockaddrInet6{Addr: to.As16(), Port: int(p.Addr.Port()), ZoneId: uint32(p.Link)}
	info := unix.PktInfo6(&unix.Inet6Pktinfo{Ifindex: uint32(p.Link), Addr: here.addrs[0].As16()})
	err := transport.WithDescriptor(s.raw, func(fd int) error { return unix.Sendmsg(fd, p.Data, info, address, unix.MSG_DONTWAIT) })
	if err != nil {
		s.failed.Add(1)
		s.notices.explainLinkLocalError(here.from, to, err)
	}
}
