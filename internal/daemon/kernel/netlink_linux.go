package kernel

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"slices"
	"syscall"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"udprip/internal/node"
)

const (
	// routeProtocol marks our routes.
	routeProtocol = 151
	// routeMetric is high, so that anyone else's route to the same prefix wins.
	routeMetric = 55151
	// The errors of a batch must fit in the socket's buffer.
	batchSize = 64
)

type nextHop struct {
	gateway netip.Addr
	link    node.Link
}

// change adds or deletes one route of ours.
type change struct {
	add    bool
	prefix netip.Prefix
	via    []nextHop
	metric int
	err    error
}

// message never asks to replace: the kernel would replace whichever route has the
// same prefix and metric, no matter whose.
func (c change) message(seq int) []byte {
	request, header := nl.NewNetlinkRequest(unix.RTM_DELROUTE, 0), nl.NewRtDelMsg()
	if c.add {
		request, header = nl.NewNetlinkRequest(unix.RTM_NEWROUTE, unix.NLM_F_CREATE|unix.NLM_F_APPEND), nl.NewRtMsg()
	}
	request.Seq, header.Family, header.Protocol, header.Dst_len = uint32(seq), unix.AF_INET, routeProtocol, uint8(c.prefix.Bits())
	request.AddData(header)
	attribute := func(kind int, value []byte) { request.AddData(nl.NewRtAttr(kind, value)) }
	attribute(unix.RTA_DST, c.prefix.Addr().AsSlice())
	attribute(unix.RTA_PRIORITY, nl.Uint32Attr(uint32(c.metric)))
	if len(c.via) == 1 {
		attribute(unix.RTA_GATEWAY, c.via[0].gateway.AsSlice())
		attribute(unix.RTA_OIF, nl.Uint32Attr(uint32(c.via[0].link)))
	} else if len(c.via) > 1 {
		var paths []byte
		for _, hop := range c.via {
			gateway := nl.NewRtAttr(unix.RTA_GATEWAY, hop.gateway.AsSlice())
			path := nl.RtNexthop{RtNexthop: unix.RtNexthop{Ifindex: int32(hop.link)}, Children: []nl.NetlinkRequestData{gateway}}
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

// readRoutes returns our routes in the kernel, each as the change that deletes it.
func readRoutes() (routes []change, err error) {
	err = steadily(func() error {
		routes = routes[:0]
		return netlink.RouteListFilteredIter(netlink.FAMILY_V4, &netlink.Route{Protocol: routeProtocol}, netlink.RT_FILTER_PROTOCOL, func(r netlink.Route) bool {
			c := change{prefix: prefixOf(r.Dst), metric: r.Priority}
			for _, path := range append(r.MultiPath, &netlink.NexthopInfo{Gw: r.Gw, LinkIndex: r.LinkIndex}) {
				if path.Gw != nil {
					c.via = append(c.via, nextHop{addrOf(path.Gw), node.Link(path.LinkIndex)})
				}
			}
			routes = append(routes, c)
			return true
		})
	})
	return routes, err
}

// subscribe returns a socket for the events of links, addresses and routes, but
// for those that the writer causes.
func subscribe(writer *nl.NetlinkSocket) (*nl.NetlinkSocket, error) {
	events, err := nl.Subscribe(unix.NETLINK_ROUTE, unix.RTNLGRP_LINK, unix.RTNLGRP_IPV4_IFADDR, unix.RTNLGRP_IPV4_ROUTE)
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

// touchesOurs also knows a foreign route that may have replaced one of ours.
func touchesOurs(event syscall.NetlinkMessage) bool {
	attributes, _ := syscall.ParseNetlinkRouteAttr(&event)
	return nl.DeserializeRtMsg(event.Data).Protocol == routeProtocol || slices.ContainsFunc(attributes, func(a syscall.NetlinkRouteAttr) bool {
		return a.Attr.Type == unix.RTA_PRIORITY && binary.NativeEndian.Uint32(a.Value) == routeMetric
	})
}
