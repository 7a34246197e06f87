package lab

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/console"
	"udprip/internal/node"
	"udprip/internal/topology"
	"udprip/shell"
)

// weights holds a router's links, by the index of the other end.
type weights map[int]console.Cost

// member is one router of the lab. It wraps the running Router, to see what it
// is told and to cut its links.
type member struct {
	console.Router
	lab      *Lab
	index    int
	name     string
	startup  weights // What a fresh start adds.
	outside  bool
	host     host // Nil unless it runs in the lab.
	console  *console.Console
	commands shell.Table
}

func newMember(l *Lab, index int, router topology.Router) *member {
	m := &member{lab: l, index: index, name: router.Name, startup: weights{}}
	for _, link := range router.Links {
		m.startup[link.To] = link.Weight
	}
	m.console = &console.Console{
		Name: m.name, Names: l.names, Scale: l.config.Topology.Scale, Out: l.out, Clock: l.network,
		Period: l.config.Period, Do: m.do, BeforeAdd: l.raiseCap, Outsiders: len(l.config.Without) > 0,
		Roommate: func(peer console.Peer) bool { return !l.at(peer.Addr.Addr()).outside },
	}
	m.commands = l.config.Protocol.Commands(m.console)
	return m
}

func (m *member) addr() netip.AddrPort {
	return netip.AddrPortFrom(m.lab.names.routers[m.index].Addr, m.lab.config.Port)
}

func (m *member) setup() Setup {
	l := m.lab
	return Setup{Now: l.network.Now(), Addr: m.addr(), Period: l.config.Period, MaxCost: l.maxCost, Scale: l.config.Topology.Scale, Names: l.names, Notify: m.notify}
}

func (m *member) attach() (plug, error) { return m.lab.network.attach(m.addr(), m.console.Warn) }

func (m *member) start(p plug) error {
	setup := m.setup()
	setup.Seed = m.lab.random.Uint64() | 1
	setup.Send = func(to netip.AddrPort, datagram []byte) { m.transmit(p.send, to, datagram) }
	router, err := m.lab.config.Protocol.Start(setup)
	if err != nil {
		return errors.Join(err, p.release())
	}
	m.Router, m.console.Counters = router, p.counters
	m.lab.locked(func() { m.lab.observer.setState(m.index, running) })
	for _, to := range slices.Sorted(maps.Keys(m.startup)) {
		err = errors.Join(err, m.Add(setup.Now, m.lab.names.peer(to), m.startup[to]))
	}
	m.host = p.start(m)
	return err
}

func (m *member) kill() error {
	err := m.host.Kill()
	m.host, m.Router = nil, nil
	m.lab.locked(func() { m.lab.observer.setState(m.index, killed) })
	return err
}

// absence says why the router takes no commands, if it does not.
func (m *member) absence() error {
	switch {
	case m.outside:
		return fmt.Errorf("%s runs outside the lab", m.name)
	case m.host == nil:
		return fmt.Errorf("%s is not running", m.name)
	}
	return nil
}

func (m *member) do(f func(console.Router, time.Time) error) error {
	err := m.absence()
	if err == nil {
		m.host.Do(func(now time.Time) { err = f(m, now) })
	}
	return err
}

// Unwrap returns the Router itself, for a protocol's own commands.
func (m *member) Unwrap() console.Router { return m.Router }

func (m *member) Add(now time.Time, peer console.Peer, weight console.Cost) error {
	return m.noteLink(now, peer, weight, m.Router.Add(now, peer, weight))
}

func (m *member) Del(now time.Time, peer console.Peer) error {
	return m.noteLink(now, peer, 0, m.Router.Del(now, peer))
}

func (m *member) Trace(now time.Time, peer console.Peer) error {
	m.lab.recordTrace(console.Event{})
	return m.Router.Trace(now, peer)
}

func (m *member) noteLink(now time.Time, peer console.Peer, weight console.Cost, err error) error {
	if l := m.lab; err == nil {
		l.disturb(now, func() { l.observer.setLink(m.index, l.names.byName[peer.Name], weight) })
	}
	return err
}

func (m *member) transmit(send node.Send, to netip.AddrPort, datagram []byte) {
	l := m.lab
	l.mu.Lock()
	l.tally.messages++
	l.tally.bytes += len(datagram)
	l.journal.episode.messages++
	l.journal.episode.bytes += len(datagram)
	l.mu.Unlock()
	if !m.cutFrom(to.Addr()) {
		send(to, datagram)
	}
}

func (m *member) Receive(now time.Time, from netip.AddrPort, datagram []byte) {
	if !m.cutFrom(from.Addr()) {
		m.Router.Receive(now, from, datagram)
	}
}

// cutFrom reports whether the link to addr is cut. An unknown address is taken
// for a router outside the lab, which may send from an unbound socket.
func (m *member) cutFrom(addr netip.Addr) bool {
	l := m.lab
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.observer.cuts) == 0 {
		return false
	}
	if other := l.at(addr); other != nil {
		return l.observer.isCut(m.index, other.index)
	}
	return slices.ContainsFunc(l.members, func(other *member) bool {
		return other.outside && l.observer.isCut(m.index, other.index)
	})
}

func (m *member) notify(e console.Event) {
	if e.Kind == console.RouteChanged {
		m.lab.routeChanged(m, e)
		return
	}
	if len(e.Path) > 0 {
		m.lab.recordTrace(e)
	}
	m.console.Handle(e)
	if sender, known := m.lab.names.byName[e.Peer]; known && e.Kind == console.Payload {
		m.lab.members[sender].console.Arrived(m.name)
	}
}
