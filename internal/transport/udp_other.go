//go:build !linux || portable

package transport

import (
	"net"
	"net/netip"

	"udprip/internal/node"
)

// outbox is empty: without batched calls, nothing is gained by queueing.
type outbox struct{}

func (*outbox) open(*net.UDPConn) error { return nil }

func (u *UDP) serve(receive func([]node.Datagram)) error {
	buffer := make([]byte, MaxDatagram)
	batch := make([]node.Datagram, 1)
	for {
		size, from, err := u.conn.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return err
		}
		batch[0] = node.Datagram{From: netip.AddrPortFrom(from.Addr().Unmap(), from.Port()), Data: buffer[:size]}
		receive(batch)
	}
}

// Send implements node.Transport.
func (u *UDP) Send(to netip.AddrPort, datagram []byte) {
	if _, err := u.conn.WriteToUDPAddrPort(datagram, to); err != nil {
		u.sendFailed(to, err)
	}
}

// Flush implements node.Transport.
func (u *UDP) Flush() {}
