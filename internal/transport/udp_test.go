package transport

import (
	"net/netip"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestMain(m *testing.M) {
	SeedRapid()
	goleak.VerifyTestMain(m)
}

func listen(t *testing.T, warn func(error)) (*UDP, netip.AddrPort) {
	u, err := ListenUDP(netip.MustParseAddrPort("127.0.0.1:0"), warn)
	Must(t, err)
	t.Cleanup(func() { u.Close() })
	return u, u.local
}

// inbox serves a transport, and returns what it receives.
func inbox(t *testing.T, carrier node.Transport) <-chan node.Packet {
	received := make(chan node.Packet, 1000)
	go func() {
		if err := carrier.Serve(func(batch []node.Packet) {
			for _, d := range batch {
				received <- node.Packet{Addr: d.Addr, Data: []byte(string(d.Data))}
			}
		}); err != nil {
			t.Error(err)
		}
	}()
	return received
}

func TestBatchesArriveWholeAndInOrderPastAFailedSend(t *testing.T) {
	var warnings []error
	sender, from := listen(t, func(err error) { warnings = append(warnings, err) })
	receiver, to := listen(t, nil)
	var texts []string
	for size := range 100 {
		texts = append(texts, strings.Repeat("x", size))
	}
	texts[50] = strings.Repeat("y", MaxDatagram)
	for i, text := range texts {
		if i == 10 {
			sender.Send(node.Packet{Addr: to, Data: make([]byte, MaxDatagram+1)})
		}
		sender.Send(node.Packet{Addr: to, Data: []byte(text)})
	}
	sender.Flush()
	received := inbox(t, receiver)
	for _, text := range texts {
		Equal(t, <-received, node.Packet{Addr: from, Data: []byte(text)})
	}
	Equal(t, len(warnings), 1)
	Equal(t, sender.Counters()[0].Value, 1)
}

func TestTheRemedyFitsTheSystem(t *testing.T) {
	Contains(t, addressRemedy("darwin", netip.MustParseAddr("127.0.1.2")), "sudo ifconfig lo0 alias 127.0.1.2 up")
}
