package daemon

import (
	"net/netip"
	"strings"
	"testing"

	"udprip/internal/daemon/config"
	"udprip/internal/daemon/kernel"
	"udprip/internal/hopcount"
	"udprip/internal/host"
	. "udprip/internal/testkit"
)

func TestAnAddressOnTwoLinksIsTwoNeighborsInJSON(t *testing.T) {
	addr := netip.MustParseAddr("10.0.0.2")
	heard := hopTables{neighbors: []hopcount.Neighbor{{Addr: addr, Interface: "wg0"}, {Addr: addr, Interface: "wg1"}}}
	Contains(t, heard.neighborsView().Text(true), `"10.0.0.2":{"interface":"wg0"`, `"10.0.0.2%wg1":{"interface":"wg1"`)
}

func TestAnEntryWithoutAnInterfaceIsShownWaiting(t *testing.T) {
	s := snapshot{
		config:  &config.Config{Interfaces: []config.Interface{{Interface: kernel.Interface{Name: "eth*"}}, {Interface: kernel.Interface{Name: "wg*"}}}},
		subnets: host.Subnets{{Interface: "eth0", Link: 1, Addr: netip.MustParsePrefix("10.0.0.1/24"), Routed: true}},
	}
	v := hopTables{snapshot: s}.interfacesView()
	Equal(t, strings.Count(v.Text(false), "\n"), 2)
	Contains(t, v.Text(true), `"eth0":{"state":"up","match":"eth*"`, `"wg*":{"state":"waiting"`)
}
