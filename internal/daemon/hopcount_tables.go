package daemon

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/console"
	"udprip/internal/daemon/metrics"
	"udprip/internal/hopcount"
)

type hopTables struct {
	snapshot
	measures  bool
	neighbors []hopcount.Neighbor
	routes    []hopcount.Route
}

// quality words a metric's loss and latency, for a table and for JSON.
func quality(measures bool, m hopcount.Metric, value console.Object) (loss, latency string, json console.Object) {
	if !measures {
		return "-", "-", value.With("loss", "null").With("latency", "null")
	}
	loss = strconv.FormatFloat(m.Loss, 'f', -1, 64)
	value = value.With("loss", loss)
	if math.IsInf(m.Latency, 0) {
		return loss + "%", "-", value.With("latency", "null")
	}
	latency = strconv.FormatFloat(m.Latency, 'f', 2, 64)
	return loss + "%", latency + " ms", value.With("latency", latency)
}

func (t hopTables) routesView() view {
	v := console.View{Header: []string{"destination", "hops", "loss", "latency", "via", "interface"}, Empty: "no routes"}
	for _, route := range t.routes {
		var via, interfaces []string
		for _, hop := range route.Via {
			via, interfaces = append(via, hop.Gateway.String()), append(interfaces, interfaceOf(t.subnets, hop.Link))
		}
		shown := strings.Join(via, ", ")
		if len(via) == 0 {
			shown, interfaces = ownRoute(t.subnets, route.Prefix)
		}
		hops := digits(route.Hops)
		loss, latency, value := quality(t.measures, route.Metric, console.Object{}.With("hops", hops))
		v.Add(value.With("via", console.JSONList(via)).With("interfaces", console.JSONList(interfaces)).String(),
			route.Prefix.String(), hops, loss, latency, shown, strings.Join(interfaces, ", "))
	}
	return v
}

func (t hopTables) neighborsView() view {
	v := console.View{Header: []string{"neighbor", "interface", "loss", "latency", "offers", "heard"}, Empty: "no neighbors"}
	for i, n := range t.neighbors {
		// Unnumbered links may have one address on several, and JSON needs a name for each.
		key := n.Addr.String()
		if i > 0 && t.neighbors[i-1].Addr == n.Addr {
			key += "%" + n.Interface
		}
		heard, heardJSON := console.Ago(t.now, n.Heard)
		offers := digits(n.Offers)
		name := console.JSONString(n.Interface)
		loss, latency, value := quality(t.measures, n.Metric, console.Object{}.With("interface", name))
		v.Add(value.With("offers", offers).With("heard", heardJSON).String(), key, n.Interface, loss, latency, offers, heard)
	}
	return v
}

func (t hopTables) interfacesView() view {
	v := console.View{Header: []string{"interface", "state", "addresses", "cost", "neighbors", "auth", "accept", "send"}}
	for _, p := range t.ports(t.heardOn()) {
		cost := cmp.Or(p.settings.Cost, 1)
		v.Add(p.json(cost).String(), p.name, p.state(), strings.Join(p.addresses, ", "), digits(cost), digits(p.neighbors), p.auth(),
			strings.Join(p.rules(p.settings.Accept), " "), strings.Join(p.rules(p.settings.Send), " "))
	}
	return v
}

func (t hopTables) heardOn() map[string]int {
	counts := map[string]int{}
	for _, n := range t.neighbors {
		counts[n.Interface]++
	}
	return counts
}

func (t hopTables) figures() []*metrics.Family {
	counts := routeCounts{}
	for _, route := range t.routes {
		counts.add(t.subnets, route.Prefix, len(route.Via) > 0)
	}
	offers, loss, latency := neighborGauges("Share of the probes to a neighbor that got no reply.")
	for _, n := range t.neighbors {
		link := linkLabels(n.Interface, n.Addr)
		offers.Add(float64(n.Offers), link...)
		if !t.measures {
			continue
		}
		loss.Add(n.Metric.Loss/100, link...)
		if !math.IsInf(n.Metric.Latency, 0) {
			latency.Add(n.Metric.Latency/1000, link...)
		}
	}
	return slices.Concat([]*metrics.Family{counts.gauge()}, portFigures(t.ports(t.heardOn())), []*metrics.Family{offers, loss, latency}, counterFigures(t.counters))
}
