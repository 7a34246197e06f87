// Package vector has rip.Gateway, whose names are a public promise, meet the contract
// of package node.
package vector

import (
	"net/netip"
	"time"

	"udprip/internal/node"
	"udprip/rip"
)

// Router is a Gateway as a node.Router and a node.Messenger.
type Router struct {
	gateway *rip.Gateway
	out     node.Outlet
	maxCost node.Cost
	change  node.Change
}

// New ignores config.Notify.
func New(now time.Time, config rip.Config, out node.Outlet) (r *Router, err error) {
	r = &Router{out: out, maxCost: node.Cost(config.MaxCost)}
	config.Notify = r.notify
	r.gateway, err = rip.New(now, config, func(to netip.AddrPort, datagram []byte) { out.Send(node.Packet{Addr: to, Data: datagram}) })
	return r, err
}

var kinds = map[rip.EventKind]node.EventKind{
	rip.Delivered: node.Delivered, rip.Traced: node.Traced, rip.Absent: node.Absent, rip.NeighborUp: node.NeighborUp, rip.NeighborDown: node.NeighborDown,
	rip.Stranger: node.Stranger, rip.Capped: node.Capped, rip.Outgrown: node.Outgrown, rip.Warning: node.Warning,
}

func (r *Router) notify(e rip.Event) {
	if c := &r.change; e.Kind == rip.RouteChanged {
		c.Route, c.Cause, c.Peer = route(e.Route, c.Via[:0]), node.Cause(e.Cause), node.RouterAt(e.Peer)
		r.out.Changed(c)
		return
	}
	event := node.Event{Kind: kinds[e.Kind], Peer: node.RouterAt(e.Peer), Target: node.RouterAt(e.Target), Text: e.Text, Cause: node.Cause(e.Cause)}
	for _, addr := range e.Path {
		event.Path = append(event.Path, node.RouterAt(addr))
	}
	switch e.Kind {
	case rip.Stranger:
		event.Text = "updates"
	case rip.Capped:
		event.Target, event.Cost, event.Limit = node.RouterAt(e.Route.Dest), node.Cost(e.Route.Cost), r.maxCost
	}
	r.out.Notify(event)
}

func route(r rip.Route, via []node.Hop) node.Route {
	for _, addr := range r.Via {
		via = append(via, node.Hop{ID: node.RouterAt(addr)})
	}
	return node.Route{Dest: node.RouterAt(r.Dest), Cost: node.Cost(r.Cost), Via: via}
}

// Receive implements node.Protocol.
func (r *Router) Receive(now time.Time, p node.Packet) { r.gateway.Receive(now, p.Addr, p.Data) }

// Tick implements node.Protocol.
func (r *Router) Tick(now time.Time) { r.gateway.Tick(now) }

// Deadline implements node.Protocol.
func (r *Router) Deadline() time.Time { return r.gateway.Deadline() }

// Close implements node.Protocol.
func (r *Router) Close(now time.Time) { r.gateway.Close(now) }

// Add implements node.Router.
func (r *Router) Add(now time.Time, peer node.Peer, weight node.Cost) error {
	err := r.gateway.Add(now, peer.Addr, int(weight))
	if err == nil && weight > r.maxCost {
		r.out.Notify(node.Event{Kind: node.TooHeavy, Peer: peer.ID, Cost: weight, Limit: r.maxCost})
	}
	return err
}

// Del implements node.Router.
func (r *Router) Del(now time.Time, peer node.ID) error { return r.gateway.Del(now, peer.Addr()) }

// SetMaxCost changes the cost cap.
func (r *Router) SetMaxCost(now time.Time, cost node.Cost) error {
	r.maxCost = cost
	return r.gateway.SetMaxCost(now, int(cost))
}

// Trace implements node.Messenger.
func (r *Router) Trace(now time.Time, dest node.ID) error { return r.gateway.Trace(now, dest.Addr()) }

// Send implements node.Messenger.
func (r *Router) Send(now time.Time, dest node.ID, text string) error {
	return r.gateway.Send(now, dest.Addr(), text)
}

// AskTable asks dest for its table, which comes as a Delivered event.
func (r *Router) AskTable(now time.Time, dest node.ID) error {
	return r.gateway.AskTable(now, dest.Addr())
}

// Route implements node.Router.
func (r *Router) Route(dest node.ID) (node.Route, bool) {
	found, ok := r.gateway.Route(dest.Addr())
	return route(found, nil), ok
}

// Routes implements node.Router.
func (r *Router) Routes() (routes []node.Route) {
	for _, found := range r.gateway.Routes() {
		routes = append(routes, route(found, nil))
	}
	return routes
}

// Explain implements node.Router.
func (r *Router) Explain(dest node.ID) (offers []node.Offer) {
	best, routed := r.gateway.Route(dest.Addr())
	neighbors := r.gateway.Neighbors()
	for i, o := range r.gateway.Offers(dest.Addr()) {
		standing := node.Dearer
		switch cost := o.Weight + o.Cost; {
		case neighbors[i].OneWay:
			standing = node.OneWay
		case !neighbors[i].Up:
			standing = node.Silent
		case !o.Offered:
			standing = node.NoOffer
		case o.Chosen:
			standing = node.Chosen
		case node.Cost(cost) > r.maxCost:
			standing = node.AboveCap
		case !o.Feasible && (!routed || cost <= best.Cost): // A dearer one would lose anyway.
			standing = node.Infeasible
		}
		offers = append(offers, node.Offer{Via: node.Hop{ID: node.RouterAt(o.Via)}, Weight: node.Cost(o.Weight), Cost: node.Cost(o.Cost), Standing: standing})
	}
	return offers
}

// The kinds of neighbor.
const (
	Plain    = "plain"
	LoopFree = "loop-free"
)

// Neighbors implements node.Router.
func (r *Router) Neighbors() (list []node.Neighbor) {
	for _, n := range r.gateway.Neighbors() {
		kind := Plain
		if n.LoopFree {
			kind = LoopFree
		}
		peer := node.Peer{ID: node.RouterAt(n.Addr.Addr()), Addr: n.Addr}
		list = append(list, node.Neighbor{Peer: peer, Weight: node.Cost(n.Weight), Up: n.Up, OneWay: n.OneWay, Heard: n.Heard, Kind: kind})
	}
	return list
}

// Stats implements node.Router.
func (r *Router) Stats() []node.Counter {
	s := r.gateway.Stats()
	return []node.Counter{
		{Name: "received", Value: s.Received},
		{Name: "sent", Value: s.Sent},
		{Name: "bytes_received", Value: s.BytesReceived},
		{Name: "bytes_sent", Value: s.BytesSent},
		{Name: "updates_received", Value: s.UpdatesReceived},
		{Name: "updates_sent", Value: s.UpdatesSent},
		{Name: "forwarded", Value: s.Forwarded},
		{Name: "delivered", Value: s.Delivered},
		{Name: "no_route", Value: s.NoRoute},
		{Name: "dropped", Value: s.Dropped},
		{Name: "malformed", Value: s.Malformed},
		{Name: "bad_entries", Value: s.BadEntries},
		{Name: "ignored", Value: s.Ignored},
		{Name: "route_changes", Value: s.RouteChanges},
	}
}
