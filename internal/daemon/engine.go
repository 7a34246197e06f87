package daemon

import (
	"net/netip"
	"time"

	"udprip/internal/daemon/config"
	"udprip/internal/daemon/metrics"
	"udprip/internal/host"
	"udprip/internal/node"
)

// engine is a protocol as the daemon drives it. Each family of protocols has an adapter,
// which also puts the protocol's state into that family's terms.
type engine interface {
	node.Protocol
	// setLink comes before the SetSubnets that brings the link into use.
	setLink(now time.Time, link node.Link, settings config.Interface)
	setTimers(now time.Time, c *config.Config)
	SetSubnets(now time.Time, subnets host.Subnets)
	Originate(now time.Time, prefixes []netip.Prefix)
	// Leave begins to withdraw our routes, and Sending reports whether that is still under way.
	Leave(now time.Time)
	Sending() bool

	Stats() []node.Counter
	tables(s snapshot, withRoutes bool) tables
	explain(prefix netip.Prefix) explanation
	word(change routeChange) news
}

// tables is a copy of an engine's neighbors and routes. Wording and writing it take far
// longer than copying, and so happen while routing goes on.
type tables interface {
	routesView() view
	neighborsView() view
	interfacesView() view
	statsView() view
	figures() []*metrics.Family
}

// view is some state, as a table or as one line of JSON.
type view interface{ Text(asJSON bool) string }
