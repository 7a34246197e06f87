package console

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/shell"
)

// Infinity stands for no route in a table.
const Infinity = "∞"

var standings = map[node.Standing]string{
	node.Equal:      "as good, but the router keeps only so many next hops",
	node.Infeasible: "infeasible: it may rest on our own offer, so it needs a newer sequence number",
	node.NoOffer:    "no offer: it has no route, or its route leads through us",
	node.Silent:     "silent: it is not heard",
	node.OneWay:     "one-way: it does not hear us",
}

func (c *Console) why(a *shell.Args) shell.Action {
	var dest node.ID
	show := c.show(func(r node.Router, _ time.Time) View { return c.WhyView(dest, r.Explain(dest)) })(a)
	dest = c.peer(a)
	return show
}

// WhyView shows every offer of a destination, and why it won or lost.
func (c *Console) WhyView(dest node.ID, offers []node.Offer) View {
	v := View{Header: []string{"via", "weight + offer = cost", ""}, Empty: "no neighbors"}
	if dest == c.ID {
		offers, v.Empty = nil, display.Escape(c.Name())+" is this router"
	}
	var list []string
	for _, o := range offers {
		via, weight := c.Names.Name(o.Via.ID), c.Scale.Format(o.Weight)
		offer, cost, offerJSON, costJSON := Infinity, Infinity, "null", "null"
		if o.Standing.HasCost() {
			offer, cost = c.Scale.Format(o.Cost), c.Scale.Format(o.Weight+o.Cost)
			offerJSON, costJSON = offer, cost
		}
		verdict, explained := standings[o.Standing]
		if !explained {
			verdict = string(o.Standing)
		}
		if o.Standing == node.Chosen {
			verdict = display.Good(verdict)
		}
		v.Rows = append(v.Rows, []string{display.Name(display.Escape(via)), fmt.Sprintf("%s + %s = %s", weight, offer, cost), verdict})
		if o.Standing != node.NoOffer {
			list = append(list, Object{}.With("via", JSONString(via)).With("cost", costJSON).With("chosen", strconv.FormatBool(o.Standing == node.Chosen)).
				With("weight", weight).With("offer", offerJSON).With("reason", JSONString(string(o.Standing))).String())
		}
	}
	v.JSON = v.JSON.With("offers", "["+strings.Join(list, ",")+"]")
	return v
}

// DistanceView is the textbook's distance table: the router's own costs, and below them
// what each neighbor last offered.
func (c *Console) DistanceView(r node.Router, dests []node.ID) View {
	dests = slices.DeleteFunc(slices.Clone(dests), func(id node.ID) bool { return id == c.ID })
	rows := []node.ID{c.ID}
	for _, n := range r.Neighbors() {
		rows = append(rows, n.ID)
	}
	costs := map[[2]node.ID]node.Cost{}
	for _, dest := range dests {
		if route, routed := r.Route(dest); routed {
			costs[[2]node.ID{c.ID, dest}] = route.Cost
		}
		for _, o := range r.Explain(dest) {
			if o.Standing.HasCost() {
				costs[[2]node.ID{o.Via.ID, dest}] = o.Cost
			}
		}
	}
	return c.CostsView(rows, dests, func(from, to node.ID) (node.Cost, bool, bool) {
		cost, known := costs[[2]node.ID{from, to}]
		return cost, known, false
	})
}

// CostsView has a row of costs for each router. A cell that has just changed gets a star.
func (c *Console) CostsView(rows, dests []node.ID, cell func(from, to node.ID) (cost node.Cost, known, changed bool)) View {
	v := View{Header: []string{`from \ to`}, Empty: "no routers"}
	for _, name := range c.nameAll(dests) {
		v.Header = append(v.Header, display.Escape(name))
	}
	for _, from := range rows {
		name := c.Names.Name(from)
		cells, costs := []string{display.Name(display.Escape(name))}, Object{}
		for _, to := range dests {
			cost, known, changed := cell(from, to)
			text, json := Infinity, "null"
			if known {
				text, json = c.Scale.Format(cost), c.Scale.Format(cost)
			}
			if changed {
				text = display.Warn(text + "*")
			}
			cells, costs = append(cells, text), costs.With(c.Names.Name(to), json)
		}
		v.Rows, v.JSON = append(v.Rows, cells), v.JSON.With(name, costs.String())
	}
	return v
}
