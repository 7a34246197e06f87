package kernel

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// The errors of a batch must fit in the socket's buffer.
const batchSize = 64

// writer changes the kernel's routes.
type writer struct {
	*nl.NetlinkSocket
	requests request
	// lacksVia is whether the kernel is too old for IPv4 routes with an IPv6 next hop.
	lacksVia bool
}

var errLacksVia = errors.New("an IPv4 route with an IPv6 next hop needs Linux 5.2 or later; on this one, give both ends of the link IPv4 addresses")

// apply makes the changes in order, and notes the errors in them. The library's
// own calls would take a round trip for each.
func (w *writer) apply(changes []change) {
	for batch := range slices.Chunk(changes, batchSize) {
		w.requests = w.requests[:0]
		for i, c := range batch {
			batch[i].err = nil
			if w.lacksVia && c.add && c.crossesFamilies() {
				batch[i].err = errLacksVia
				continue
			}
			w.requests = c.appendRequest(w.requests, i)
		}
		if len(w.requests) > 0 {
			w.exchange(batch)
		}
	}
}

// exchange sends the requests, which are numbered by their place in the batch.
func (w *writer) exchange(batch []change) {
	if _, err := unix.Write(w.GetFd(), w.requests); err != nil {
		for i := range batch {
			batch[i].err = err
		}
	}
	var reply [4096]byte
	// The kernel has answered by the time that the write returns, and only errors.
	for size, err := unix.Read(w.GetFd(), reply[:]); err == nil; size, err = unix.Read(w.GetFd(), reply[:]) {
		if size < unix.SizeofNlMsghdr+unix.SizeofNlMsgerr {
			continue
		}
		kind, seq := binary.NativeEndian.Uint16(reply[4:]), binary.NativeEndian.Uint32(reply[8:])
		if kind == unix.NLMSG_ERROR && int(seq) < len(batch) {
			batch[seq].err = unix.Errno(-int32(binary.NativeEndian.Uint32(reply[unix.SizeofNlMsghdr:])))
		}
	}
}

// probe deletes a route that we never have, and so returns how the kernel takes such a request.
func (w *writer) probe(via []nextHop, extra request) error {
	trial := []change{{route: route{prefix: netip.MustParsePrefix("240.0.0.0/32"), via: via, table: MainTable, metric: routeMetric}}}
	w.requests = append(trial[0].appendRequest(w.requests[:0], 0), extra...)
	binary.NativeEndian.PutUint32(w.requests, uint32(len(w.requests)))
	w.exchange(trial)
	return trial[0].err
}

// knowsVia asks the kernel, since distributions port features back. Linux 5.1 refuses any RTA_VIA.
// Older ones skip even a bad one, and would make a route without a gateway.
func (w *writer) knowsVia() bool {
	good := w.probe([]nextHop{{gateway: netip.MustParseAddr("fe80::1")}}, nil)
	bad := w.probe(nil, request{}.number(unix.RTA_VIA, unix.AF_UNSPEC))
	return errors.Is(good, unix.ESRCH) && errors.Is(bad, unix.EINVAL)
}

// subscribe returns a socket for the events of links, addresses, routes and next hops,
// but for those that the writer causes.
func (w *writer) subscribe(withIPv6 bool) (*nl.NetlinkSocket, error) {
	groups := []uint{unix.RTNLGRP_LINK, unix.RTNLGRP_IPV4_IFADDR, unix.RTNLGRP_IPV4_ROUTE, unix.RTNLGRP_NEXTHOP}
	if withIPv6 {
		groups = append(groups, unix.RTNLGRP_IPV6_IFADDR, unix.RTNLGRP_IPV6_ROUTE)
	}
	events, err := nl.Subscribe(unix.NETLINK_ROUTE, groups...)
	if err != nil {
		return nil, err
	}
	const senderOffset = 12
	sender, err := w.GetPid()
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
