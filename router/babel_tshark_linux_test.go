package main

import (
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"udprip/internal/babel"
	. "udprip/internal/testkit"
)

// tsharkReadsAllWeSend captures a ring of ours through a start, two cuts and a stop. It has keys and timestamps,
// and one cable without IPv4.
func tsharkReadsAllWeSend(t *testing.T) {
	needNamespaces(t, "dumpcap", "tshark")
	network, path := dualRing(t, 3), filepath.Join(t.TempDir(), "babel.pcapng")
	network[1].sh("ip -4 address flush dev to3")
	network[3].sh("ip -4 address flush dev to1")
	dumpcap := network[1].start("sh", "-c", fmt.Sprintf("exec dumpcap -q -i any -f 'udp port %d' -a duration:300 -w - > %s", babel.Port, path))
	dumpcap.logs("File: ")
	routers := network.run(babelOptions{hello: briskHello, key: oldKey, tunnel: true}, ourBabel)
	network.healsAndReturns()
	withdraw := tradeSubnets(network[1], network[2], 10)
	withdraw()
	for _, p := range routers[1:] {
		Must(t, p.cmd.Process.Signal(syscall.SIGTERM))
		Equal(t, p.exitCode(), 0)
	}

	// One packet with half a Hello marks the end, and shows that tshark would object.
	const lastPort = 9
	network[1].inside(func() {
		conn, err := net.DialUDP("udp6", &net.UDPAddr{Port: lastPort}, &net.UDPAddr{IP: net.IPv6loopback, Port: babel.Port})
		Must(t, err)
		defer conn.Close()
		conn.Write(babelPacket(babelTLV(helloTLV, 0, 0, 0)))
	})
	var text string
	Eventually(t, "the last packet in the capture", func() bool {
		out, _ := exec.Command("tshark", "-n", "-r", path, "-O", "babel", "-d", fmt.Sprintf("udp.port==%d,babel", babel.Port)).Output()
		text = string(out)
		return strings.Contains(text, fmt.Sprintf("Src Port: %d,", lastPort))
	})
	// tshark 4.0 is older than IPv4 over IPv6, and calls each such prefix corrupt. The test with babeld covers them.
	text = regexp.MustCompile(`corrupt(/\d+\s+Address Encoding: Unknown \(4\))`).ReplaceAllString(text, "$1")
	objection := regexp.MustCompile(`(?i)malformed|invalid|corrupt|expert info`)
	packets := strings.Split(strings.TrimSpace(text), "\n\n")
	ours, broken := packets[:len(packets)-1], packets[len(packets)-1]
	Equal(t, objection.MatchString(broken), true)
	seen := map[string][]int{}
	for _, packet := range ours {
		if objection.MatchString(packet) || !strings.Contains(packet, "Babel Routing Protocol") {
			t.Fatalf("tshark objects to:\n%s", packet)
		}
		for _, field := range regexp.MustCompile(`(Message Type|Sub-TLV Type|Address Encoding): .*\((\d+)\)`).FindAllStringSubmatch(packet, -1) {
			number, _ := strconv.Atoi(field[2])
			seen[field[1]] = slices.Compact(slices.Sorted(slices.Values(append(seen[field[1]], number))))
		}
	}
	Equal(t, seen, map[string][]int{
		"Message Type":     {2, 3, 4, 5, 6, 7, 8, 9, 10, 16, 17, 18, 19}, // All of RFC 8966 and 8967 but padding.
		"Sub-TLV Type":     {3},                                          // The timestamp.
		"Address Encoding": {0, 1, 2, 3, 4},
	})
}
