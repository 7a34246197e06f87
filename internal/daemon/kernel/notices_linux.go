package kernel

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"

	"golang.org/x/sys/unix"

	"udprip/internal/host"
	"udprip/internal/node"
)

// topic is a thing that may be wrong with a link.
type topic int

const (
	notJoined topic = iota
	offSubnet
	stranger
	sharedSubnet
	pathFiltered
	noMulticast
	noTunnelPeer
	noEndpoint
	sameAddress
	noLinkLocalRoute
	notSent
)

// notices says what is wrong with a link once, and again only after the link has changed.
type notices struct {
	warn func(error)
	mu   sync.Mutex
	told map[node.Link][]topic
}

func (n *notices) once(link node.Link, about topic, format string, args ...any) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if slices.Contains(n.told[link], about) {
		return
	}
	if n.told == nil {
		n.told = map[node.Link][]topic{}
	}
	n.told[link] = append(n.told[link], about)
	n.warn(fmt.Errorf(format, args...))
}

func (n *notices) forget(link node.Link) {
	n.mu.Lock()
	defer n.mu.Unlock()
	delete(n.told, link)
}

// explainLimits tells what the kernel will not do on links that have no subnet to themselves.
func (n *notices) explainLimits(routed host.Subnets) {
	for i, s := range routed {
		if s.Unnumbered && reversePathFilter(s.Interface) != "0" {
			n.once(s.Link, pathFiltered, "%s has only a /32, so rp_filter may drop what its neighbors send; run `sysctl -w net.ipv4.conf.all.rp_filter=0 net/ipv4/conf/%[1]s/rp_filter=0`", s.Interface)
		}
		first := slices.IndexFunc(routed[:i], func(other host.Subnet) bool {
			return other.Link != s.Link && !s.Addr.IsSingleIP() && !other.Addr.IsSingleIP() && other.Addr.Overlaps(s.Addr)
		})
		if first < 0 {
			continue
		}
		other := routed[first]
		n.once(s.Link, sharedSubnet, "%s on %s overlaps %s on %s; both carry routes, but the kernel looks for those addresses themselves on only one",
			s.Addr, s.Interface, other.Addr, other.Interface)
		for _, one := range []host.Subnet{other, s} {
			if reversePathFilter(one.Interface) == "1" {
				n.once(one.Link, pathFiltered, "%s shares its subnet, so rp_filter may drop what its neighbors send; run `sysctl -w net/ipv4/conf/%[1]s/rp_filter=2`", one.Interface)
			}
		}
	}
}

// reversePathFilter is "0" for none, "1" for strict and "2" for loose. The kernel uses the higher of two settings.
func reversePathFilter(name string) string {
	return max("0", setting("ipv4", "all", "rp_filter"), setting("ipv4", name, "rp_filter"))
}

// explainSendError words WireGuard's refusals, which last and would come with every update.
func (n *notices) explainSendError(s host.Subnet, to netip.Addr, toMany bool, err error) {
	switch {
	case linkIsGone(err):
	case errors.Is(err, unix.ENOKEY) && toMany:
		n.once(s.Link, noMulticast, "%s carries nothing to %s; name the routers there in `neighbors`", s.Interface, to)
	case errors.Is(err, unix.ENOKEY):
		n.once(s.Link, noTunnelPeer, "cannot send to %s on %s: it is in no peer's AllowedIPs", to, s.Interface)
	case errors.Is(err, unix.EDESTADDRREQ):
		n.once(s.Link, noEndpoint, "cannot send to %s on %s until the tunnel knows that peer's endpoint", to, s.Interface)
	default:
		n.warn(fmt.Errorf("cannot send to %s on %s: %w", to, s.Interface, err))
	}
}

// explainLinkLocalError is explainSendError for a datagram from a link-local address.
func (n *notices) explainLinkLocalError(from host.Subnet, to netip.Addr, err error) {
	switch {
	case errors.Is(err, unix.ENETUNREACH) && !to.IsMulticast() && from.Addr.IsSingleIP():
		n.once(from.Link, noLinkLocalRoute, "cannot send to %s on %s, where we have %s; give that address the length /64", to, from.Interface, from.Addr)
	case linkIsGone(err), errors.Is(err, unix.EINVAL): // The latter says that our address has just gone.
	case errors.Is(err, unix.ENOKEY) && to.IsMulticast():
		n.once(from.Link, noMulticast, "%s carries nothing to %s; add %[2]s/128 and fe80::/10 to the peer's AllowedIPs, or name the routers there in `neighbors`", from.Interface, to)
	case errors.Is(err, unix.ENOKEY), errors.Is(err, unix.EDESTADDRREQ):
		n.explainSendError(from, to, false, err)
	default:
		n.once(from.Link, notSent, "cannot send to %s on %s: %w", to, from.Interface, err)
	}
}
