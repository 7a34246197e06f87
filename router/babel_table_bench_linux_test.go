package main

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"udprip/internal/babel"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

const largeTable = 10_000

// benchmarkBabelTable times a large table from its first packet into the kernel. A daemon that drops packets would
// never finish, so for the time the sender waits while the receiver's socket is half full. What each loses without
// that courtesy is counted in turns of their own.
func benchmarkBabelTable(b *testing.B) {
	const turns = 5
	var seconds, megabytes, lost figures
	// Made at once, the lines share their wait for link-local addresses.
	lines := make(chan dualNetwork, 2*turns*len(contenders))
	for range cap(lines) {
		lines <- dualLine(b, 2)
	}
	for range turns {
		for i, c := range contenders {
			paced := newTableSender(<-lines, c.start)
			begin := time.Now()
			for _, packet := range paced.table {
				paced.awaitRoom()
				paced.send(packet)
			}
			seconds[i] = append(seconds[i], timeUntil(b, begin, func() bool { return paced.installed() == largeTable }))
			megabytes[i] = append(megabytes[i], paced.receiver.residentMB())
			paced.receiver.kill()

			burst := newTableSender(<-lines, c.start)
			for _, packet := range burst.table {
				burst.send(packet)
			}
			lost[i] = append(lost[i], float64(largeTable-burst.installedInTheEnd()))
			burst.receiver.kill()
		}
	}
	seconds.reportTimes(b, "table")
	megabytes.report(b, "MB", "table")
	lost.report(b, "routes", "lost")
	Equal(b, slices.Max(lost[0]), 0)
}

// tableSender is a scripted neighbor on machine 2, which shares no code with any contender.
type tableSender struct {
	t              testing.TB
	conn           *net.UDPConn
	group          netip.AddrPort
	receiver       *process
	table          [][]byte
	prefixesBefore int
}

const (
	helloTLV, ihuTLV, routerIDTLV, nextHopTLV, updateTLV = 4, 5, 6, 7, 8
	// The longest interval, in centiseconds, spares the sender all repeats.
	rarely = 0x7F00
)

func babelTLV(kind byte, body ...byte) []byte { return append([]byte{kind, byte(len(body))}, body...) }

func babelPacket(tlvs ...[]byte) []byte {
	body := slices.Concat(tlvs...)
	return append([]byte{42, 2, byte(len(body) >> 8), byte(len(body))}, body...)
}

// offers returns packets with routes to IPv4 subnets of 256 addresses, numbered from first.0.0.0.
func offers(first byte, count int) (packets [][]byte) {
	const perPacket = 80
	var updates [][]byte
	for i := range count {
		updates = append(updates, babelTLV(updateTLV, 1, 0, 24, 0, rarely>>8, 0, 0, 1, 0, 0, first, byte(i>>8), byte(i)))
	}
	for chunk := range slices.Chunk(updates, perPacket) {
		origin, nextHop := babelTLV(routerIDTLV, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8), babelTLV(nextHopTLV, 1, 0, 10, 0, 12, 2)
		packets = append(packets, babelPacket(origin, nextHop, slices.Concat(chunk...)))
	}
	return packets
}

// newTableSender returns once a new daemon has installed a first route from it.
func newTableSender(m dualNetwork, start speaker) *tableSender {
	t := m[1].t
	s := &tableSender{t: t, table: offers(20, largeTable), receiver: start(m[1], babelOptions{})}
	m[2].awaitLinkLocals()
	m[2].inside(func() {
		cable, err := net.InterfaceByName("to1")
		Must(t, err)
		s.group = netip.AddrPortFrom(babel.Group.WithZone(strconv.Itoa(cable.Index)), babel.Port)
		s.conn, err = net.ListenUDP("udp6", &net.UDPAddr{Port: babel.Port})
		Must(t, err)
	})
	t.Cleanup(func() { s.conn.Close() })
	var seqno byte
	s.receiver.await("the first route", func() bool {
		seqno++
		s.send(babelPacket(babelTLV(helloTLV, 0, 0, 0, seqno, rarely>>8, 0), babelTLV(ihuTLV, 0, 0, 0, 96, rarely>>8, 0)))
		s.send(offers(21, 1)[0])
		time.Sleep(100 * time.Millisecond)
		return m[1].exit("21.0.0.1") == "to2"
	})
	s.prefixesBefore = s.installed()
	return s
}

func (s *tableSender) send(packet []byte) {
	_, err := s.conn.WriteToUDPAddrPort(packet, s.group)
	Must(s.t, err)
}

func (s *tableSender) receiversFile(name string) string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/net/%s", s.receiver.cmd.Process.Pid, name))
	Must(s.t, err)
	return string(text)
}

// awaitRoom waits until the receiver's socket holds less than half of what a socket of the default size can.
func (s *tableSender) awaitRoom() {
	const halfFull = 100_000
	s.receiver.await("room in the socket", func() bool {
		for socket := range strings.Lines(s.receiversFile("udp6")) {
			var sending, waiting int
			fmt.Sscanf(strings.Fields(socket)[4], "%x:%x", &sending, &waiting)
			if waiting > halfFull {
				return false
			}
		}
		return true
	})
}

func (s *tableSender) installed() (prefixes int) {
	_, rest, _ := strings.Cut(s.receiversFile("fib_triestat"), "Prefixes:")
	fmt.Sscan(rest, &prefixes)
	return prefixes - s.prefixesBefore
}

// installedInTheEnd waits until the table is whole, or has not grown for a second.
func (s *tableSender) installedInTheEnd() int {
	for {
		count := s.installed()
		if count == largeTable || !(node.SystemClock{}).Wait(s.t.Context(), time.Second, func() bool { return s.installed() > count }) {
			return count
		}
	}
}
