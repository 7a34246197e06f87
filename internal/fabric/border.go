package fabric

import (
	"net/netip"
	"slices"
)

// Border sees the datagrams of the stations that someone else's programs have, with
// true addresses in them. Its functions are called from many goroutines, and may
// return other data to pass on, or nil to drop the datagram.
type Border struct {
	// Author returns the station that wrote a datagram for its neighbor alone, or Nobody.
	Author func(data []byte) int
	// From gets what such a station has sent, even if the link will lose it.
	From func(from, to int, data []byte) []byte
	// To gets what is about to reach such a station.
	To func(from, to int, data []byte) []byte
}

func (s *Sockets) isOutside(station int) bool { return slices.Contains(s.Outside, station) }

// sender finds the station behind a datagram that may come from an unbound socket. If
// several could have sent it, one with a working link gets the benefit of the doubt.
func (s *socket) sender(addr netip.AddrPort, data []byte) int {
	network := s.network
	if from := network.Links.Station(addr.Addr()); from != Nobody || len(network.Outside) == 0 {
		return from
	}
	if author := network.Border.Author(data); network.isOutside(author) {
		s.unbound[author] = addr
		return author
	}
	likely := Nobody
	for _, from := range network.Outside {
		last, isUnbound := s.unbound[from]
		switch {
		case last == addr, len(network.Outside) == 1:
			return from
		case isUnbound && (likely == Nobody || network.Links.Fault(from, s.station).Carries()):
			likely = from
		}
	}
	return likely
}
