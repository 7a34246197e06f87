package babel

import (
	"cmp"
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"udprip/internal/host"
	"udprip/internal/node"
)

// link is an interface on which we speak.
type link struct {
	index node.Link
	name  string
	Settings
	// locals are our link-local addresses. We send from the first.
	locals []netip.Addr
	// ipv4 is the next hop of the IPv4 routes that we offer. Without one, they go via IPv6.
	ipv4 netip.Addr
	// neighbors are in the order of their addresses.
	neighbors []*neighbor
	requests  backlog
	// mismatches has what the log has said about the keys of each sender that we refuse.
	mismatches map[netip.Addr]error

	greeter
	advertiser
	signer
}

func (r *Router) findLink(index node.Link) (int, bool) {
	return slices.BinarySearchFunc(r.links, index, func(l *link, index node.Link) int { return cmp.Compare(l.index, index) })
}

func (r *Router) link(index node.Link) *link {
	if i, found := r.findLink(index); found {
		return r.links[i]
	}
	return nil
}

// audience returns the addresses that reach all neighbors. Whoever has only ever spoken to us by
// unicast is answered that way, so naming a neighbor at one end of a link is enough.
func (l *link) audience() []netip.Addr {
	addrs := slices.Clone(l.Neighbors)
	if len(addrs) == 0 {
		addrs = append(addrs, Group)
	}
	for _, n := range l.neighbors {
		if n.isUnnamed() && (len(l.Neighbors) > 0 || n.saysHello()) {
			addrs = append(addrs, n.addr)
		}
	}
	return slices.DeleteFunc(addrs, func(addr netip.Addr) bool { return slices.Contains(l.locals, addr) })
}

// SetLink says how a link is used. Babel is silent on a link until it is told.
func (r *Router) SetLink(now time.Time, index node.Link, settings Settings) {
	r.setTime(now)
	before, known := r.settings[index]
	if known && reflect.DeepEqual(before, settings) { // It tells an empty Filter from none.
		return
	}
	r.settings[index] = settings
	if l := r.link(index); l != nil && !settings.Passive {
		r.resettle(l, settings)
	}
	r.updateLink(index)
}

// resettle changes only the routes that the new settings make different.
func (r *Router) resettle(l *link, settings Settings) {
	r.enqueueTable(l) // What we no longer offer there will come out as a retraction.
	l.Settings, l.mismatches = settings, nil
	for _, n := range l.neighbors {
		r.updateCost(n, byLink)
	}
	r.chooseAfresh()
	r.greet(l)
}

// SetSubnets tells the router what the host is now connected to. It forgets the settings of links that have none.
func (r *Router) SetSubnets(now time.Time, subnets host.Subnets) {
	r.setTime(now)
	if slices.Equal(r.subnets, subnets) {
		return
	}
	r.subnets = subnets
	var connected []netip.Prefix
	present := map[node.Link]bool{}
	for _, s := range subnets {
		present[s.Link] = true
		if subnets.Advertises(s) {
			connected = append(connected, s.Addr.Masked())
		}
	}
	r.markOwn(connected, func(d *dest) *bool { return &d.connected })
	for _, index := range slices.Sorted(maps.Keys(r.settings)) {
		if !present[index] {
			delete(r.settings, index)
		}
		r.updateLink(index)
	}
	r.chooseAll(byLink)
}

// updateLink starts or stops speaking on a link, as its settings and addresses say.
func (r *Router) updateLink(index node.Link) {
	settings, known := r.settings[index]
	name, ipv4 := r.routedOn(index)
	locals := r.subnets.LinkLocals(index)
	speaks := known && !settings.Passive && name != "" && len(locals) > 0

	l := r.link(index)
	keepsAddress := l != nil && len(locals) > 0 && locals[0] == l.locals[0]
	if keepsAddress && !speaks {
		r.sayFarewell(l)
	}
	if l != nil && (!keepsAddress || !speaks) {
		r.closeLink(l)
	}
	if !speaks {
		return
	}
	if !keepsAddress {
		l = r.openLink(index, settings)
	}
	if l.ipv4 != ipv4 {
		r.greet(l)
	}
	l.name, l.locals, l.ipv4 = name, locals, ipv4
}

// routedOn returns the name of a link that has a routed subnet, and our first IPv4 address among those.
func (r *Router) routedOn(index node.Link) (name string, ipv4 netip.Addr) {
	for _, s := range r.subnets {
		if s.Link != index || !s.Routed {
			continue
		}
		name = s.Interface
		if !ipv4.IsValid() && s.Addr.Addr().Is4() {
			ipv4 = s.Addr.Addr()
		}
	}
	return name, ipv4
}

func (r *Router) openLink(index node.Link, settings Settings) *link {
	l := &link{index: index, Settings: settings}
	l.helloSeqno, l.opaque, l.isNew = uint16(r.random.Uint32()), uint16(r.random.Uint32()), true
	l.lastTable = r.now
	i, _ := r.findLink(index)
	r.links = slices.Insert(r.links, i, l)
	r.greet(l)
	return l
}

func (r *Router) closeLink(l *link) {
	i, _ := r.findLink(l.index)
	r.links = slices.Delete(r.links, i, i+1)
	r.dropNeighbors(l, byLink, func(*neighbor) bool { return true })
}
