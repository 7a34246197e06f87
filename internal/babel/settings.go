package babel

import (
	"cmp"
	"fmt"
	"slices"

	"udprip/internal/display"
	"udprip/internal/host"
)

// LinkType says how the cost of a link is found.
type LinkType uint8

const (
	// Wired is up or down, and all its routers hear each other.
	Wired LinkType = iota
	// Wireless costs more the more Hellos it loses.
	Wireless
	// Tunnel costs more the longer a round trip takes.
	Tunnel
)

var typeNames = []string{Wired: "wired", Wireless: "wireless", Tunnel: "tunnel"}

func (t LinkType) String() string { return typeNames[t] }

// ParseLinkType reads what String writes.
func ParseLinkType(word string) (LinkType, error) {
	i := slices.Index(typeNames, word)
	if i < 0 {
		return Wired, fmt.Errorf("%s is not wired, wireless or tunnel", display.Quote(word))
	}
	return LinkType(i), nil
}

// NominalCost is that of a perfect link, unless its Policy has another.
func (t LinkType) NominalCost() uint16 {
	if t == Wireless {
		return 256
	}
	return 96
}

// Settings is how a link is used. A Cost in the Policy holds in both directions: it is
// what we tell the neighbors to pay, and the least that we pay.
type Settings struct {
	host.Policy
	Type LinkType
	// Keys all sign what we send, and any of them may sign what we accept.
	Keys [][]byte
	// costIsOursOnly leaves the other direction to the neighbor, as a lab's weights do.
	costIsOursOnly bool
}

func (s *Settings) nominalCost() uint16 { return cmp.Or(s.Cost, s.Type.NominalCost()) }

// splitsHorizon is whether all neighbors hear each other, so that none needs to hear from us
// what another has said. That is not so on a radio, or on a tunnel with several far ends.
func (s *Settings) splitsHorizon() bool { return s.Type == Wired && len(s.Neighbors) == 0 }
