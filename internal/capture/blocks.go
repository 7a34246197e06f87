package capture

import (
	"encoding/binary"
	"net/netip"
)

// The blocks of pcapng, and the codes of their options.
const (
	sectionBlock   = 0x0A0D0D0A
	interfaceBlock = 1
	namesBlock     = 4
	packetBlock    = 6

	endOfOptions      = 0
	optionComment     = 1
	optionName        = 2 // Of an interface.
	optionApplication = 4 // Of a section.
	optionResolution  = 9 // Of an interface's times.
	recordIPv4        = 1

	// A block begins with its type and its size, and ends with its size again.
	blockHeadSize = 8
)

var order = binary.LittleEndian

func appendBlock(b []byte, kind uint32, appendBody func([]byte) []byte) []byte {
	start := len(b)
	b = appendBody(order.AppendUint32(order.AppendUint32(b, kind), 0))
	size := uint32(len(b) - start + 4)
	order.PutUint32(b[start+4:], size)
	return order.AppendUint32(b, size)
}

// pad needs b to begin at a block.
func pad(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }

// appendOption also writes a record of names, which has the same form.
func appendOption(b []byte, code uint16, value string) []byte {
	return pad(append(order.AppendUint16(order.AppendUint16(b, code), uint16(len(value))), value...))
}

// appendOpening describes one interface that carries bare IP and counts in nanoseconds.
func appendOpening(b []byte) []byte {
	const byteOrderMark, major, minor, unknownSize = 0x1A2B3C4D, 1, 0, ^uint64(0)
	const rawIP, noSizeLimit, nanoseconds = 101, 0, "\x09"
	b = appendBlock(b, sectionBlock, func(b []byte) []byte {
		b = order.AppendUint16(order.AppendUint16(order.AppendUint32(b, byteOrderMark), major), minor)
		b = appendOption(order.AppendUint64(b, unknownSize), optionApplication, "udprip")
		return appendOption(b, endOfOptions, "")
	})
	return appendBlock(b, interfaceBlock, func(b []byte) []byte {
		b = order.AppendUint32(order.AppendUint32(b, rawIP), noSizeLimit)
		b = appendOption(appendOption(b, optionName, "lab"), optionResolution, nanoseconds)
		return appendOption(b, endOfOptions, "")
	})
}

func appendName(b []byte, addr netip.Addr, name string) []byte {
	return appendBlock(b, namesBlock, func(b []byte) []byte {
		return appendOption(appendOption(b, recordIPv4, string(addr.AsSlice())+name+"\x00"), endOfOptions, "")
	})
}

func appendDatagram(b []byte, d Datagram) []byte {
	const onlyInterface = 0
	at, size := uint64(d.At.UnixNano()), uint32(headersSize+len(d.Data))
	return appendBlock(b, packetBlock, func(b []byte) []byte {
		for _, field := range [...]uint32{onlyInterface, uint32(at >> 32), uint32(at), size, size} {
			b = order.AppendUint32(b, field)
		}
		b = pad(appendPacket(b, d.From, d.To, d.Data))
		if d.Comment == "" {
			return b
		}
		return appendOption(appendOption(b, optionComment, d.Comment), endOfOptions, "")
	})
}
