package lab

import (
	"net/netip"
	"time"

	"udprip/internal/lab/sim"
	"udprip/internal/node"
	"udprip/internal/transport"
)

// network is where routers run: on sockets or in the simulator.
type network interface {
	node.Clock
	attach(addr netip.AddrPort, warn func(error)) (plug, error)
}

// plug is a router's place in a network, before it runs.
type plug struct {
	send     node.Send
	counters func() []node.Counter
	start    func(node.Protocol) host
	// release gives the place up without starting.
	release func() error
}

// host is a running router: a node.Node or a sim.Host.
type host interface {
	Do(func(now time.Time))
	Kill() error
	Close() error
}

type sockets struct {
	node.SystemClock
	keys []transport.Key
}

func (s sockets) attach(addr netip.AddrPort, warn func(error)) (plug, error) {
	udp, err := transport.ListenUDP(addr, warn)
	if err != nil {
		return plug{}, err
	}
	socket := transport.SignIfKeyed(udp, s.keys, warn)
	start := func(p node.Protocol) host { return node.Start(p, socket) }
	return plug{socket.Send, socket.Counters, start, socket.Close}, nil
}

type simulator struct{ *sim.Network }

func (s simulator) attach(addr netip.AddrPort, _ func(error)) (plug, error) {
	return plug{
		send:     s.Sender(addr),
		counters: func() []node.Counter { return nil },
		start:    func(p node.Protocol) host { return s.Start(addr, p) },
		release:  func() error { return nil },
	}, nil
}
