package kernel

import (
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"

	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/internal/transport"
)

const (
	// socketBuffer holds a whole table of 50,000 routes.
	socketBuffer   = 4 << 20
	networkControl = 0xC0
	maxDatagram    = 1 << 16
)

// port is what the sockets of both families have in common.
type port struct {
	conn              *net.UDPConn
	raw               syscall.RawConn
	subnets           atomic.Pointer[host.Subnets]
	groups            memberships
	notices           notices
	failed, offSubnet atomic.Uint64
}

func (p *port) bind(network string, number uint16, configure func(fd int) error, warn func(error)) (err error) {
	p.conn, err = net.ListenUDP(network, &net.UDPAddr{Port: int(number)})
	switch {
	case errors.Is(err, os.ErrPermission):
		return fmt.Errorf("no permission to bind port %d: use sudo, or grant CAP_NET_BIND_SERVICE", number)
	case errors.Is(err, unix.EADDRINUSE):
		return fmt.Errorf("UDP port %d is in use: stop the other routing daemon, which `ss -ulpn` names", number)
	case errors.Is(err, unix.EAFNOSUPPORT):
		return errors.New("this protocol needs IPv6, even for IPv4 routes: boot without ipv6.disable=1, and allow AF_INET6 in the service's RestrictAddressFamilies")
	case err != nil:
		return err
	}
	p.groups, p.notices.warn = memberships{}, warn
	p.subnets.Store(&host.Subnets{})
	if p.raw, err = p.conn.SyscallConn(); err == nil {
		err = transport.WithDescriptor(p.raw, func(fd int) error {
			enlargeBuffers(fd)
			return configure(fd)
		})
	}
	if err != nil {
		return errors.Join(err, p.conn.Close())
	}
	return nil
}

func enlargeBuffers(fd int) {
	for forced, capped := range map[int]int{unix.SO_RCVBUFFORCE: unix.SO_RCVBUF, unix.SO_SNDBUFFORCE: unix.SO_SNDBUF} {
		if unix.SetsockoptInt(fd, unix.SOL_SOCKET, forced, socketBuffer) != nil {
			_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, capped, socketBuffer)
		}
	}
}

// replaceSubnets returns the links that have lost one, and lets their notices be told again.
func (p *port) replaceSubnets(subnets host.Subnets) (changed []node.Link) {
	for _, subnet := range *p.subnets.Swap(&subnets) {
		if !slices.Contains(subnets, subnet) {
			p.notices.forget(subnet.Link)
			changed = append(changed, subnet.Link)
		}
	}
	return changed
}

// linkIsGone knows the errors that come just before the event that explains them.
func linkIsGone(err error) bool {
	return errors.Is(err, unix.ENETUNREACH) || errors.Is(err, unix.ENETDOWN) || errors.Is(err, unix.ENODEV)
}

// Flush implements node.Transport.
func (*port) Flush() {}

// Counters implements node.Transport.
func (p *port) Counters() []node.Counter {
	return []node.Counter{{Name: "off_subnet", Value: p.offSubnet.Load()}, {Name: "send_errors", Value: p.failed.Load()}}
}

// Close implements node.Transport.
func (p *port) Close() error {
	p.replaceSubnets(nil)
	for link := range p.groups {
		p.groups.leave(link)
	}
	return p.conn.Close()
}
