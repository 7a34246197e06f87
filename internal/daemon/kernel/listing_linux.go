package kernel

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"udprip/internal/node"
)

// family is unix.AF_INET or unix.AF_INET6.
type family uint8

func familyOf(addr netip.Addr) family {
	if addr.Is6() {
		return unix.AF_INET6
	}
	return unix.AF_INET
}

func families(withIPv6 bool) []family {
	if withIPv6 {
		return []family{unix.AF_INET, unix.AF_INET6}
	}
	return []family{unix.AF_INET}
}

// anyTable has readRoutes look in all tables.
const anyTable = unix.RT_TABLE_UNSPEC

// readRoutes visits the routes of one origin. The kernel picks them out, so that
// a large table of someone else's costs us nothing. The library's dump cannot ask for that.
func readRoutes(f family, table uint32, origin Origin, visit func(listing)) error {
	socket, err := nl.Subscribe(unix.NETLINK_ROUTE)
	if err != nil {
		return err
	}
	defer socket.Close()
	// Linux before 4.20 refuses the option, and sends all routes.
	_ = unix.SetsockoptInt(socket.GetFd(), unix.SOL_NETLINK, unix.NETLINK_GET_STRICT_CHK, 1)
	request := nl.NewNetlinkRequest(unix.RTM_GETROUTE, unix.NLM_F_DUMP)
	request.Sockets = map[int]*nl.SocketHandle{unix.NETLINK_ROUTE: {Socket: socket}}
	request.AddData(&nl.RtMsg{RtMsg: unix.RtMsg{Family: uint8(f), Protocol: uint8(origin)}})
	request.AddData(nl.NewRtAttr(unix.RTA_TABLE, nl.Uint32Attr(table)))
	err = request.ExecuteIter(unix.NETLINK_ROUTE, unix.RTM_NEWROUTE, func(message []byte) bool {
		// Asked for a family that it lacks, the kernel sends the routes of all the others.
		if family(nl.DeserializeRtMsg(message).Family) != f {
			return true
		}
		found := parseListing(message)
		if found.origin == origin && (table == anyTable || found.table == table) && found.plain {
			visit(found)
		}
		return true
	})
	if err != nil && !errors.Is(err, unix.ENOENT) { // A table exists only from its first route on.
		return fmt.Errorf("reading the kernel's routes: %w", err)
	}
	return nil
}

// listing is anyone's route, as the kernel reports it in a dump or an event.
type listing struct {
	route
	origin Origin
	// plain is false for an entry of the route cache, and for a route that is only for some senders.
	plain bool
	// down is whether all its interfaces have lost their carrier. The kernel keeps such a route.
	down bool
}

const downFlags = unix.RTNH_F_LINKDOWN | unix.RTNH_F_DEAD

// isLive reports whether the route takes traffic, be it only to discard it.
func (l listing) isLive() bool {
	kinds := []uint8{unix.RTN_UNICAST, unix.RTN_BLACKHOLE, unix.RTN_UNREACHABLE, unix.RTN_PROHIBIT}
	return slices.Contains(kinds, l.kind) && !l.down
}

func parseListing(message []byte) listing {
	header := nl.DeserializeRtMsg(message)
	found := listing{
		route: route{kind: header.Type}, origin: Origin(header.Protocol),
		plain: header.Flags&unix.RTM_F_CLONED == 0 && header.Src_len == 0, down: header.Flags&downFlags != 0,
	}
	destination, only := netip.IPv4Unspecified(), nextHop{onlink: header.Flags&unix.RTNH_F_ONLINK != 0}
	if header.Family == unix.AF_INET6 {
		destination = netip.IPv6Unspecified()
	}
	for kind, value := range attributes(message[unix.SizeofRtMsg:]) {
		switch kind {
		case unix.RTA_TABLE:
			found.table = binary.NativeEndian.Uint32(value)
		case unix.RTA_PRIORITY:
			found.metric = binary.NativeEndian.Uint32(value)
		case unix.RTA_DST:
			destination = addrOf(value)
		case unix.RTA_PREFSRC:
			found.source = addrOf(value)
		case unix.RTA_GATEWAY, unix.RTA_VIA:
			only.gateway = parseGateway(kind, value)
		case unix.RTA_OIF:
			only.link = node.Link(binary.NativeEndian.Uint32(value))
		case unix.RTA_MULTIPATH:
			found.via, found.down = parsePaths(value)
		}
	}
	found.prefix = netip.PrefixFrom(destination, int(header.Dst_len))
	// IPv6 lists lo as the interface of a route that discards.
	if only.link != 0 && found.kind == unix.RTN_UNICAST {
		found.via = []nextHop{only}
	}
	return found
}

// parseGateway skips the family with which RTA_VIA begins.
func parseGateway(kind uint16, value []byte) netip.Addr {
	if kind == unix.RTA_VIA {
		return addrOf(value[2:])
	}
	return addrOf(value)
}

// parsePaths returns the next hops of a multipath route, and whether all of them are down.
func parsePaths(paths []byte) (via []nextHop, down bool) {
	down = true
	for len(paths) >= unix.SizeofRtNexthop {
		path := nl.DeserializeRtNexthop(paths)
		hop := nextHop{link: node.Link(path.Ifindex), onlink: path.Flags&unix.RTNH_F_ONLINK != 0}
		for kind, value := range attributes(paths[unix.SizeofRtNexthop:path.RtNexthop.Len]) {
			if kind == unix.RTA_GATEWAY || kind == unix.RTA_VIA {
				hop.gateway = parseGateway(kind, value)
			}
		}
		via, down = append(via, hop), down && path.Flags&downFlags != 0
		paths = paths[path.RtNexthop.Len:]
	}
	return via, down
}

// attributes yields the kind and the value of each. The library's parser would allocate for every route.
func attributes(data []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for len(data) >= unix.SizeofRtAttr {
			size, kind := int(binary.NativeEndian.Uint16(data)), binary.NativeEndian.Uint16(data[2:])
			if size < unix.SizeofRtAttr || size > len(data) || !yield(kind, data[unix.SizeofRtAttr:size]) {
				return
			}
			data = data[min(aligned(size), len(data)):]
		}
	}
}

func aligned(size int) int { return (size + unix.RTA_ALIGNTO - 1) &^ (unix.RTA_ALIGNTO - 1) }
