package daemon

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/console"
	"udprip/internal/daemon/config"
	"udprip/internal/hopcount"
	"udprip/internal/host"
)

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

func routesView(s snapshot) console.View {
	v := console.View{Header: []string{"destination", "hops", "loss", "latency", "via", "interface"}, Empty: "no routes"}
	for _, route := range s.routes {
		var via, interfaces []string
		for _, hop := range route.Via {
			via, interfaces = append(via, hop.Gateway.String()), append(interfaces, interfaceOf(s.subnets, hop.Link))
		}
		shown := strings.Join(via, ", ")
		if len(via) == 0 {
			shown = "originated"
			if subnet, connected := s.subnets.Connected(route.Prefix); connected {
				shown, interfaces = "connected", []string{subnet.Interface}
			}
		}
		hops := digits(route.Hops)
		loss, latency, value := quality(s.config.Protocol.Measures, route.Metric, console.Object{}.With("hops", hops))
		v.Add(value.With("via", console.JSONList(via)).With("interfaces", console.JSONList(interfaces)).String(),
			route.Prefix.String(), hops, loss, latency, shown, strings.Join(interfaces, ", "))
	}
	return v
}

func neighborsView(s snapshot) console.View {
	v := console.View{Header: []string{"neighbor", "interface", "loss", "latency", "offers", "heard"}, Empty: "no neighbors"}
	for i, n := range s.neighbors {
		// Unnumbered links may have one address on several, and JSON needs a name for each.
		key := n.Addr.String()
		if i > 0 && s.neighbors[i-1].Addr == n.Addr {
			key += "%" + n.Interface
		}
		heard, heardJSON := console.Ago(s.now, n.Heard)
		offers := digits(n.Offers)
		name := console.JSONString(n.Interface)
		loss, latency, value := quality(s.config.Protocol.Measures, n.Metric, console.Object{}.With("interface", name))
		v.Add(value.With("offers", offers).With("heard", heardJSON).String(), key, n.Interface, loss, latency, offers, heard)
	}
	return v
}

func statsView(s snapshot) console.View { return console.CountersView(s.counters) }

// port is an interface in use, or an entry of the config that waits for one.
type port struct {
	name      string
	settings  config.Interface
	addresses []string
	neighbors int
}

func (p port) isUp() bool { return len(p.addresses) > 0 }

func (s snapshot) ports() (ports []port) {
	find := func(name string) int { return slices.IndexFunc(ports, func(p port) bool { return p.name == name }) }
	for _, subnet := range s.subnets {
		if !subnet.Routed {
			continue
		}
		if find(subnet.Interface) < 0 {
			settings, _ := s.config.For(subnet)
			ports = append(ports, port{name: subnet.Interface, settings: settings})
		}
		p := &ports[find(subnet.Interface)]
		p.addresses = append(p.addresses, subnet.Addr.String())
	}
	for _, n := range s.neighbors {
		if i := find(n.Interface); i >= 0 {
			ports[i].neighbors++
		}
	}
	for _, settings := range s.config.Interfaces {
		inUse := slices.ContainsFunc(ports, func(p port) bool { return p.settings.Name == settings.Name })
		if !inUse && find(settings.Name) < 0 {
			ports = append(ports, port{name: settings.Name, settings: settings})
		}
	}
	return ports
}

func interfacesView(s snapshot) console.View {
	v := console.View{Header: []string{"interface", "state", "addresses", "cost", "neighbors", "auth", "accept", "send"}}
	for _, p := range s.ports() {
		state, auth, cost := "up", "none", digits(cmp.Or(p.settings.Cost, 1))
		switch {
		case !p.isUp():
			state = "waiting"
		case p.settings.Passive:
			state = "passive"
		}
		if len(p.settings.Keys) > 0 {
			auth = p.settings.Auth.String()
		}
		accept, acceptJSON := filterText(p.settings.Accept)
		send, sendJSON := filterText(p.settings.Send)
		if p.settings.Passive {
			accept, send = "-", "-"
		}
		value := console.Object{}.With("state", console.JSONString(state)).With("match", console.JSONString(p.settings.Name)).
			With("addresses", console.JSONList(p.addresses)).With("cost", cost).With("neighbors", digits(p.neighbors)).
			With("auth", console.JSONString(auth)).With("accept", acceptJSON).With("send", sendJSON).
			With("unicast", console.JSONList(texts(p.settings.Neighbors)))
		v.Add(value.String(), p.name, state, strings.Join(p.addresses, ", "), cost, digits(p.neighbors), auth, accept, send)
	}
	return v
}

func filterText(f host.Filter) (text, json string) {
	if f == nil {
		return "all", "null"
	}
	rules := texts(f)
	return cmp.Or(strings.Join(rules, " "), "nothing"), console.JSONList(rules)
}

func texts[T fmt.Stringer](values []T) (all []string) {
	for _, v := range values {
		all = append(all, v.String())
	}
	return all
}
