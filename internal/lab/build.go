package lab

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/topology"
	"udprip/shell"
)

// buildCommands change what the network is made of.
func (l *Lab) buildCommands(a, b string) shell.Table {
	return shell.Table{
		{Name: "new", Usage: "<name>", Help: "add a router; weight then links it", Example: "new Z", Parse: l.newCommand},
		{Name: "remove", Usage: "<a> [b]", Help: "take away a router, or a link", Example: "remove " + a + " " + b, Parse: l.removeCommand},
	}
}

func parseName(word string) (string, error) {
	if strings.TrimSpace(word) != word || word == "" || len(word) > topology.MaxName || display.Escape(word) != word {
		return "", fmt.Errorf("%s is no name for a router: it has 1 to %d bytes of visible text, with no space at either end", display.Quote(word), topology.MaxName)
	}
	return word, nil
}

func (l *Lab) newCommand(a *shell.Args) shell.Action {
	name := shell.Arg(a, "a name", parseName, nil)
	return func(context.Context) error {
		index := slices.Index(l.names.list, name)
		switch {
		case l.names.isPresent(name):
			return fmt.Errorf("there is a router %s already", name)
		case len(l.guests) > 0:
			return errors.New("a lab with --run cannot grow; add the router to the topology")
		case index < 0 && len(l.members) == topology.MaxRouters:
			return fmt.Errorf("a lab has at most %s", display.Count(topology.MaxRouters, "router"))
		case index < 0:
			index = len(l.members)
			l.whileRoutersRest(l.members, func() { l.grow(name) })
		}
		m := l.members[index]
		port, err := m.open()
		if err != nil {
			return err
		}
		l.names.setPresent(index, true)
		l.disturb(l.network.Now(), func() {})
		return m.start(port)
	}
}

// whileRoutersRest calls f while no router on a socket reads the lab's lists.
func (l *Lab) whileRoutersRest(members []*member, f func()) {
	switch {
	case len(members) == 0 || l.sim != nil:
		f()
	case members[0].port == nil:
		l.whileRoutersRest(members[1:], f)
	default:
		members[0].port.Do(func(time.Time) { l.whileRoutersRest(members[1:], f) })
	}
}

// grow makes a seat for a router, which is Removed until it starts.
func (l *Lab) grow(name string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	index, router := len(l.members), topology.Router{Name: name, Addr: l.freeAddr(name)}
	grown := *l.plan.Topology
	grown.Routers = append(slices.Clip(grown.Routers), router)
	l.plan.Topology = &grown
	l.links.Add(router.Addr)
	l.names.add(router)
	l.names.setPresent(index, false)
	m := newMember(l, index, router)
	m.reset(nil)
	l.probeBeforeTraces(m.Commands)
	l.members, l.judge, l.peaks = append(l.members, m), l.judge.Grown(), append(l.peaks, peak{})
	m.setState(Removed)
}

// freeAddr is the name itself if that is a free address like the others', or else the next one.
func (l *Lab) freeAddr(name string) netip.Addr {
	taken := l.plan.Topology.Addrs()
	addr, err := netip.ParseAddr(name)
	if err != nil || !addr.Is4() || addr.As4()[0] != taken[0].As4()[0] {
		addr = taken[len(taken)-1]
	}
	for slices.Contains(taken, addr) || addr.As4()[3] == 0 || addr.As4()[3] == 255 {
		addr = addr.Next()
	}
	return addr
}

func (l *Lab) removeCommand(args *shell.Args) shell.Action {
	a := l.member(args)
	b := shell.Optional(args, nil, l.find, l.names.Known)
	return func(context.Context) error {
		if b == nil {
			return l.removeRouter(a)
		}
		if !slices.Contains(l.linkedTo(a), b) {
			return fmt.Errorf("there is no link between %s and %s", a.name, b.name)
		}
		if err := refuseOutsiders(a, b); err != nil {
			return err
		}
		return l.removeLink(a, b)
	}
}

func refuseOutsiders(members ...*member) error {
	for _, m := range members {
		if m.outside {
			return fmt.Errorf("the lab cannot remove links of %s, which is someone else's program; use cut", m.name)
		}
	}
	return nil
}

// linkedTo lists the routers with which m has a link in either direction, now or at a start.
func (l *Lab) linkedTo(m *member) []*member {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(l.members), func(other *member) bool {
		return m.startup[other.index]+m.links[other.index]+other.startup[m.index]+other.links[m.index] == 0
	})
}

func (l *Lab) removeLink(a, b *member) (err error) {
	for _, ends := range [][2]*member{{a, b}, {b, a}} {
		m, to := ends[0], ends[1].index
		var has bool
		l.disturb(l.network.Now(), func() {
			has = m.links[to] != 0
			delete(m.startup, to)
			l.setFault(m.index, to, l.links.Usual())
		})
		if has {
			err = errors.Join(err, m.do(func(_ node.Router, now time.Time) error { return m.del(now, to) }))
		}
	}
	return err
}

func (l *Lab) removeRouter(m *member) error {
	neighbors := l.linkedTo(m)
	err := refuseOutsiders(append([]*member{m}, neighbors...)...)
	if err != nil {
		return err
	}
	if len(l.names.Known()) == 1 {
		return fmt.Errorf("%s is the last router", m.name)
	}
	if m.port != nil {
		err = m.kill()
	}
	for _, other := range neighbors {
		err = errors.Join(err, l.removeLink(m, other))
	}
	l.disturb(l.network.Now(), func() { m.state = Removed })
	l.names.setPresent(m.index, false)
	if l.current == m {
		l.current = nil
	}
	return err
}

// Current returns the network as it is now. A cut link and a killed router still belong to it.
func (l *Lab) Current() *topology.Topology {
	l.mu.Lock()
	defer l.mu.Unlock()
	t := &topology.Topology{Name: l.plan.Topology.Name, Scale: l.scale()}
	renumbered := map[int]int{}
	for _, m := range l.members {
		if m.state != Removed {
			renumbered[m.index] = len(renumbered)
		}
	}
	for _, m := range l.members {
		router, links := l.plan.Topology.Routers[m.index], m.links
		if m.state == Killed {
			links = m.startup
		}
		router.Links = nil
		for _, to := range slices.Sorted(maps.Keys(links)) {
			router.Links = append(router.Links, topology.Link{To: renumbered[to], Weight: links[to]})
		}
		if m.state != Removed {
			t.Routers = append(t.Routers, router)
		}
	}
	return t
}
