package daemon

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"udprip/internal/babel"
	"udprip/internal/console"
	"udprip/internal/daemon/metrics"
	"udprip/internal/display"
)

type babelTables struct {
	snapshot
	neighbors []babel.Neighbor
	routes    []babel.Route
}

func (t babelTables) routesView() view { return babelRoutes{t.routes, t.subnets} }

func (t babelTables) neighborsView() view {
	v := console.View{Header: []string{"neighbor", "interface", "cost", "rxcost", "txcost", "loss", "rtt", "offers", "heard"}, Empty: "no neighbors"}
	for _, n := range t.neighbors {
		addr, offers := n.Addr.String(), digits(n.Offers)
		cost, costJSON := finite(n.Cost)
		rxcost, rxcostJSON := finite(n.RxCost)
		txcost, txcostJSON := finite(n.TxCost)
		rtt, rttJSON := "-", "null"
		if n.RTT > 0 {
			rtt, rttJSON = display.Duration(n.RTT), strconv.FormatFloat(n.RTT.Seconds()*1000, 'f', 2, 64)
		}
		loss := strconv.FormatFloat(n.Loss, 'f', 0, 64)
		heard, heardJSON := console.Ago(t.now, n.Heard)
		value := console.Object{}.With("address", console.JSONString(addr)).With("interface", console.JSONString(n.Interface)).
			With("cost", costJSON).With("rxcost", rxcostJSON).With("txcost", txcostJSON).
			With("loss", loss).With("rtt", rttJSON).With("offers", offers).With("heard", heardJSON)
		// A link-local address names a neighbor only together with its interface.
		v.JSON = v.JSON.With(addr+"%"+n.Interface, value.String())
		v.Rows = append(v.Rows, []string{display.Name(addr), display.Escape(n.Interface), cost, rxcost, txcost, loss + "%", rtt, offers, heard})
	}
	return v
}

// interfacesView gives each address and each rule a line, since those of IPv6 are long.
func (t babelTables) interfacesView() view {
	v := console.View{Header: []string{"interface", "state", "type", "addresses", "cost", "neighbors", "auth", "accept", "send"}}
	for _, p := range t.linkLocalPorts() {
		kind, cost := p.settings.Type.String(), cmp.Or(p.settings.Cost, p.settings.Type.NominalCost())
		accept, send := p.rules(p.settings.Accept), p.rules(p.settings.Send)
		v.Add(p.json(cost).With("type", console.JSONString(kind)).String(),
			p.name, p.state(), kind, itemAt(p.addresses, 0), digits(cost), digits(p.neighbors), p.auth(), accept[0], send[0])
		for i := 1; i < max(len(p.addresses), len(accept), len(send)); i++ {
			v.Rows = append(v.Rows, []string{"", "", "", itemAt(p.addresses, i), "", "", "", itemAt(accept, i), itemAt(send, i)})
		}
	}
	return v
}

func itemAt(items []string, i int) string {
	if i >= len(items) {
		return ""
	}
	return items[i]
}

// linkLocalPorts counts a port as waiting until it has the link-local address that Babel speaks from.
func (t babelTables) linkLocalPorts() []port {
	heardOn := map[string]int{}
	for _, n := range t.neighbors {
		heardOn[n.Interface]++
	}
	ports := t.ports(heardOn)
	for i, p := range ports {
		speaks := !p.settings.Passive && p.name != "lo"
		if speaks && len(t.subnets.LinkLocals(p.link)) == 0 {
			ports[i].isUp = false
		}
	}
	return ports
}

func (t babelTables) figures() []*metrics.Family {
	counts, held := routeCounts{}, 0.0
	for _, route := range t.routes {
		if route.Held {
			held++
		} else {
			counts.add(t.subnets, route.Prefix, isLearned(route))
		}
	}
	routes := []*metrics.Family{counts.gauge(), gauge("routes_held", "Lost prefixes that are held as unreachable.").Add(held)}
	return slices.Concat(routes, portFigures(t.linkLocalPorts()), t.linkFigures(), counterFigures(t.counters))
}

func (t babelTables) linkFigures() []*metrics.Family {
	offers, loss, latency := neighborGauges("Share of a neighbor's last 16 Hellos that did not arrive.")
	cost := gauge("link_cost", "What a route gains by passing through a neighbor.")
	rxcost := gauge("link_rxcost", "The cost of hearing a neighbor, which it is told.")
	txcost := gauge("link_txcost", "The cost of being heard, as the neighbor tells it.")
	for _, n := range t.neighbors {
		link := linkLabels(n.Interface, n.Addr)
		offers.Add(float64(n.Offers), link...)
		loss.Add(n.Loss/100, link...)
		if n.RTT > 0 {
			latency.Add(n.RTT.Seconds(), link...)
		}
		cost.Add(costFigure(n.Cost), link...)
		rxcost.Add(costFigure(n.RxCost), link...)
		txcost.Add(costFigure(n.TxCost), link...)
	}
	return []*metrics.Family{offers, loss, latency, cost, rxcost, txcost}
}

func costFigure(cost uint16) float64 {
	if cost == babel.Infinity {
		return math.Inf(1)
	}
	return float64(cost)
}
