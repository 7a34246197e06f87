package capture

import (
	"encoding/binary"
	"net/netip"
)

const (
	ipHeaderSize  = 20
	udpHeaderSize = 8
	headersSize   = ipHeaderSize + udpHeaderSize
	// mostData is what fits in one IPv4 packet.
	mostData = 0xFFFF - headersSize
)

// appendPacket puts a datagram behind the headers of RFC 791 and RFC 768.
func appendPacket(b []byte, from, to netip.AddrPort, data []byte) []byte {
	const versionAndLength, dontFragment, ttl, protocolUDP = 0x45, 0x40, 64, 17
	order, start := binary.BigEndian, len(b)
	source, dest, udpSize := from.Addr().As4(), to.Addr().As4(), uint16(udpHeaderSize+len(data))
	b = order.AppendUint16(append(b, versionAndLength, 0), ipHeaderSize+udpSize)
	b = append(b, 0, 0, dontFragment, 0, ttl, protocolUDP, 0, 0)
	b = append(append(b, source[:]...), dest[:]...)
	b = order.AppendUint16(order.AppendUint16(order.AppendUint16(b, from.Port()), to.Port()), udpSize)
	b = append(append(b, 0, 0), data...)

	packet := b[start:]
	order.PutUint16(packet[10:], checksum(0, packet[:ipHeaderSize]))
	// UDP's sum also covers the protocol, the size and the two addresses, which end the IP header.
	sum := checksum(protocolUDP+uint32(udpSize), packet[ipHeaderSize-8:])
	if sum == 0 {
		sum = 0xFFFF // Zero would say that there is no checksum.
	}
	order.PutUint16(packet[ipHeaderSize+6:], sum)
	return b
}

// checksum is that of RFC 1071, begun at sum.
func checksum(sum uint32, data []byte) uint16 {
	for ; len(data) >= 2; data = data[2:] {
		sum += uint32(binary.BigEndian.Uint16(data))
	}
	if len(data) == 1 {
		sum += uint32(data[0]) << 8
	}
	for sum > 0xFFFF {
		sum = sum&0xFFFF + sum>>16
	}
	return ^uint16(sum)
}
