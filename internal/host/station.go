package host

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"udprip/internal/node"
)

// Station is a host in a network of routers without subnets, such as a lab. Its own
// address, as a /32, stands for it, and it has an unnumbered link to each peer.
type Station struct {
	Own    netip.Prefix
	limits Limits
	links  []node.Neighbor // In the order of their IDs.
}

// Limits are what a protocol can carry.
type Limits struct {
	Protocol  string
	Weight    node.Cost
	Neighbors int
}

// NewStation returns one without links.
func NewStation(addr netip.Addr, limits Limits) *Station {
	return &Station{Own: PrefixOf(node.RouterAt(addr)), limits: limits}
}

// PrefixOf returns the prefix that stands for a Station.
func PrefixOf(router node.ID) netip.Prefix {
	return netip.PrefixFrom(router.Addr(), router.Addr().BitLen())
}

func (s *Station) find(id node.ID) (int, bool) {
	return slices.BinarySearchFunc(s.links, id, func(n node.Neighbor, id node.ID) int { return n.ID.Compare(id) })
}

// Add makes a link, or changes its weight.
func (s *Station) Add(peer node.Peer, weight node.Cost) error {
	link := node.Neighbor{Peer: peer, Weight: weight, Kind: s.limits.Protocol}
	i, known := s.find(peer.ID)
	switch {
	case weight < 1 || weight > s.limits.Weight:
		return fmt.Errorf("%s carries only weights from 1 to %d", s.limits.Protocol, s.limits.Weight)
	case peer.Addr.Addr() == s.Own.Addr():
		return errors.New("a router cannot be its own neighbor")
	case known:
		s.links[i] = link
	case len(s.links) == s.limits.Neighbors:
		return fmt.Errorf("a router has at most %d neighbors", s.limits.Neighbors)
	default:
		s.links = slices.Insert(s.links, i, link)
	}
	return nil
}

// Del takes away the link to a peer, and returns it.
func (s *Station) Del(peer node.ID) (node.Link, error) {
	i, known := s.find(peer)
	if !known {
		return 0, fmt.Errorf("%s is not a neighbor", peer)
	}
	link := s.links[i].Link
	s.links = slices.Delete(s.links, i, i+1)
	return link, nil
}

// Links returns a list in which the protocol may fill in what it has heard of each peer.
func (s *Station) Links() []node.Neighbor { return slices.Clone(s.links) }

// Subnets has the own address alone, and again on each link.
func (s *Station) Subnets() Subnets {
	subnets := Subnets{{Addr: s.Own, Routed: true}}
	for _, n := range s.links {
		subnets = append(subnets, Subnet{Link: n.Link, Addr: s.Own, Far: n.Addr.Addr(), Routed: true})
	}
	return subnets
}

// OffersOf returns an Offer for each neighbor: the one that was heard on its link, or else why there is none.
func OffersOf(neighbors []node.Neighbor, heard []node.Offer) (offers []node.Offer) {
	for _, n := range neighbors {
		o := node.Offer{Via: node.Hop{ID: n.ID, Link: n.Link}, Weight: n.Weight, Standing: node.NoOffer}
		switch i := slices.IndexFunc(heard, func(h node.Offer) bool { return h.Via.Link == n.Link }); {
		case i >= 0:
			o.Cost, o.Standing = heard[i].Cost, heard[i].Standing
		case n.OneWay:
			o.Standing = node.OneWay
		case !n.Up:
			o.Standing = node.Silent
		}
		offers = append(offers, o)
	}
	return offers
}
