package kernel

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"udprip/internal/node"
)

type nextHop struct {
	gateway netip.Addr
	link    node.Link
	// onlink has the kernel take a gateway that is in no subnet of the link.
	onlink bool
}

func (h nextHop) flags() uint8 {
	if h.onlink {
		return unix.RTNH_F_ONLINK
	}
	return 0
}

// route is an entry of a kernel table.
type route struct {
	prefix        netip.Prefix
	via           []nextHop
	source        netip.Addr
	table, metric uint32
}

func (r route) equal(other route) bool {
	return r.prefix == other.prefix && r.table == other.table && r.metric == other.metric &&
		r.source == other.source && slices.Equal(r.via, other.via)
}

// resembles reports whether the request to delete one route may fit the other. The kernel
// compares only as many next hops as the shorter of the two has.
func (r route) resembles(other route) bool {
	return r.table == other.table && len(r.via) > 0 && len(other.via) > 0 &&
		r.via[0].gateway == other.via[0].gateway && r.via[0].link == other.via[0].link
}

func (r route) String() string {
	words := []string{r.prefix.String()}
	for _, hop := range r.via {
		words = append(words, "via", hop.gateway.String())
	}
	if r.source.IsValid() {
		words = append(words, "src", r.source.String())
	}
	if r.table != MainTable {
		words = append(words, fmt.Sprint("table ", r.table))
	}
	return strings.Join(words, " ")
}

// placement is all that shapes our routes, apart from the engine's choice of next hops.
type placement struct {
	table  uint32
	source netip.Addr
	links  []link
}

func (p placement) route(prefix netip.Prefix, via []nextHop) route {
	via = slices.Clone(via)
	for i, hop := range via {
		via[i].onlink = slices.ContainsFunc(p.links, func(l link) bool { return l.index == hop.link && l.needsOnlink(hop.gateway) })
	}
	return route{prefix: prefix, via: via, source: p.source, table: p.table, metric: routeMetric}
}

func (p placement) hasAddress(addr netip.Addr) bool {
	return slices.ContainsFunc(p.links, func(l link) bool {
		return slices.ContainsFunc(l.addrs, func(a address) bool { return a.own.Addr() == addr })
	})
}

// needsOnlink reports whether the link is unnumbered, and no subnet of it leads to the gateway.
func (l link) needsOnlink(gateway netip.Addr) bool {
	return slices.ContainsFunc(l.addrs, func(a address) bool { return a.own.IsSingleIP() }) &&
		!slices.ContainsFunc(l.addrs, func(a address) bool { return a.own.Contains(gateway) || a.peer.Contains(gateway) })
}

// listing is anyone's route, as the kernel reports it in a dump or an event.
type listing struct {
	route
	origin Origin
	kind   uint8
	flags  uint32
}

// isLive reports whether the route takes traffic, be it only to discard it. The kernel
// keeps a route whose interfaces have all lost their carrier, and marks it.
func (l listing) isLive() bool {
	kinds := []uint8{unix.RTN_UNICAST, unix.RTN_BLACKHOLE, unix.RTN_UNREACHABLE, unix.RTN_PROHIBIT}
	return slices.Contains(kinds, l.kind) && l.flags&(unix.RTNH_F_LINKDOWN|unix.RTNH_F_DEAD) == 0
}

func parseListing(message []byte) listing {
	header := nl.DeserializeRtMsg(message)
	found := listing{origin: Origin(header.Protocol), kind: header.Type, flags: header.Flags}
	destination, only := netip.IPv4Unspecified(), nextHop{onlink: header.Flags&unix.RTNH_F_ONLINK != 0}
	attributes, _ := nl.ParseRouteAttr(message[unix.SizeofRtMsg:])
	for _, a := range attributes {
		switch a.Attr.Type {
		case unix.RTA_TABLE:
			found.table = binary.NativeEndian.Uint32(a.Value)
		case unix.RTA_PRIORITY:
			found.metric = binary.NativeEndian.Uint32(a.Value)
		case unix.RTA_DST:
			destination = addrOf(a.Value)
		case unix.RTA_PREFSRC:
			found.source = addrOf(a.Value)
		case unix.RTA_GATEWAY:
			only.gateway = addrOf(a.Value)
		case unix.RTA_OIF:
			only.link = node.Link(binary.NativeEndian.Uint32(a.Value))
		case unix.RTA_MULTIPATH:
			found.via = parsePaths(a.Value)
		}
	}
	found.prefix = netip.PrefixFrom(destination, int(header.Dst_len))
	if only.gateway.IsValid() {
		found.via = []nextHop{only}
	}
	return found
}

// parsePaths returns those next hops of a multipath route that have a gateway.
func parsePaths(paths []byte) (via []nextHop) {
	for len(paths) >= unix.SizeofRtNexthop {
		path := nl.DeserializeRtNexthop(paths)
		attributes, _ := nl.ParseRouteAttr(paths[unix.SizeofRtNexthop:path.RtNexthop.Len])
		for _, a := range attributes {
			if a.Attr.Type == unix.RTA_GATEWAY {
				via = append(via, nextHop{addrOf(a.Value), node.Link(path.Ifindex), path.Flags&unix.RTNH_F_ONLINK != 0})
			}
		}
		paths = paths[path.RtNexthop.Len:]
	}
	return via
}
