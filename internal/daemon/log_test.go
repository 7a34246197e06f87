package daemon

import (
	"net/netip"
	"testing"

	"udprip/internal/host"
	. "udprip/internal/testkit"
)

func TestTheLogTellsOfSubnets(t *testing.T) {
	var lines []string
	log := logbook{write: func(line string) { lines = append(lines, line) }}
	subnets := host.Subnets{
		{Interface: "a", Link: 1, Addr: netip.MustParsePrefix("10.0.1.1/24"), Routed: true},
		{Interface: "b", Link: 2, Addr: netip.MustParsePrefix("10.0.3.1/25"), Routed: true},
		{Interface: "c", Link: 3, Addr: netip.MustParsePrefix("10.0.3.2/25"), Routed: true},
		{Interface: "d", Link: 4, Addr: netip.MustParsePrefix("10.0.3.1/32"), Routed: true},
		{Interface: "e", Link: 5, Addr: netip.MustParsePrefix("10.0.5.1/24")},
	}
	log.subnets(subnets[:2], subnets[1:])
	Equal(t, lines, []string{
		"10.0.1.1/24 is down on a",
		"10.0.3.2/25 is up on c",
		"10.0.3.1/32 is up on d",
	})
}
