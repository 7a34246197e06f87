package hopcount

import (
	"maps"
	"math"
	"net/netip"
	"slices"
	"time"
)

// Other routers of the measured protocol have no infinity, and would install a withdrawal as
// a route of 17 hops. Some only listen. So withdrawals go by unicast to routers like this
// one, which are known by numbering their loss probes from 0, where others count from 1.

// introduction is a test that is never reached. Its probe 0 answers a request for the table,
// so that a router that has restarted need not wait for our next test to know us.
const introduction = math.MaxUint32

func (r *Router) noteKin(now time.Time, sender NextHop, probe uint32) {
	switch _, known := r.akin[sender]; {
	case probe == 0 && (known || len(r.akin) < maxNeighbors):
		r.akin[sender] = now
		r.expiry.NoLaterThan(now.Add(r.config.Timeout))
	case probe >= probesPerTest:
		delete(r.akin, sender)
	}
}

func (r *Router) forgetAkin(now time.Time) {
	maps.DeleteFunc(r.akin, func(sender NextHop, heard time.Time) bool {
		return r.neighbor(sender.Link, sender.Gateway) == nil && r.hasExpired(now, heard.Add(r.config.Timeout))
	})
}

// akinAt lists those who get the withdrawals of an update to this address.
func (r *Router) akinAt(s Subnet, to netip.AddrPort) (addrs []netip.AddrPort) {
	for sender := range r.akin {
		if sender.Link == s.Link && (sender.Gateway == to.Addr() || (to == r.everyone(s) && s.hasHost(sender.Gateway))) {
			addrs = append(addrs, netip.AddrPortFrom(sender.Gateway, to.Port()))
		}
	}
	slices.SortFunc(addrs, netip.AddrPort.Compare)
	return addrs
}
