package kernel

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
)

// MainTable is the routing table that `ip route` shows.
const MainTable = 254

// Options are the settings that a reload may change.
type Options struct {
	// Table is the routing table that holds our routes. Zero means MainTable.
	Table uint32
	// Sources are the addresses that the host prefers for its own traffic over our routes,
	// at most one of each family. While the host does not have one, the routes go without it.
	Sources []netip.Addr
	// Redistribute says which of the other routes in Table a Watcher is told of.
	Redistribute []Origin
	// IPv6 is for a protocol that runs on link-local addresses. A Watcher is then told of IPv6
	// too, and a next hop need not be in a subnet of its link. Only Open reads it.
	IPv6 bool
}

func (o Options) table() uint32 { return cmp.Or(o.Table, MainTable) }

// Origin says who made a route. `ip route` shows it as "proto".
type Origin uint8

// ourOrigin marks our routes.
const ourOrigin Origin = 151

// originsByName has the names of iproute2. A plain `ip route add` marks its route as
// boot (3), yet people call that a static route, so "static" stands for both.
var originsByName = map[string][]Origin{
	"redirect": {1}, "kernel": {2}, "boot": {3}, "static": {3, 4}, "gated": {8}, "ra": {9}, "mrt": {10},
	"zebra": {11}, "bird": {12}, "dnrouted": {13}, "xorp": {14}, "ntk": {15}, "dhcp": {16}, "keepalived": {18},
	"babel": {42}, "openr": {99}, "bgp": {186}, "isis": {187}, "ospf": {188}, "rip": {189}, "eigrp": {192},
}

// ParseOrigins reads a route protocol as `ip route` shows it: a name or a number.
// "static" gives two origins, since it includes "boot".
func ParseOrigins(word string) ([]Origin, error) {
	if origins, known := originsByName[word]; known {
		return slices.Clone(origins), nil
	}
	number, err := strconv.ParseUint(word, 10, 8)
	switch {
	case err != nil || number == 0:
		names := slices.Sorted(maps.Keys(originsByName))
		return nil, fmt.Errorf("%s is not a route protocol; give a number from 1 to 255, or one of %s", display.Quote(word), strings.Join(names, ", "))
	case Origin(number) == ourOrigin:
		return nil, fmt.Errorf("protocol %d marks this daemon's own routes, which it advertises already", ourOrigin)
	}
	return []Origin{Origin(number)}, nil
}
