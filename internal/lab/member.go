package lab

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"udprip/internal/console"
	"udprip/internal/fabric"
	"udprip/internal/node"
	"udprip/internal/topology"
)

// weights holds a router's links, by the index of the other end.
type weights map[int]node.Cost

// State is what a router is doing.
type State string

// The states.
const (
	Killed  State = "killed"
	Running State = "running"
	Outside State = "outside"
	// Removed keeps its index, but is no part of the network.
	Removed State = "removed"
)

// member is one router of the lab.
type member struct {
	Seat
	lab   *Lab
	index int
	name  string
	// outside is whether someone else's program has its place. If the lab runs that, guest is set.
	outside bool
	guest   *guest
	console *console.Console
	// These two are nil unless it runs in the lab.
	port   fabric.Port
	router node.Router
	// severed has the links that the router was told are gone, in lock step.
	severed map[int]bool

	// The rest needs the lab's lock.
	state   State
	startup weights // What a fresh start adds.
	links   weights // What it has now.
	// An outside router has updates by neighbor, and the time when they last changed by destination.
	updates map[int]update
	changed map[int]time.Time
}

func newMember(l *Lab, index int, router topology.Router) *member {
	m := &member{lab: l, index: index, name: router.Name}
	m.updates, m.changed = map[int]update{}, map[int]time.Time{}
	m.console = &console.Console{
		ID: l.names.peer(index).ID, Names: l.names, Scale: l.scale(), Out: l.out, Clock: l.consoleClock(), Period: l.config.Period, Do: m.do,
		Room: &console.Room{
			Shares:    func(id node.ID) bool { other := l.at(id); return other != nil && !other.outside },
			Outsiders: len(l.config.Without) > 0, BeforeAdd: l.raiseCap, Linked: m.linked, Tracing: func() { l.recordTrace(node.Event{}) },
		},
	}
	m.Seat = l.plan.Seat(m.console)
	if l.plan.RoutesOnly {
		m.Commands = append(m.Commands, m.traceCommand())
	}
	return m
}

// reset needs the lock.
func (m *member) reset(links []topology.Link) {
	m.port, m.router, m.severed = nil, nil, map[int]bool{}
	m.state, m.startup, m.links = Killed, weights{}, weights{}
	for _, link := range links {
		m.startup[link.To] = link.Weight
	}
	m.console.Forget()
}

func (m *member) addr() netip.AddrPort { return m.lab.links.Addr(m.index) }

func (m *member) setup() Setup {
	l := m.lab
	return Setup{Now: l.network.Now(), Addr: m.addr(), Period: l.config.Period, MaxCost: l.maxCost}
}

func (m *member) open() (fabric.Port, error) { return m.lab.network.Open(m.index, m.console.Warn) }

func (m *member) start(port fabric.Port) error {
	setup := m.setup()
	setup.Seed, setup.Outlet = m.lab.random.Uint64()|1, port.Outlet()
	router, err := m.Start(setup)
	if err != nil {
		return errors.Join(err, port.Kill())
	}
	m.hearVerdicts(router)
	m.port, m.router, m.console.Counters = port, router, port.Counters
	m.lab.locked(func() { m.setState(Running) })
	for _, to := range slices.Sorted(maps.Keys(m.startup)) {
		err = cmp.Or(err, m.add(setup.Now, to, m.startup[to]))
	}
	port.Start(router)
	if err != nil {
		return fmt.Errorf("%s: %w", m.name, err)
	}
	return nil
}

func (m *member) add(now time.Time, to int, weight node.Cost) error {
	var err error
	peer := m.lab.names.peer(to)
	if !m.severed[to] {
		err = m.router.Add(now, peer, weight)
	}
	if err == nil {
		m.noteLink(now, peer.ID, weight)
	}
	return err
}

func (m *member) del(now time.Time, to int) error {
	var err error
	id := m.lab.names.peer(to).ID
	if !m.severed[to] {
		err = m.router.Del(now, id)
	}
	m.linked(now, id, 0)
	return err
}

// linked is told of what the router's own add and del have done.
func (m *member) linked(now time.Time, peer node.ID, weight node.Cost) {
	delete(m.severed, m.lab.at(peer).index)
	m.noteLink(now, peer, weight)
}

func (m *member) kill() error {
	err := m.port.Kill()
	m.port, m.router = nil, nil
	clear(m.severed)
	m.lab.locked(func() {
		m.setState(Killed)
		clear(m.links)
		m.lab.judge.Clear(m.index)
	})
	return err
}

func (m *member) setState(s State) {
	m.state = s
	m.lab.outdate()
}

// noteLink with weight zero removes the link.
func (m *member) noteLink(now time.Time, peer node.ID, weight node.Cost) {
	m.lab.disturb(now, func() {
		to := m.lab.at(peer).index
		m.links[to] = weight
		if weight == 0 {
			delete(m.links, to)
		}
	})
}

// absence says why the router takes no commands, if it does not.
func (m *member) absence() error {
	switch {
	case m.outside && m.guest == nil:
		return fmt.Errorf("%s runs outside the lab", m.name)
	case m.port == nil:
		return fmt.Errorf("%s is not running", m.name)
	}
	return nil
}

func (m *member) do(f func(node.Router, time.Time) error) error {
	err := m.absence()
	if err == nil {
		m.port.Do(func(now time.Time) { err = f(m.router, now) })
	}
	return err
}

func (m *member) notify(e node.Event) {
	if len(e.Path) > 0 {
		m.lab.recordTrace(e)
	}
	if e.Kind == node.Capped && m.lab.capIsAboveEveryPath() { // The advice to raise it would be wrong.
		return
	}
	m.console.Handle(e)
	if sender := m.lab.at(e.Peer); sender != nil && e.Kind == node.Delivered {
		sender.console.Arrived(m.console.ID)
	}
}
