package kernel

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"udprip/internal/display"
	"udprip/internal/node"
)

const (
	// routeMetric is high, so that anyone else's route to the same prefix wins.
	routeMetric = 55151
	// lastMetric ends the range of our IPv6 routes. The kernel merges those of one prefix and
	// metric, whoever made them, so each of ours takes a metric that it has to itself.
	lastMetric = routeMetric + 7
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

// route is an entry of a kernel table. The zero route stands for none.
type route struct {
	prefix        netip.Prefix
	via           []nextHop
	source        netip.Addr
	table, metric uint32
	// kind is the kernel's type of route, such as unix.RTN_UNICAST.
	kind uint8
}

func (r route) exists() bool { return r.prefix.IsValid() }

func (r route) isIPv6() bool { return r.prefix.Addr().Is6() }

// crossesFamilies reports whether an IPv4 route has an IPv6 next hop.
func (r route) crossesFamilies() bool {
	return !r.isIPv6() && slices.ContainsFunc(r.via, func(h nextHop) bool { return h.gateway.Is6() })
}

func (r route) equal(other route) bool {
	return r.prefix == other.prefix && r.table == other.table && r.metric == other.metric &&
		r.kind == other.kind && r.source == other.source && slices.Equal(r.via, other.via)
}

// resembles reports whether the request to delete one route may fit the other. The kernel
// compares only as many next hops as the shorter of the two has.
func (r route) resembles(other route) bool {
	return r.table == other.table && r.metric == other.metric && len(r.via) > 0 && len(other.via) > 0 &&
		r.via[0].gateway == other.via[0].gateway && r.via[0].link == other.via[0].link
}

// describe uses the words of `ip route`. It names an interface where the gateway does not imply one.
func (r route) describe(links []link) string {
	words := []string{r.prefix.String()}
	if r.kind == unix.RTN_UNREACHABLE {
		words = []string{"unreachable", r.prefix.String()}
	}
	for _, hop := range r.via {
		switch {
		case hop.gateway.Is6() && !r.isIPv6():
			words = append(words, "via inet6", hop.gateway.String())
		case hop.gateway.IsValid():
			words = append(words, "via", hop.gateway.String())
		}
		l, known := findLink(links, hop.link)
		if known && (hop.onlink || !hop.gateway.Is4()) {
			words = append(words, "dev", display.Escape(l.name))
		}
		if hop.onlink {
			words = append(words, "onlink")
		}
	}
	if r.source.IsValid() {
		words = append(words, "src", r.source.String())
	}
	if r.table != MainTable {
		words = append(words, fmt.Sprint("table ", r.table))
	}
	return strings.Join(words, " ")
}

// way is what the engine wants for a prefix: these next hops, or with none an unreachable
// route. It never changes, so that the thousands of routes through one neighbor can share it.
type way struct{ via []nextHop }

// placement is all that shapes our routes, apart from the engine's choice of a way.
type placement struct {
	table   uint32
	sources []netip.Addr
	links   []link
	// anyGateway is whether a next hop may be outside the subnets of any link, and not only of an unnumbered one.
	anyGateway bool
}

// route returns none for a nil way.
func (p placement) route(prefix netip.Prefix, w *way, metric uint32) route {
	if w == nil {
		return route{}
	}
	r := route{prefix: prefix, table: p.table, metric: metric, kind: unix.RTN_UNREACHABLE}
	if len(w.via) == 0 {
		return r
	}
	r.kind, r.via = unix.RTN_UNICAST, w.via
	if slices.ContainsFunc(w.via, p.needsOnlink) {
		r.via = slices.Clone(w.via)
		for i, hop := range r.via {
			r.via[i].onlink = p.needsOnlink(hop)
		}
	}
	for _, source := range p.sources {
		if source.Is6() == r.isIPv6() {
			r.source = source
		}
	}
	return r
}

func (p placement) hasAddress(addr netip.Addr) bool {
	return slices.ContainsFunc(p.links, func(l link) bool {
		return slices.ContainsFunc(l.addrs, func(a address) bool { return a.own.Addr() == addr })
	})
}

// isShut reports whether the hop's interface is gone or switched off, so that it can have no route.
func (p placement) isShut(hop nextHop) bool {
	l, _ := findLink(p.links, hop.link)
	return p.links != nil && l.flags&unix.IFF_UP == 0
}

// needsOnlink reports whether no subnet of the link leads to the gateway, though it may be there.
func (p placement) needsOnlink(hop nextHop) bool {
	if isLinkLocal(hop.gateway) {
		return false
	}
	l, known := findLink(p.links, hop.link)
	return known && (p.anyGateway || slices.ContainsFunc(l.addrs, func(a address) bool { return a.own.IsSingleIP() })) &&
		!slices.ContainsFunc(l.addrs, func(a address) bool { return a.own.Contains(hop.gateway) || a.peer.Contains(hop.gateway) })
}
