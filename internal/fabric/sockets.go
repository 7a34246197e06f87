package fabric

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"sync/atomic"
	"time"

	"udprip/internal/node"
	"udprip/internal/transport"
)

// Sockets is a Network of UDP sockets on the system clock.
type Sockets struct {
	node.SystemClock
	Links *Links
	Tap   Tap
	Keys  []transport.Key
	// Outside lists the stations that someone else's programs have. Faults on the
	// way from those apply where a datagram arrives, and all others where it leaves.
	Outside []int
	Border  Border
	// Relay is nil until StartRelay.
	Relay *Relay
}

// socket is a Port, and the protocol as its node sees it.
type socket struct {
	node.Protocol
	network *Sockets
	station int
	carrier transport.Addressed
	random  *rand.Rand
	running atomic.Pointer[node.Node]
	// unbound is where the last update of an outside station came from, if not from its address.
	unbound map[int]netip.AddrPort
}

// Open implements Network.
func (s *Sockets) Open(station int, warn func(error)) (Port, error) {
	udp, err := transport.ListenUDP(s.Links.Addr(station), warn)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(rand.Uint64(), 0))
	return socketPort{&socket{network: s, station: station, carrier: transport.SignIfKeyed(udp, s.Keys, warn), random: random, unbound: map[int]netip.AddrPort{}}}, nil
}

func (s *socket) send(p node.Packet) {
	d := Datagram{From: s.station, To: s.network.Links.receiver(p), Data: p.Data}
	d.Delay, d.Lost = s.network.Links.Fault(d.From, d.To).fate(s.random)
	s.network.Tap.Sent(&d)
	if !d.Lost {
		s.after(d.Delay, p, s.transmit)
	}
}

func (s *socket) transmit(_ time.Time, p node.Packet) {
	network := s.network
	if to := network.Links.receiver(p); network.isOutside(to) {
		data := network.Border.To(s.station, to, p.Data)
		if data == nil {
			return
		}
		p.Data = network.Relay.mask(to, data)
	}
	s.carrier.Send(p)
}

// after passes a packet on at once, or a copy of it when the delay is over.
func (s *socket) after(delay time.Duration, p node.Packet, pass func(time.Time, node.Packet)) {
	if delay == 0 {
		pass(time.Now(), p)
		return
	}
	p.Data = bytes.Clone(p.Data)
	time.AfterFunc(delay, func() {
		if running := s.running.Load(); running != nil {
			running.Do(func(now time.Time) { pass(now, p) })
		}
	})
}

func (s *socket) Receive(now time.Time, p node.Packet) {
	network, from := s.network, s.sender(p.Addr, p.Data)
	fault := network.Links.Fault(from, s.station)
	p.Data = network.Relay.Unmask(p.Data)
	if !network.isOutside(from) {
		if !fault.Cut {
			s.Protocol.Receive(now, p)
		}
		return
	}
	p.Data = network.Border.From(from, s.station, p.Data)
	if delay, lost := fault.fate(s.random); !lost && p.Data != nil {
		s.after(delay, p, s.Protocol.Receive)
	}
}

// socketPort is apart from socket, since a Port and a Protocol both have a Close.
type socketPort struct{ socket *socket }

func (p socketPort) Outlet() node.Outlet {
	s, network := p.socket, p.socket.network
	return node.Outlet{
		Send:   s.send,
		Notify: func(e node.Event) { network.Tap.Notify(s.station, e) },
		Changed: func(c *node.Change) {
			if change := network.Links.between(s.station, c, nil); change.Dest != Nobody {
				network.Tap.Changed([]Change{change})
			}
		},
	}
}

func (p socketPort) Start(protocol node.Protocol) {
	p.socket.Protocol = protocol
	p.socket.running.Store(node.Start(p.socket, p.socket.carrier))
}

func (p socketPort) Do(f func(now time.Time)) { p.socket.running.Load().Do(f) }

func (p socketPort) Counters() []node.Counter { return p.socket.carrier.Counters() }

func (p socketPort) Close() error { return p.socket.running.Load().Close() }

func (p socketPort) Kill() error {
	if running := p.socket.running.Load(); running != nil {
		return running.Kill()
	}
	return p.socket.carrier.Close()
}
