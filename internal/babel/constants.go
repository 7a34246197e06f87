package babel

import (
	"fmt"
	"net/netip"
	"time"

	"udprip/internal/node"
)

const (
	// Name is the protocol's, as users write it.
	Name = "babel"
	// Port is where every packet comes from and goes to.
	Port = 6696
	// Infinity is the cost of a dead link, and the metric of a retraction.
	Infinity = 0xFFFF
	// MaxCost is the highest cost of a link, and of a whole route.
	MaxCost = Infinity - 1
	// DefaultHello is the usual time between Hellos.
	DefaultHello = 4 * time.Second
)

// Group is the multicast address of all Babel routers on a link.
var Group = netip.MustParseAddr("ff02::1:6")

// What goes beyond these limits is ignored, and counted.
const (
	maxNeighbors = 1024
	// maxNeighborsOnLink keeps one link from using up the room of all others.
	maxNeighborsOnLink = 256
	// maxUnnamed is for the neighbors on a link that need their own copy of each packet, though `neighbors` does not name them.
	maxUnnamed  = 64
	maxPrefixes = 50_000
	maxRoutes   = 500_000
	// maxSources is for each prefix.
	maxSources = 16
)

// These times are counted in Hello intervals (RFC 8966, appendix B).
const (
	hellosPerIHU    = 3
	hellosPerUpdate = 4
	// hellosPerSource gives the usual three minutes.
	hellosPerSource = 45
)

// lifetime is how long an IHU or a route stays good, given the interval at which it is repeated.
func lifetime(interval time.Duration) time.Duration { return interval * 7 / 2 }

// CheckHello reports whether the wire can carry this time between Hellos, and those that follow from it.
func CheckHello(hello time.Duration) error {
	const shortest, longest = centisecond, 160 * time.Second
	if hello < shortest || hello > longest {
		return fmt.Errorf("%s needs a period from %g to %g seconds", Name, shortest.Seconds(), longest.Seconds())
	}
	return nil
}

const (
	byUpdate  node.Cause = "update from"
	bySilence node.Cause = "silence of"
	byLink    node.Cause = "change of the link to"
	byTime    node.Cause = "steady offer of"
)
