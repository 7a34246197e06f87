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
