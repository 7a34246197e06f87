package config

import (
	"cmp"
	"fmt"
	"net/netip"

	"udprip/internal/display"
	"udprip/internal/host"
)

// ParsePrefix reads a network of either family.
func ParsePrefix(word string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(word)
	switch {
	case err != nil || prefix.Addr().Is4In6():
		return prefix, fmt.Errorf("%s is not a prefix such as 10.1.0.0/16 or fd00:1::/48", display.Quote(word))
	case prefix != prefix.Masked():
		return prefix, fmt.Errorf("%s has host bits set; its network is %s", display.Quote(word), prefix.Masked())
	}
	return prefix, nil
}

func (p Protocol) parseAnnounced(word string) (netip.Prefix, error) {
	prefix, err := ParsePrefix(word)
	err = cmp.Or(err, p.CheckFamily(prefix))
	if err != nil || host.Routable(prefix) {
		return prefix, err
	}
	martians := "0/8, 127/8, 169.254/16 or 224/3"
	if prefix.Addr().Is6() {
		martians = "::/96, fe80::/10 or ff00::/8"
	}
	return prefix, fmt.Errorf("no route may lead to %s, which is within %s", prefix, martians)
}

func (p Protocol) parseRule(word string) (host.Rule, error) {
	rule, err := host.ParseRule(word)
	return rule, cmp.Or(err, p.CheckFamily(rule.Prefix))
}

// parseHost reads an address that a route may lead to.
func (p Protocol) parseHost(word string) (netip.Addr, error) {
	addr, _ := netip.ParseAddr(word) // A bad one is not routable.
	alone := netip.PrefixFrom(addr, addr.BitLen())
	err := p.CheckFamily(alone)
	switch {
	case err != nil || (host.Routable(alone) && addr.Zone() == ""):
		return addr, err
	case p.routesIPv6:
		return addr, fmt.Errorf("%s is not an address that other routers can reach, such as 10.1.0.1 or fd00:1::1", display.Quote(word))
	}
	return addr, fmt.Errorf("%s is not a host's IPv4 address such as 10.1.0.1", display.Quote(word))
}

// parseLinkLocal keeps a zone, which only the interface's name can judge.
func parseLinkLocal(word string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(word)
	switch {
	case err != nil:
		return addr, fmt.Errorf("%s is not an address such as fe80::2", display.Quote(word))
	case !addr.Is6() || addr.Is4In6() || !addr.IsLinkLocalUnicast():
		return addr, fmt.Errorf("%s is not a link-local IPv6 address such as fe80::2; babel uses no other, even for IPv4 routes, "+
			"and `ip -6 address show scope link` on the neighbor shows it", display.Quote(word))
	}
	return addr, nil
}
