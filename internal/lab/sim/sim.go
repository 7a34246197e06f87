// Package sim runs protocols on a virtual clock and network. It uses one
// goroutine and one seeded source, so a run can be repeated exactly.
package sim

import (
	"bytes"
	"context"
	"math/rand/v2"
	"net/netip"
	"sync/atomic"
	"time"

	"udprip/internal/node"
	"udprip/internal/queue"
)

// Config describes the links.
type Config struct {
	Seed uint64
	// Loss is the share of datagrams that vanish.
	Loss float64
	// Delay is the mean time across a link. Each datagram takes from half to one
	// and a half times that, so they reorder. Zero means UsualDelay for all, in order.
	Delay time.Duration
}

// UsualDelay is the time across a link if the Config has none.
const UsualDelay = time.Millisecond

const paceEvents = 256

// Network is the clock and the wires. It implements node.Clock.
type Network struct {
	// Launched, if set, is told of each datagram that is not lost.
	Launched func(from, to netip.AddrPort, delay time.Duration)
	// Pace, if set, is called every so many events, and may hold the run back.
	Pace func(context.Context)

	sent, arrived int

	config Config
	random *rand.Rand
	epoch  time.Time
	now    atomic.Int64 // Since the epoch.
	events queue.Heap[func()]
	hosts  map[netip.AddrPort]*Host
}

// New returns an empty network.
func New(config Config) *Network {
	return &Network{
		config: config,
		random: rand.New(rand.NewPCG(config.Seed, 0)),
		epoch:  time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC),
		hosts:  map[netip.AddrPort]*Host{},
	}
}

// Now implements node.Clock. It alone may be called from any goroutine.
func (n *Network) Now() time.Time { return n.epoch.Add(time.Duration(n.now.Load())) }

// After implements node.Clock.
func (n *Network) After(d time.Duration, f func()) {
	n.events.Push(n.now.Load()+int64(max(0, d)), f)
}

// Wait implements node.Clock.
func (n *Network) Wait(ctx context.Context, limit time.Duration, done func() bool) bool {
	end := n.now.Load() + int64(limit)
	for events := 0; done == nil || !done(); events++ {
		if events%paceEvents == 0 && n.Pace != nil {
			n.Pace(ctx)
		}
		if ctx.Err() != nil {
			return false
		}
		if n.events.Len() == 0 || n.events.Least() > end {
			n.now.Store(end)
			return false
		}
		at, run := n.events.Pop()
		n.now.Store(at)
		run()
	}
	return true
}

// Traffic counts the datagrams that have set out, and that have arrived.
func (n *Network) Traffic() (sent, arrived int) { return n.sent, n.arrived }

// Sender returns the function by which the host at from sends.
func (n *Network) Sender(from netip.AddrPort) node.Send {
	return func(to netip.AddrPort, datagram []byte) {
		if n.config.Loss > 0 && n.random.Float64() < n.config.Loss {
			return
		}
		delay := UsualDelay
		if mean := n.config.Delay; mean > 0 {
			delay = mean/2 + 1 + time.Duration(n.random.Int64N(int64(mean)))
		}
		datagram = bytes.Clone(datagram)
		if n.sent++; n.Launched != nil {
			n.Launched(from, to, delay)
		}
		n.After(delay, func() {
			n.arrived++
			if h := n.hosts[to]; h != nil {
				h.Do(func(now time.Time) { h.protocol.Receive(now, from, datagram) })
			}
		})
	}
}

// Host is a protocol running in the network: the twin of a node.Node.
type Host struct {
	network  *Network
	addr     netip.AddrPort
	protocol node.Protocol
	armedFor time.Time
}

// Start runs a protocol at an address.
func (n *Network) Start(addr netip.AddrPort, protocol node.Protocol) *Host {
	h := &Host{network: n, addr: addr, protocol: protocol}
	n.hosts[addr] = h
	h.Do(func(time.Time) {})
	return h
}

// Do calls f, and then does what is due. On a stopped host it does nothing.
func (h *Host) Do(f func(now time.Time)) {
	if h.protocol == nil {
		return
	}
	now := h.network.Now()
	f(now)
	if !now.Before(h.protocol.Deadline()) {
		h.protocol.Tick(now)
	}
	deadline := h.protocol.Deadline()
	if !h.armedFor.IsZero() && !deadline.Before(h.armedFor) {
		return
	}
	h.armedFor = deadline
	h.network.After(deadline.Sub(now), func() {
		if h.armedFor.Equal(deadline) {
			h.Do(func(time.Time) { h.armedFor = time.Time{} })
		}
	})
}

// Close lets the protocol take its leave, and stops it.
func (h *Host) Close() error {
	if h.protocol != nil {
		h.protocol.Close(h.network.Now())
	}
	return h.Kill()
}

// Kill stops the protocol without a word.
func (h *Host) Kill() error {
	if h.protocol != nil {
		h.protocol = nil
		delete(h.network.hosts, h.addr)
	}
	return nil
}
