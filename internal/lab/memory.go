package lab

import (
	"fmt"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"

	"udprip/internal/display"
)

// checkMemory refuses a lab that would be killed, or swap for hours, before it settles.
func (p Plan) checkMemory() error {
	routers, arcs := uint64(len(p.Topology.Routers)), uint64(0)
	for _, router := range p.Topology.Routers {
		arcs += uint64(len(router.Links))
	}
	needed := routers * (routers*p.BytesPerRoute + arcs*p.BytesPerOffer)
	container, _ := memlimit.FromCgroup() // Zero without one, as are the others.
	for _, limit := range []struct {
		bytes uint64
		what  string
	}{
		{memory.TotalMemory(), "this machine has"}, {container, "this container may use"},
		{addressSpace(), "ulimit allows"}, {uint64(debug.SetMemoryLimit(-1)), "GOMEMLIMIT allows"},
	} {
		if limit.bytes != 0 && needed > limit.bytes {
			return fmt.Errorf("%s and %s need about %.1f GB of memory, and %s %.1f GB; take a smaller network",
				display.Count(int(routers), "router"), display.Count(int(arcs/2), "link"), float64(needed)/1e9, limit.what, float64(limit.bytes)/1e9)
		}
	}
	return nil
}
