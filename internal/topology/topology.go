// Package topology reads and generates networks for the lab.
package topology

import (
	"net/netip"

	"udprip/internal/console"
	"udprip/internal/node"
)

// Limits.
const (
	MaxRouters = 4000
	maxLinks   = 50_000
	MaxName    = 200
)

// Topology is a network to run.
type Topology struct {
	Name    string
	Routers []Router
	Scale   console.Scale
	// Notes tell what was understood in a file, and what was left out or changed.
	Notes []string
}

// Router is one router, with the links that its startup adds.
type Router struct {
	Name  string
	Addr  netip.Addr
	Links []Link
	// Place is where the file puts it, or nil.
	Place *Place
}

// Link is one direction of a link.
type Link struct {
	To     int
	Weight node.Cost
}

// Place is a position, with Y growing northward.
type Place struct {
	X, Y       float64
	Geographic bool
}

// CostBound is a cost that no path without a loop exceeds: such a path leaves
// each router once, at worst by its heaviest link.
func (t *Topology) CostBound() node.Cost {
	var bound node.Cost
	for _, router := range t.Routers {
		var heaviest node.Cost
		for _, link := range router.Links {
			heaviest = max(heaviest, link.Weight)
		}
		bound += heaviest
	}
	return bound
}

// Addrs returns the routers' addresses.
func (t *Topology) Addrs() (addrs []netip.Addr) {
	for _, router := range t.Routers {
		addrs = append(addrs, router.Addr)
	}
	return addrs
}
