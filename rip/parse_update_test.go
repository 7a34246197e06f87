package rip

import (
	"net/netip"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// ownPart is an update from router 2, as we write it.
func ownPart(rest string) string {
	return routed("update", 2, 1, `,"distances":{"@2":0},"sync":`+rest) + loopFreeSpaces
}

func FuzzTheFastPathForUpdatesAgreesWithTheParser(f *testing.F) {
	const typical = `[7,1,1,4294967295,0],"routes":{"@9":[2,0],"@10":[0,5,6]}`
	f.Add([]byte(expand(ownPart(typical))))
	f.Add([]byte(expand(ownPart(`[7,3,2,0,0]`))))
	for _, swap := range [][2]string{
		{"[7,", "[0,"}, {"[7,", "[07,"}, {"7,1,1", "7,3,1"}, {"7,1,1", "7,,1"}, {"295,0]", "296,0]"}, {"295,0]", "295]"},
		{"4294967295", "18446744073709551617"}, {"[2,0]", "[1000000001,0]"}, {"[2,0]", "[2]"}, {"5,6]", "5,6,7]"},
		{"@9", "@09"}, {"@9", "@256"}, {"@9", "224.0.0.9"}, {"@9", "@9.1"}, {"6]}", "6],}"}, {"6]}", "6]"},
		{"6]}", `6]},"lost":[1,1]`}, {"6]}", "6]}}"},
	} {
		f.Add([]byte(expand(ownPart(strings.Replace(typical, swap[0], swap[1], 1)))))
	}
	f.Fuzz(func(t *testing.T, datagram []byte) {
		var fast message
		if parseUpdate(datagram, &fast) {
			full, err := new(parser).parseAny(datagram)
			Must(t, err)
			Equal(t, fast, *full)
		}
	})
}

func TestOurOwnPartsTakeTheFastPath(t *testing.T) {
	r := amongOurs(t, 2, 3)
	r.say(2, `"@9":[2,5],"@10":[70000,0]`)
	r.pass(period)
	Contains(t, r.sent[at(3)][0], `"routes"`)
	for _, datagram := range r.sent[at(3)] {
		Equal(t, parseUpdate([]byte(expand(datagram)), new(message)), true)
	}
}

// BenchmarkSmallUpdate passes one changed route from a neighbor on to another.
func BenchmarkSmallUpdate(b *testing.B) {
	r := amongOurs(b, 2, 3)
	r.send, r.config.Notify = func(netip.AddrPort, []byte) {}, func(Event) {}
	x, from := r.neighbors[0].session, netip.AddrPortFrom(at(2), DefaultPort)
	opening, _, _ := strings.Cut(expand(ownPart("|")), "|")
	var datagram []byte
	for b.Loop() {
		serial := x.received.highest + 1
		datagram = appendList(append(datagram[:0], opening...), x.peerID, serial, serial, x.id, x.sent)
		datagram = appendList(append(datagram, `,"routes":{"10.0.0.9":`...), 2+serial%2, serial)
		datagram = append(datagram, "}}"+loopFreeSpaces...)
		r.timers.quietUntil = longAgo
		r.Receive(r.now, from, datagram)
		r.Tick(r.Deadline())
	}
	Equal(b, r.Stats().UpdatesSent >= uint64(b.N), true)
}
