package fabric

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"regexp"
	"sync"
	"time"

	"udprip/internal/transport"
)

// Relay owns the datagrams between outside stations, without privileges. Each knows
// every other under an alias that the Relay has bound. An alias belongs to one pair,
// so it tells who has sent to it, even from an unbound socket. A nil Relay has no aliases.
type Relay struct {
	network *Sockets
	// aliases is by the station that uses one, and the station that it stands for.
	aliases map[[2]int]alias
	behind  map[netip.Addr]int
	serving sync.WaitGroup
}

type alias struct {
	addr netip.Addr
	conn *net.UDPConn
}

// StartRelay joins all outside stations. It comes before any router starts.
func (s *Sockets) StartRelay() error {
	r := &Relay{network: s, aliases: map[[2]int]alias{}, behind: map[netip.Addr]int{}}
	addr := netip.AddrFrom4([4]byte{127, 9, 0, 0})
	for _, user := range s.Outside {
		for _, other := range s.Outside {
			if user == other {
				continue
			}
			a, err := r.bindAfter(addr)
			if err != nil {
				r.Close()
				return err
			}
			addr, r.aliases[[2]int{user, other}], r.behind[a.addr] = a.addr, a, other
		}
	}
	s.Relay = r
	for pair := range r.aliases {
		r.serving.Go(func() { r.serve(pair[0], pair[1]) })
	}
	return nil
}

// bindAfter passes over the addresses that another lab has.
func (r *Relay) bindAfter(addr netip.Addr) (alias, error) {
	const attempts = 5000
	links, err := r.network.Links, errors.New("no address is free")
	for range attempts {
		addr = addr.Next()
		if last := addr.As4()[3]; last == 0 || last == 255 || links.Station(addr) != Nobody {
			continue
		}
		var conn *net.UDPConn
		conn, err = net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.AddrPortFrom(addr, links.Port)))
		if err == nil {
			return alias{addr, conn}, nil
		}
	}
	return alias{}, fmt.Errorf("two programs need addresses from 127.9.0.1 up between them: %w", err)
}

func (r *Relay) serve(from, to int) {
	network, in, out := r.network, r.aliases[[2]int{from, to}].conn, r.aliases[[2]int{to, from}].conn
	random, buffer := rand.New(rand.NewPCG(rand.Uint64(), 0)), make([]byte, transport.MaxDatagram)
	for {
		size, err := in.Read(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			continue // Windows reports here that an earlier datagram found nobody.
		}
		data := network.Border.From(from, to, r.Unmask(buffer[:size]))
		delay, lost := network.Links.Fault(from, to).fate(random)
		deliver := func() {
			if passed := network.Border.To(from, to, data); passed != nil {
				_, _ = out.WriteToUDPAddrPort(r.mask(to, passed), network.Links.Addr(to)) // UDP may lose it.
			}
		}
		switch {
		case lost || data == nil:
		case delay == 0:
			deliver()
		default:
			time.AfterFunc(delay, deliver)
		}
	}
}

// Alias returns the address under which one station knows another.
func (s *Sockets) Alias(user, other int) netip.Addr {
	if s.Relay != nil {
		if a, exists := s.Relay.aliases[[2]int{user, other}]; exists {
			return a.addr
		}
	}
	return s.Links.Addr(other).Addr()
}

// mask writes a datagram in the addresses that its receiver knows.
func (r *Relay) mask(user int, data []byte) []byte {
	return r.rewrite(data, func(addr netip.Addr) netip.Addr {
		if other := r.network.Links.Station(addr); other != Nobody {
			return r.network.Alias(user, other)
		}
		return addr
	})
}

// Unmask puts true addresses in place of aliases. Unless r is nil, it returns a copy.
func (r *Relay) Unmask(text []byte) []byte {
	return r.rewrite(text, func(addr netip.Addr) netip.Addr {
		if station, isAlias := r.behind[addr]; isAlias {
			return r.network.Links.Addr(station).Addr()
		}
		return addr
	})
}

// Address finds IPv4 addresses in text.
var Address = regexp.MustCompile(`\d+\.\d+\.\d+\.\d+`)

func (r *Relay) rewrite(text []byte, replace func(netip.Addr) netip.Addr) []byte {
	if r == nil {
		return text
	}
	return Address.ReplaceAllFunc(text, func(word []byte) []byte {
		addr, err := netip.ParseAddr(string(word))
		if err != nil {
			return word
		}
		return replace(addr).AppendTo(nil)
	})
}

// Close frees the aliases.
func (r *Relay) Close() {
	if r == nil {
		return
	}
	for _, a := range r.aliases {
		_ = a.conn.Close() // Nothing is left to lose.
	}
	r.serving.Wait()
}
