package fabric

import (
	"bytes"
	"net/netip"
	"testing"
	"time"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// chatter sends its neighbor a large datagram of one repeated byte every millisecond.
type chatter struct {
	out      node.Outlet
	to       int
	next     time.Time
	sent     byte
	got      []byte
	garbled  int
	lastTime time.Time
}

func (c *chatter) Receive(now time.Time, p node.Packet) {
	if bytes.Count(p.Data, p.Data[:1]) != len(p.Data) || now.Before(c.lastTime) {
		c.garbled++
	}
	c.got, c.lastTime = append(c.got, p.Data[0]), now
}

func (c *chatter) Tick(now time.Time) {
	c.sent, c.next = c.sent+1, now.Add(time.Millisecond)
	c.out.Send(node.Packet{Link: LinkTo(c.to), Data: bytes.Repeat([]byte{c.sent}, 9000)})
}

func (c *chatter) Deadline() time.Time { return c.next }
func (*chatter) Close(time.Time)       {}

func ringOfChatters(size int, usual Fault) (*Simulator, []*chatter) {
	var addrs []netip.Addr
	for i := range size {
		addrs = append(addrs, netip.AddrFrom4([4]byte{10, byte(i), 0, 1}))
	}
	s := NewSimulator(NewLinks(addrs, usual), Tap{Sent: func(*Datagram) {}}, 1)
	var ring []*chatter
	for i := range size {
		port, _ := s.Open(i, nil)
		ring = append(ring, &chatter{out: port.Outlet(), to: (i + 1) % size})
		port.Start(ring[i])
	}
	return s, ring
}

func TestEveryDatagramArrivesOnceAndWholeThoughBuffersAreReused(t *testing.T) {
	for _, size := range []int{2, 2 * manyStations} {
		s, ring := ringOfChatters(size, Fault{Delay: 10 * time.Millisecond})
		s.Wait(t.Context(), 200*time.Millisecond, nil)
		for _, c := range ring {
			Equal(t, c.garbled, 0)
			for n := range byte(180) {
				Equal(t, bytes.Count(c.got, []byte{n + 1}), 1)
			}
		}
	}
}

func TestFaultsApplyByDirection(t *testing.T) {
	s, ring := ringOfChatters(2, Fault{})
	s.links.SetFault(0, 1, Fault{Loss: 0.5})
	s.Wait(t.Context(), 200*time.Millisecond, nil)
	Equal(t, len(ring[0].got), 200)
	Equal(t, len(ring[1].got) > 70 && len(ring[1].got) < 130, true)
	s.links.SetFault(1, 0, Fault{Cut: true})
	s.Wait(t.Context(), time.Second, nil)
	Equal(t, len(ring[0].got), 200) // Not even the one that was on its way.
}

func TestStationsAreFoundByAnyAddress(t *testing.T) {
	s, _ := ringOfChatters(3, Fault{})
	for text, want := range map[string]int{"10.0.0.1": 0, "10.2.0.1": 2, "10.3.0.1": Nobody, "10.0.0.2": Nobody, "::1": Nobody} {
		Equal(t, s.links.Station(netip.MustParseAddr(text)), want)
	}
}
