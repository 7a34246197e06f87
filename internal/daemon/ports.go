package daemon

import (
	"fmt"
	"slices"

	"udprip/internal/console"
	"udprip/internal/daemon/config"
	"udprip/internal/host"
	"udprip/internal/node"
)

// port is an interface in use, or an entry of the config that waits for one.
type port struct {
	name      string
	link      node.Link
	settings  config.Interface
	addresses []string
	neighbors int
	isUp      bool
}

// ports is given the number of neighbors on each interface.
func (s snapshot) ports(heardOn map[string]int) (ports []port) {
	find := func(name string) int { return slices.IndexFunc(ports, func(p port) bool { return p.name == name }) }
	for _, subnet := range s.subnets {
		if !subnet.Routed {
			continue
		}
		if find(subnet.Interface) < 0 {
			settings, _ := s.config.For(subnet)
			ports = append(ports, port{name: subnet.Interface, link: subnet.Link, settings: settings, neighbors: heardOn[subnet.Interface], isUp: true})
		}
		p := &ports[find(subnet.Interface)]
		p.addresses = append(p.addresses, subnet.Addr.String())
	}
	for _, name := range s.mute {
		settings, matches := s.config.Named(name)
		if matches && find(name) < 0 {
			ports = append(ports, port{name: name, settings: settings})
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

func (p port) state() string {
	switch {
	case !p.isUp:
		return "waiting"
	case p.settings.Passive:
		return "passive"
	}
	return "up"
}

func (p port) auth() string {
	if len(p.settings.Keys) == 0 {
		return "none"
	}
	return p.settings.Auth.String()
}

// rules words one of the port's filters for a table.
func (p port) rules(f host.Filter) []string {
	switch {
	case p.settings.Passive:
		return []string{"-"}
	case f == nil:
		return []string{"all"}
	case len(f) == 0:
		return []string{"nothing"}
	}
	return texts(f)
}

func (p port) json(cost uint16) console.Object {
	return console.Object{}.With("state", console.JSONString(p.state())).With("match", console.JSONString(p.settings.Name)).
		With("addresses", console.JSONList(p.addresses)).With("cost", digits(cost)).With("neighbors", digits(p.neighbors)).
		With("auth", console.JSONString(p.auth())).With("accept", filterJSON(p.settings.Accept)).With("send", filterJSON(p.settings.Send)).
		With("unicast", console.JSONList(texts(p.settings.Neighbors)))
}

func filterJSON(f host.Filter) string {
	if f == nil {
		return "null"
	}
	return console.JSONList(texts(f))
}

func texts[T fmt.Stringer](values []T) (all []string) {
	for _, v := range values {
		all = append(all, v.String())
	}
	return all
}
