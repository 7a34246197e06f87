package console

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"udprip/internal/node"
	"udprip/rip"
)

// Vector is the distance-vector protocol as a Router.
type Vector struct {
	*rip.Gateway
	names   Names
	notify  func(Event)
	maxCost Cost
}

// NewVector makes a Gateway that reports to notify.
func NewVector(now time.Time, config rip.Config, names Names, send node.Send, notify func(Event)) (*Vector, error) {
	v := &Vector{names: names, notify: notify, maxCost: Cost(config.MaxCost)}
	config.Notify = v.translate
	var err error
	v.Gateway, err = rip.New(now, config, send)
	return v, err
}

func (v *Vector) translate(e rip.Event) {
	event := Event{Peer: v.name(e.Peer), Text: e.Text, Path: v.nameAll(e.Path)}
	switch e.Kind {
	case rip.Delivered:
		event.Kind = Payload
	case rip.Traced:
		event.Kind, event.Target, event.Text = Traced, v.name(e.Target), renameJSON(v.names, e.Text)
	case rip.Absent:
		event.Kind, event.Target = Absent, v.name(e.Target)
	case rip.RouteChanged:
		event.Kind, event.Route, event.Text = RouteChanged, v.route(e.Route), string(e.Cause)
	case rip.NeighborUp:
		event.Kind, event.Text = Detail, fmt.Sprintf("neighbor %s is up", event.Peer)
	case rip.NeighborDown:
		event.Kind, event.Text = Detail, fmt.Sprintf("neighbor %s is down (%s %[1]s)", event.Peer, e.Cause)
	case rip.Stranger:
		event = strangerHint("updates", event.Peer)
	case rip.Capped:
		event.Kind, event.Text = Hint, fmt.Sprintf("%s counts as unreachable: its cost of %d is above the cap of %d; raise that with --max-cost", v.name(e.Route.Dest), e.Route.Cost, v.maxCost)
	case rip.Outgrown:
		event.Kind, event.Text = Caution, fmt.Sprintf("updates to %s have grown past 1024 bytes, which is all that some routers read", event.Peer)
	case rip.Warning:
		event.Kind, event.Text = Warning, rename(v.names, e.Text, strings.Clone)
	}
	v.notify(event)
}

func (v *Vector) name(addr netip.Addr) string {
	if !addr.IsValid() {
		return ""
	}
	return v.names.Name(addr)
}

func (v *Vector) nameAll(addrs []netip.Addr) []string {
	names := make([]string, len(addrs))
	for i, addr := range addrs {
		names[i] = v.names.Name(addr)
	}
	return names
}

func (v *Vector) route(r rip.Route) Route {
	return Route{Dest: v.names.Name(r.Dest), Cost: Cost(r.Cost), Via: v.nameAll(r.Via)}
}

func (v *Vector) renamed(err error) error {
	if err == nil {
		return nil
	}
	return errors.New(rename(v.names, err.Error(), strings.Clone))
}

// Add implements Router.
func (v *Vector) Add(now time.Time, peer Peer, weight Cost) error {
	err := v.Gateway.Add(now, peer.Addr, int(weight))
	if err == nil && weight > v.maxCost {
		v.notify(Event{Kind: Hint, Text: fmt.Sprintf("the link to %s carries nothing: its weight of %d is above the cap of %d; raise that with --max-cost", peer.Name, weight, v.maxCost)})
	}
	return v.renamed(err)
}

// SetMaxCost changes the cost cap.
func (v *Vector) SetMaxCost(now time.Time, cost Cost) error {
	v.maxCost = cost
	return v.Gateway.SetMaxCost(now, int(cost))
}

// Del implements Router.
func (v *Vector) Del(now time.Time, peer Peer) error {
	return v.renamed(v.Gateway.Del(now, peer.Addr.Addr()))
}

// Trace implements Router.
func (v *Vector) Trace(now time.Time, peer Peer) error {
	return v.renamed(v.Gateway.Trace(now, peer.Addr.Addr()))
}

// Send implements Router.
func (v *Vector) Send(now time.Time, peer Peer, text string) error {
	return v.renamed(v.Gateway.Send(now, peer.Addr.Addr(), text))
}

// Route implements Router.
func (v *Vector) Route(peer Peer) (Route, bool) {
	route, found := v.Gateway.Route(peer.Addr.Addr())
	return v.route(route), found
}

// Routes implements Router.
func (v *Vector) Routes() []Route {
	var routes []Route
	for _, route := range v.Gateway.Routes() {
		routes = append(routes, v.route(route))
	}
	return routes
}

// Neighbors implements Router.
func (v *Vector) Neighbors() []Neighbor {
	var list []Neighbor
	for _, n := range v.Gateway.Neighbors() {
		kind := "plain"
		if n.LoopFree {
			kind = "loop-free"
		}
		list = append(list, Neighbor{Kind: kind, Name: v.name(n.Addr.Addr()), Port: n.Addr.Port(), Weight: Cost(n.Weight), Up: n.Up, OneWay: n.OneWay, Heard: n.Heard})
	}
	return list
}

// Stats implements Router.
func (v *Vector) Stats() []node.Counter {
	s := v.Gateway.Stats()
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
