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

func (u *UDP) serve(receive func([]node.Packet)) error {
	buffer := make([]byte, MaxDatagram)
	batch := make([]node.Packet, 1)
	for {
		size, from, err := u.conn.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return err
		}
		batch[0] = node.Packet{Addr: netip.AddrPortFrom(from.Addr().Unmap(), from.Port()), Data: buffer[:size]}
		receive(batch)
	}
}

// Send implements node.Transport.
func (u *UDP) Send(p node.Packet) {
	if _, err := u.conn.WriteToUDPAddrPort(p.Data, p.Addr); err != nil {
		u.sendFailed(p.Addr, err)
	}
}

// Flush implements node.Transport.
func (u *UDP) Flush() {}
