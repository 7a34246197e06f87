package hopcount

import (
	"maps"
	"math"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/host"
)

// Other routers of the measured protocol have no infinity, and would install a withdrawal as
// a route of 17 hops. Some only listen. So withdrawals go by unicast to routers like this
// one. Those number their loss probes from 0 and write whole numbers, where the others count
// from 1 and write fractions.

// introduction is a test that is never reached. Its probe 0 answers a request for the table,
// so that a router that has restarted need not wait for our next test to know us.
const introduction = math.MaxUint32

func (r *Router) noteProbe(now time.Time, sender NextHop, probe uint32) {
	if probe > 0 && probe < probesPerTest {
		return
	}
	if n := r.neighbor(sender.Link, sender.Gateway); n != nil {
		n.probed = true
	}
	r.noteKin(now, sender, probe == 0)
}

// noteNumbers goes by an update until the neighbor's probes have told.
func (r *Router) noteNumbers(now time.Time, n *neighbor, m *message) {
	if r.config.Protocol.noInfinity && !n.probed && len(m.entries) > 0 {
		r.noteKin(now, NextHop{n.Addr, n.subnet.Link}, !m.fractions)
	}
}

func (r *Router) noteKin(now time.Time, sender NextHop, akin bool) {
	switch _, known := r.akin[sender]; {
	case !akin:
		delete(r.akin, sender)
	case known || len(r.akin) < maxNeighbors:
		r.akin[sender] = now
		r.expiry.NoLaterThan(now.Add(r.config.Timeout))
	}
}

func (r *Router) forgetAkin(now time.Time) {
	maps.DeleteFunc(r.akin, func(sender NextHop, heard time.Time) bool {
		return r.neighbor(sender.Link, sender.Gateway) == nil && r.hasExpired(now, heard.Add(r.config.Timeout))
	})
}

// akinAt lists those who get the withdrawals of an update to this address.
func (r *Router) akinAt(s host.Subnet, to netip.AddrPort) (addrs []netip.AddrPort) {
	for sender := range r.akin {
		if sender.Link == s.Link && (sender.Gateway == to.Addr() || (to == r.everyone(s) && s.HasHost(sender.Gateway))) {
			addrs = append(addrs, netip.AddrPortFrom(sender.Gateway, to.Port()))
		}
	}
	slices.SortFunc(addrs, netip.AddrPort.Compare)
	return addrs
}

// isTwin reports whether two neighbors are one router, heard on two interfaces of one subnet.
// ARP may bring its unicast to either of them, so a withdrawal must count for both.
func (r *Router) isTwin(a, b *neighbor) bool {
	shared := a.subnet.Addr.Masked() == b.subnet.Addr.Masked() && !a.subnet.Addr.IsSingleIP()
	return r.config.Protocol.noInfinity && shared && a.Addr == b.Addr
}
