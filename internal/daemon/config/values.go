package config

import (
	"errors"
	"fmt"
	"net/netip"
	"path"
	"strings"
	"time"
	"unicode"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/host"
)

const wildcards = `*?[\`

func notEmpty(word string) (string, error) {
	if strings.TrimSpace(word) == "" {
		return "", errors.New("it is empty; give a value, or leave the key out")
	}
	return word, nil
}

// ParseMetrics reads the address of the metrics. It takes no host's name, as a router
// cannot count on DNS, and no port alone, which would leave open who may read them.
func ParseMetrics(word string) (netip.AddrPort, error) {
	addr, err := netip.ParseAddrPort(word)
	if err != nil || addr.Port() == 0 {
		return netip.AddrPort{}, fmt.Errorf("%s is not an address and a port, such as 127.0.0.1:9151, or 0.0.0.0:9151 for all addresses", display.Quote(word))
	}
	return addr, nil
}

// ParsePrefix reads an IPv4 network.
func ParsePrefix(word string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(word)
	switch {
	case err != nil || !prefix.Addr().Is4():
		return prefix, fmt.Errorf("%s is not an IPv4 prefix such as 10.1.0.0/16", display.Quote(word))
	case prefix != prefix.Masked():
		return prefix, fmt.Errorf("%s has host bits set; its network is %s", display.Quote(word), prefix.Masked())
	}
	return prefix, nil
}

func parseAnnounced(word string) (netip.Prefix, error) {
	prefix, err := ParsePrefix(word)
	if err == nil && !host.Routable(prefix) {
		err = fmt.Errorf("no route may lead to %s, which is within 0/8, 127/8, 169.254/16 or 224/3", prefix)
	}
	return prefix, err
}

func parseHost(word string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(word)
	if err != nil || !addr.Is4() || !host.Routable(netip.PrefixFrom(addr, 32)) {
		return addr, fmt.Errorf("%s is not a host's IPv4 address such as 10.1.0.1", display.Quote(word))
	}
	return addr, nil
}

func parseSeconds(word string) (time.Duration, error) {
	d, err := console.ParseSeconds(strings.ReplaceAll(word, "_", "")) // TOML allows 1_000.
	if err == nil && d < time.Millisecond {
		err = fmt.Errorf("%s is less than 0.001 seconds", display.Quote(word))
	}
	return d, err
}

// parsePattern refuses what Linux allows no interface to be called, which we would await for ever.
func parsePattern(word string) (string, error) {
	const longest = 15
	_, err := path.Match(word, "")
	switch {
	case word == "" || strings.ContainsAny(word, "/:,") || strings.ContainsFunc(word, unicode.IsSpace):
		return "", fmt.Errorf(`%s is not one interface's name such as "eth0", or a pattern such as "wg*"`, display.Quote(word))
	case err != nil:
		return "", fmt.Errorf(`%s is not a pattern such as "wg*" or "eth[0-3]"`, display.Quote(word))
	case len(word) > longest && !strings.ContainsAny(word, wildcards):
		return "", fmt.Errorf("%s is longer than the %d bytes that an interface's name may have", display.Quote(word), longest)
	}
	return word, nil
}
