package kernel

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"

	"udprip/internal/display"
)

// Check returns a line for the log for each thing that keeps an interface from
// routing now. It fails only if the kernel cannot be asked.
func Check(wanted []Interface) (warnings []string, err error) {
	links, err := readLinks(false)
	if err != nil {
		return nil, err
	}
	return inspect(links, wanted, func(l link, w Interface) string {
		if !w.Addr.IsValid() && len(l.routable()) == 0 {
			return fmt.Sprintf("%s has no IPv4 address yet, or only loopback and link-local ones; give it one with `ip address add`", l.name)
		}
		return l.obstacle(w.Addr)
	}), nil
}

// CheckLinkLocal is Check for a protocol that routes both families, and talks from IPv6
// link-local addresses. Only an interface on which it speaks needs one of those.
func CheckLinkLocal(wanted []Interface, speaks func(name string) bool) (warnings []string, err error) {
	links, err := readLinks(true)
	if err != nil {
		return nil, err
	}
	warnings = inspect(links, wanted, func(l link, w Interface) string { return l.obstacle(w.Addr) })
	for _, l := range links {
		if !speaks(l.name) {
			continue
		}
		if l.isMute() {
			warnings = append(warnings, l.whyMute())
		}
		if l.filtersStrictly() {
			warnings = append(warnings, l.whyFiltered())
		}
	}
	// Unlike in IPv4, an interface's own setting does not decide this.
	if setting("ipv6", "all", "forwarding") == "0" {
		warnings = append(warnings, "IPv6 forwarding is off, so IPv6 traffic will not pass this host; run `sysctl -w net.ipv6.conf.all.forwarding=1`")
	}
	return warnings, nil
}

// filtersStrictly holds for any rp_filter on a link without an IPv4 address, where the kernel takes even the loose one for strict.
func (l link) filtersStrictly() bool {
	return !slices.ContainsFunc(l.addrs, func(a address) bool { return a.own.Addr().Is4() }) && reversePathFilter(l.name) != "0"
}

func (l link) whyFiltered() string {
	return fmt.Sprintf("%s has no IPv4 address, so rp_filter drops IPv4 traffic whose way back is another; run `sysctl -w net.ipv4.conf.all.rp_filter=0 net/ipv4/conf/%[1]s/rp_filter=0`", display.Escape(l.name))
}

// inspect tells of the interfaces that are absent, that have an obstacle, or that do not forward IPv4.
func inspect(links []link, wanted []Interface, obstacleOf func(link, Interface) string) (warnings []string) {
	var names, closed []string
	for _, l := range links {
		names = append(names, display.Escape(l.name))
	}
	for _, w := range wanted {
		present := false
		for _, l := range links {
			if !w.hasName(l.name) {
				continue
			}
			present = true
			if obstacle := obstacleOf(l, w); obstacle != "" && !slices.Contains(warnings, obstacle) {
				warnings = append(warnings, obstacle)
			}
			if !forwards(l.name) && !slices.Contains(closed, l.name) {
				closed = append(closed, l.name)
			}
		}
		if !present {
			warnings = append(warnings, fmt.Sprintf("waiting for interface %s; this host has %s", display.Quote(w.Name), strings.Join(names, ", ")))
			if !forwards("default") { // A new interface starts with this setting.
				closed = append(closed, w.Name)
			}
		}
	}
	if len(closed) > 0 {
		warnings = append(warnings, fmt.Sprintf("forwarding is off on %s, so traffic will not pass this host; run `sysctl -w net.ipv4.ip_forward=1`", strings.Join(closed, ", ")))
	}
	return warnings
}

func (l link) routable() (prefixes []netip.Prefix) {
	for _, a := range l.addrs {
		if a.isRoutable() {
			prefixes = append(prefixes, a.own)
		}
	}
	return prefixes
}

// obstacle says why the link cannot route, if so. The wanted address is optional.
func (l link) obstacle(wanted netip.Prefix) string {
	switch {
	case slices.Contains(l.duplicate, wanted.Addr()):
		return fmt.Sprintf("%s cannot use the address %s, which another host there has", l.name, wanted)
	case wanted.IsValid() && !slices.Contains(l.routable(), wanted) && !slices.Contains(l.tentative, wanted.Addr()):
		return fmt.Sprintf("waiting for the address %s on %s, which has %v; name the interface alone, or run `ip address add %[1]s dev %[2]s`", wanted, l.name, l.routable())
	case !l.hasCarrier():
		return fmt.Sprintf("%s is down; check its cable, or run `ip link set %[1]s up`", l.name)
	}
	return ""
}

// setting reads one of an interface's sysctls, or those of "all" or "default". It is empty if unknown.
func setting(version, name, key string) string {
	value, _ := os.ReadFile("/proc/sys/net/" + version + "/conf/" + name + "/" + key)
	return strings.TrimSpace(string(value))
}

func forwards(name string) bool { return setting("ipv4", name, "forwarding") != "0" }
