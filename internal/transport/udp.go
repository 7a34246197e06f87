// Package transport carries datagrams for a node.
package transport

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync/atomic"

	"udprip/internal/node"
)

const (
	// MaxDatagram is the most that UDP carries over IPv4.
	MaxDatagram = 65507
	// socketBuffer rides out a burst. The system may grant less.
	socketBuffer = 4 << 20
)

// UDP is a socket, used in batches where the system has calls for that.
type UDP struct {
	conn   *net.UDPConn
	local  netip.AddrPort
	warn   func(error)
	failed atomic.Uint64
	outbox outbox
}

// ListenUDP binds addr. Datagrams that cannot be sent are reported to warn.
func ListenUDP(addr netip.AddrPort, warn func(error)) (*UDP, error) {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(addr))
	if err != nil {
		return nil, explainBind(addr, err)
	}
	_ = conn.SetReadBuffer(socketBuffer)
	_ = conn.SetWriteBuffer(socketBuffer)
	u := &UDP{conn: conn, local: netip.AddrPortFrom(addr.Addr(), conn.LocalAddr().(*net.UDPAddr).AddrPort().Port()), warn: warn}
	if err := u.outbox.open(conn); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return u, nil
}

// Serve implements node.Transport.
func (u *UDP) Serve(receive func([]node.Packet)) error {
	if err := u.serve(receive); !errors.Is(err, net.ErrClosed) {
		return fmt.Errorf("receiving on %s: %w", u.local, err)
	}
	return nil
}

func (u *UDP) sendFailed(to netip.AddrPort, err error) {
	u.failed.Add(1)
	u.warn(fmt.Errorf("cannot send from %s to %s: %w", u.local, to, err))
}

// Local implements Addressed.
func (u *UDP) Local(node.Link, netip.AddrPort) netip.AddrPort { return u.local }

// Accepts implements Addressed.
func (u *UDP) Accepts(to netip.AddrPort) bool { return to == u.local }

// Counters implements node.Transport.
func (u *UDP) Counters() []node.Counter {
	return []node.Counter{{Name: "send_errors", Value: u.failed.Load()}}
}

// Close implements node.Transport.
func (u *UDP) Close() error { return u.conn.Close() }
