// Package fabric is the network under a lab. It owns every datagram: it has the links
// and their faults, the clock, and one tap that shows all that happens. Routers are
// stations here, numbered from 0.
package fabric

import (
	"encoding/binary"
	"maps"
	"math/rand/v2"
	"net/netip"
	"sync/atomic"
	"time"

	"udprip/internal/node"
)

// Network is where routers run: a Simulator, or Sockets.
type Network interface {
	node.Clock
	// Open takes a station's place. Faults of the transport go to warn.
	Open(station int, warn func(error)) (Port, error)
}

// Port is a station's place in a Network, for one life of its router.
type Port interface {
	// Outlet is what the protocol is made with.
	Outlet() node.Outlet
	Start(node.Protocol)
	// Do calls f while nothing else uses the started protocol.
	Do(f func(now time.Time))
	Counters() []node.Counter
	// Close lets the protocol take its leave. Kill stops it without a word, and also
	// gives up a Port that never started.
	Close() error
	Kill() error
}

// Tap is told what happens, in the order of time. Its functions keep none of their
// arguments and use no Port. On Sockets they are called from many goroutines.
type Tap struct {
	Sent func(*Datagram)
	// Changed is told of all that one router changed at one moment.
	Changed func([]Change)
	Notify  func(station int, e node.Event)
	// Arrived, if set, is told by a Simulator of a datagram before what it causes. One
	// whose link was cut, or whose receiver has stopped, is Lost.
	Arrived func(*Datagram)
	// Round, if set, is told that a round of a Simulator in lock step begins.
	Round func()
}

// Nobody is the station of an address that is not in the network.
const Nobody = -1

// Datagram is one that leaves a station.
type Datagram struct {
	From, To int
	Data     []byte
	// Lost is whether it will not arrive, and Delay how long it is held on its way.
	Lost  bool
	Delay time.Duration
}

// Change is a node.Change between stations. Via is sorted.
type Change struct {
	Router, Dest int
	Cost         node.Cost
	Via          []int32
	Cause        node.Cause
	Peer         int
}

// Fault is what one direction of a link does to datagrams.
type Fault struct {
	// Cut loses all, also those that are on their way.
	Cut bool
	// Loss is the share that vanishes.
	Loss float64
	// Delay is the mean time across. Each datagram takes from half to one and a half
	// times that, so they reorder.
	Delay time.Duration
}

// Carries reports whether anything gets through.
func (f Fault) Carries() bool { return !f.Cut && f.Loss < 1 }

func (f Fault) fate(random *rand.Rand) (delay time.Duration, lost bool) {
	if f.Cut || (f.Loss > 0 && random.Float64() < f.Loss) {
		return 0, true
	}
	if f.Delay > 0 {
		delay = f.leastDelay() + time.Duration(random.Int64N(int64(f.Delay)))
	}
	return delay, false
}

func (f Fault) leastDelay() time.Duration { return f.Delay/2 + 1 }

// Links joins any two stations. Its methods may be called from any goroutine, but
// SetFault and Clear from only one at a time, and Add only while nothing else uses it.
type Links struct {
	// Port is the UDP port of every station.
	Port     uint16
	addrs    []netip.Addr
	stations map[uint32]int32
	// likely is the last station with each low half of an address. It spares the map.
	likely []uint16
	keys   []uint32
	usual  Fault
	// faults is replaced whole, so that the way of a datagram takes no lock.
	faults atomic.Pointer[map[[2]int]Fault]
}

// NewLinks joins stations at IPv4 addresses, by links that all have the usual fault.
func NewLinks(addrs []netip.Addr, usual Fault) *Links {
	l := &Links{stations: map[uint32]int32{}, likely: make([]uint16, 1<<16), usual: usual}
	l.Clear()
	for _, addr := range addrs {
		l.Add(addr)
	}
	return l
}

// Add makes a further station.
func (l *Links) Add(addr netip.Addr) {
	station := len(l.addrs)
	l.stations[key(addr)], l.likely[uint16(key(addr))] = int32(station), uint16(station)
	l.addrs, l.keys = append(l.addrs, addr), append(l.keys, key(addr))
}

// Clear gives every link the usual fault.
func (l *Links) Clear() { l.faults.Store(&map[[2]int]Fault{}) }

func key(addr netip.Addr) uint32 {
	bytes := addr.As4()
	return binary.BigEndian.Uint32(bytes[:])
}

// Station returns who has an address, or Nobody.
func (l *Links) Station(addr netip.Addr) int {
	if !addr.Is4() {
		return Nobody
	}
	k := key(addr)
	if station := l.likely[uint16(k)]; l.keys[station] == k {
		return int(station)
	}
	if station, known := l.stations[k]; known {
		return int(station)
	}
	return Nobody
}

// Addr returns a station's address.
func (l *Links) Addr(station int) netip.AddrPort { return netip.AddrPortFrom(l.addrs[station], l.Port) }

// LinkTo is the number that every station gives its link to this one.
func LinkTo(station int) node.Link { return node.Link(station + 1) }

// receiver goes by a packet's link if it names one, as multicast must.
func (l *Links) receiver(p node.Packet) int {
	if p.Link != 0 {
		return int(p.Link) - 1
	}
	return l.Station(p.Addr.Addr())
}

// Usual returns the fault of a link that was given no other.
func (l *Links) Usual() Fault { return l.usual }

// Fault returns what happens on the way from one station to another.
func (l *Links) Fault(from, to int) Fault {
	if faults := *l.faults.Load(); len(faults) > 0 {
		if fault, own := faults[[2]int{from, to}]; own {
			return fault
		}
	}
	return l.usual
}

// SetFault changes one direction of a link.
func (l *Links) SetFault(from, to int, fault Fault) {
	faults := maps.Clone(*l.faults.Load())
	faults[[2]int{from, to}] = fault
	if fault == l.usual {
		delete(faults, [2]int{from, to})
	}
	l.faults.Store(&faults)
}

// LongestDelay returns the highest Delay of any link.
func (l *Links) LongestDelay() time.Duration {
	longest := l.usual.Delay
	for _, fault := range *l.faults.Load() {
		longest = max(longest, fault.Delay)
	}
	return longest
}
