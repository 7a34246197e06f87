package kernel

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

const (
	// routeMetric is high, so that anyone else's route to the same prefix wins.
	routeMetric = 55151
	// The errors of a batch must fit in the socket's buffer.
	batchSize = 64
)

// change adds or deletes one route of ours.
type change struct {
	route
	add bool
	// spare marks an add that should find its route there already.
	spare bool
	err   error
}

// message never asks to replace: the kernel would replace whichever route has the
// same prefix and metric, no matter whose.
func (c change) message(seq int) []byte {
	request, header := nl.NewNetlinkRequest(unix.RTM_DELROUTE, 0), nl.NewRtDelMsg()
	if c.add {
		request, header = nl.NewNetlinkRequest(unix.RTM_NEWROUTE, unix.NLM_F_CREATE|unix.NLM_F_APPEND), nl.NewRtMsg()
	}
	request.Seq, header.Family, header.Protocol, header.Dst_len = uint32(seq), unix.AF_INET, uint8(ourOrigin), uint8(c.prefix.Bits())
	if len(c.via) == 1 {
		header.Flags = uint32(c.via[0].flags())
	}
	request.AddData(header)
	attribute := func(kind int, value []byte) { request.AddData(nl.NewRtAttr(kind, value)) }
	attribute(unix.RTA_TABLE, nl.Uint32Attr(c.table)) // The header has room only for 255.
	attribute(unix.RTA_DST, c.prefix.Addr().AsSlice())
	attribute(unix.RTA_PRIORITY, nl.Uint32Attr(c.metric))
	if c.source.IsValid() {
		attribute(unix.RTA_PREFSRC, c.source.AsSlice())
	}
	if len(c.via) == 1 {
		attribute(unix.RTA_GATEWAY, c.via[0].gateway.AsSlice())
		attribute(unix.RTA_OIF, nl.Uint32Attr(uint32(c.via[0].link)))
	} else if len(c.via) > 1 {
		var paths []byte
		for _, hop := range c.via {
			gateway := nl.NewRtAttr(unix.RTA_GATEWAY, hop.gateway.AsSlice())
			path := nl.RtNexthop{RtNexthop: unix.RtNexthop{Ifindex: int32(hop.link), Flags: hop.flags()}, Children: []nl.NetlinkRequestData{gateway}}
			paths = append(paths, path.Serialize()...)
		}
		attribute(unix.RTA_MULTIPATH, paths)
	}
	return request.Serialize()
}

// apply makes the changes in order, and notes the errors in them. The library's
// own calls would take a round trip for each.
func apply(socket *nl.NetlinkSocket, changes []change) {
	var requests []byte
	reply := make([]byte, 4096)
	for batch := range slices.Chunk(changes, batchSize) {
		requests = requests[:0]
		for i, c := range batch {
			requests = append(requests, c.message(i)...)
		}
		if _, err := unix.Write(socket.GetFd(), requests); err != nil {
			for i := range batch {
				batch[i].err = err
			}
		}
		// The kernel has answered by the time that the write returns, and only errors.
		for size, err := unix.Read(socket.GetFd(), reply); err == nil; size, err = unix.Read(socket.GetFd(), reply) {
			messages, _ := syscall.ParseNetlinkMessage(reply[:size])
			for _, m := range messages {
				if m.Header.Type == unix.NLMSG_ERROR && int(m.Header.Seq) < len(batch) {
					batch[m.Header.Seq].err = unix.Errno(-int32(binary.NativeEndian.Uint32(m.Data)))
				}
			}
		}
	}
}

// anyTable has readRoutes look in all tables.
const anyTable = unix.RT_TABLE_UNSPEC

// readRoutes visits the routes of one origin. The kernel picks them out, so that
// a large table of someone else's costs us nothing. The library's dump cannot ask for that.
func readRoutes(table uint32, origin Origin, visit func(listing)) error {
	socket, err := nl.Subscribe(unix.NETLINK_ROUTE)
	if err != nil {
		return err
	}
	defer socket.Close()
	// Linux before 4.20 refuses the option, and sends all routes.
	_ = unix.SetsockoptInt(socket.GetFd(), unix.SOL_NETLINK, unix.NETLINK_GET_STRICT_CHK, 1)
	request := nl.NewNetlinkRequest(unix.RTM_GETROUTE, unix.NLM_F_DUMP)
	request.Sockets = map[int]*nl.SocketHandle{unix.NETLINK_ROUTE: {Socket: socket}}
	request.AddData(&nl.RtMsg{RtMsg: unix.RtMsg{Family: unix.AF_INET, Protocol: uint8(origin)}})
	request.AddData(nl.NewRtAttr(unix.RTA_TABLE, nl.Uint32Attr(table)))
	err = request.ExecuteIter(unix.NETLINK_ROUTE, unix.RTM_NEWROUTE, func(message []byte) bool {
		found := parseListing(message)
		if found.origin == origin && (table == anyTable || found.table == table) && found.flags&unix.RTM_F_CLONED == 0 {
			visit(found)
		}
		return true
	})
	if err != nil && !errors.Is(err, unix.ENOENT) { // A table exists only from its first route on.
		return fmt.Errorf("reading the kernel's routes: %w", err)
	}
	return nil
}

// subscribe returns a socket for the events of links, addresses, routes and next hops,
// but for those that the writer causes.
func subscribe(writer *nl.NetlinkSocket) (*nl.NetlinkSocket, error) {
	events, err := nl.Subscribe(unix.NETLINK_ROUTE, unix.RTNLGRP_LINK, unix.RTNLGRP_IPV4_IFADDR, unix.RTNLGRP_IPV4_ROUTE, unix.RTNLGRP_NEXTHOP)
	if err != nil {
		return nil, err
	}
	const senderOffset = 12
	sender, err := writer.GetPid()
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: senderOffset},
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, Jf: 1, K: binary.BigEndian.Uint32(nl.Uint32Attr(sender))},
		{Code: unix.BPF_RET | unix.BPF_K},
		{Code: unix.BPF_RET | unix.BPF_K, K: ^uint32(0)},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if err = errors.Join(err, unix.SetsockoptSockFprog(events.GetFd(), unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &program)); err != nil {
		events.Close()
		return nil, err
	}
	return events, nil
}
