package console

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"udprip/internal/linkstate"
	"udprip/internal/node"
)

// LinkStateForm says how the user's names and costs appear on the wire.
type LinkStateForm struct {
	Names Names
	Scale Scale
	// Unit is what a Cost of 1 is on the wire.
	Unit linkstate.Cost
	// Port, if set, is the network's. Routers then go by their addresses on the wire.
	Port uint16
}

// LinkState is the link-state protocol as a Router.
type LinkState struct {
	*linkstate.Router
	form   LinkStateForm
	self   string
	notify func(Event)
}

// NewLinkState makes a router that reports to notify.
func NewLinkState(now time.Time, config linkstate.Config, form LinkStateForm, send node.Send, notify func(Event)) (*LinkState, error) {
	l := &LinkState{form: form, notify: notify}
	l.self, config.Notify = l.name(config.Name), l.translate
	var err error
	l.Router, err = linkstate.New(now, config, send)
	return l, err
}

func (l *LinkState) wireName(peer Peer) string {
	if l.form.Port != 0 && peer.Addr.IsValid() {
		return peer.Addr.Addr().String()
	}
	return peer.Name
}

func (l *LinkState) name(onWire string) string {
	if l.form.Port != 0 && onWire != "" {
		if addr, err := netip.ParseAddr(onWire); err == nil {
			return l.form.Names.Name(addr)
		}
	}
	return onWire
}

// nameAll renames in place.
func (l *LinkState) nameAll(names []string) []string {
	for i, name := range names {
		names[i] = l.name(name)
	}
	return names
}

func (l *LinkState) cost(c linkstate.Cost) Cost { return Cost(c / l.form.Unit) }

func (l *LinkState) route(r linkstate.Route) Route {
	return Route{Dest: l.name(r.Dest), Cost: l.cost(r.Cost), Via: l.nameAll(r.Via)}
}

func (l *LinkState) renamed(err error) error {
	if err == nil {
		return nil
	}
	return errors.New(rename(l.form.Names, err.Error(), strings.Clone))
}

func (l *LinkState) translate(e linkstate.Event) {
	event := Event{Peer: l.name(e.Peer), Target: l.name(e.Target), Text: e.Text, Path: l.nameAll(e.Path)}
	switch e.Kind {
	case linkstate.Delivered:
		event.Kind = Payload
	case linkstate.Echoed:
		event.Kind = Echoed
	case linkstate.Traced:
		event.Kind, event.Text = Traced, renameJSON(l.form.Names, e.Text)
	case linkstate.Absent:
		event.Kind = Absent
	case linkstate.RouteChanged:
		event.Kind, event.Route = RouteChanged, l.route(e.Route)
	case linkstate.NeighborUp:
		event.Kind, event.Text = Detail, fmt.Sprintf("neighbor %s is up", event.Peer)
	case linkstate.NeighborDown:
		event.Kind, event.Text = Detail, fmt.Sprintf("neighbor %s is down", event.Peer)
	case linkstate.Stranger:
		event = strangerHint("hellos", event.Peer)
	case linkstate.ReportDue:
		event.Kind, event.Text = Report, l.pathsView().Text(false)
	case linkstate.Warning:
		event.Kind, event.Text = Warning, rename(l.form.Names, e.Text, strings.Clone)
	}
	l.notify(event)
}

// Add implements Router.
func (l *LinkState) Add(now time.Time, peer Peer, weight Cost) error {
	name, addr := l.wireName(peer), peer.Addr
	known := slices.ContainsFunc(l.Router.Neighbors(), func(n linkstate.Neighbor) bool { return n.Name == name })
	switch {
	case !addr.IsValid() && !known:
		return fmt.Errorf("no file says where %s is", peer.Name)
	case l.form.Port != 0 && addr.Port() == 0 && known:
		addr = netip.AddrPort{}
	default:
		addr = netip.AddrPortFrom(addr.Addr(), cmp.Or(addr.Port(), l.form.Port))
	}
	return l.renamed(l.Router.Add(now, name, addr, linkstate.Cost(weight)*l.form.Unit))
}

// Del implements Router.
func (l *LinkState) Del(now time.Time, peer Peer) error {
	return l.renamed(l.Router.Del(now, l.wireName(peer)))
}

// Trace implements Router.
func (l *LinkState) Trace(now time.Time, peer Peer) error {
	return l.renamed(l.Router.Trace(now, l.wireName(peer)))
}

// Send implements Router.
func (l *LinkState) Send(now time.Time, peer Peer, text string) error {
	return l.renamed(l.Router.Send(now, l.wireName(peer), text))
}

// Route implements Router.
func (l *LinkState) Route(peer Peer) (Route, bool) {
	route, found := l.Router.Route(l.wireName(peer))
	return l.route(route), found
}

// onWire returns the routes in the order of distance vector, where names are
// addresses.
func (l *LinkState) onWire() []linkstate.Route {
	routes := l.Router.Routes()
	if l.form.Port != 0 {
		slices.SortStableFunc(routes, func(a, b linkstate.Route) int { return byAddress(a.Dest, b.Dest) })
		for _, route := range routes {
			slices.SortStableFunc(route.Via, byAddress)
		}
	}
	return routes
}

func byAddress(a, b string) int {
	x, _ := netip.ParseAddr(a)
	y, _ := netip.ParseAddr(b)
	return x.Compare(y)
}

// Routes implements Router.
func (l *LinkState) Routes() []Route {
	var routes []Route
	for _, route := range l.onWire() {
		routes = append(routes, l.route(route))
	}
	return routes
}

// Neighbors implements Router.
func (l *LinkState) Neighbors() []Neighbor {
	var list []Neighbor
	for _, n := range l.Router.Neighbors() {
		kind := "plain"
		if n.Acks {
			kind = "reliable"
		}
		list = append(list, Neighbor{Name: l.name(n.Name), Port: n.Addr.Port(), Weight: l.cost(n.Weight), Up: n.Up, Heard: n.Heard, Kind: kind})
	}
	return list
}
