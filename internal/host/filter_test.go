package host

import (
	"net/netip"
	"testing"

	. "udprip/internal/testkit"
)

func TestTheFirstRuleThatMatchesDecides(t *testing.T) {
	var f Filter
	for _, text := range []string{"!10.9.0.0/16+", "10.0.0.0/8+", "0.0.0.0/0", "!fd00:9::/32+", "fd00::/8+"} {
		rule, err := ParseRule(text)
		Must(t, err)
		f = append(f, rule)
	}
	for prefix, want := range map[string]bool{
		"10.9.1.0/24": false, "10.9.0.0/16": false, "10.8.0.0/15": true, "10.0.0.0/8": true, "10.0.0.0/7": false, "0.0.0.0/0": true, "8.0.0.0/8": false,
		"fd00:9:1::/48": false, "fd00:8::/32": true, "::/0": false,
	} {
		Equal(t, f.Allows(netip.MustParsePrefix(prefix)), want)
		Equal(t, Filter(nil).Allows(netip.MustParsePrefix(prefix)), true)
		Equal(t, Filter{}.Allows(netip.MustParsePrefix(prefix)), false)
	}
	for text, cause := range map[string]string{"10.0.0.1/8": "10.0.0.0/8", "10.0.0.0": "prefix", "fd00::1/8": "fd00::/8", "::ffff:10.0.0.0/104": "prefix", "+10.0.0.0/8": "prefix"} {
		_, err := ParseRule(text)
		Fails(t, err, cause)
	}
}

func TestNoRouteLeadsToAMartian(t *testing.T) {
	for prefix, want := range map[string]bool{
		"0.0.0.0/0": true, "10.0.0.0/8": true, "127.0.0.1/32": false, "169.254.1.0/24": false, "224.0.0.0/4": false, "10.0.0.1/8": false,
		"::/0": true, "fd00::/8": true, "2001:db8::1/128": true, "::1/128": false, "fe80::/64": false, "ff02::1/128": false, "::ffff:10.0.0.0/104": false,
	} {
		if Routable(netip.MustParsePrefix(prefix)) != want {
			t.Errorf("%s is routable: %t", prefix, !want)
		}
	}
}
