//go:build !portable

package transport

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// shielded returns a function that sends a datagram through the kernel's filter.
func shielded(t *testing.T) (isSteered func(datagram []byte) bool) {
	receiver, to := listen(t, nil)
	control, err := openControlSocket(receiver.outbox.raw, receiver.conn.LocalAddr())
	Must(t, err)
	t.Cleanup(func() { control.Close() })
	arrivals := make(chan bool)
	for _, conn := range []*net.UDPConn{receiver.conn, control} {
		go readBatches(conn, func([]node.Packet) { arrivals <- conn == control })
	}
	sender, _ := listen(t, func(err error) { t.Error(err) })
	return func(datagram []byte) bool {
		sender.Send(node.Packet{Addr: to, Data: datagram})
		sender.Flush()
		select {
		case steered := <-arrivals:
			return steered
		case <-time.After(Patience):
			t.Fatalf("%q did not arrive", datagram)
			return false
		}
	}
}

// spellings returns an object as JSON libraries space it, each also signed. In the
// members, = stands for a colon and its spaces.
func spellings(members []string) (all [][]byte) {
	signer := newSigner([]Key{{Secret: []byte("a key")}})
	addr := net.UDPAddr{IP: net.IP{127, 0, 0, 1}, Port: '}'}
	for _, s := range []struct{ open, colon, comma, close string }{
		{"{", ":", ",", "}"},
		{"{", ":", ",", "}\t \t"},
		{"{", ": ", ", ", "}"},
		{"{\n    ", ": ", ",\n    ", "\n}\n"},
		{"{\r\n  ", " : ", ",\r\n  ", "\r\n}"},
		{"{ ", " :", " ,", " }"},
	} {
		text := strings.ReplaceAll(s.open+strings.Join(members, s.comma)+s.close, "=", s.colon)
		all = append(all, []byte(text), signer.sign([]byte(text), seal{from: addr.AddrPort(), to: addr.AddrPort()}))
	}
	return all
}

func orders(members ...string) (all [][]string) {
	if len(members) == 1 {
		return [][]string{members}
	}
	for i, first := range members {
		for _, rest := range orders(slices.Concat(members[:i], members[i+1:])...) {
			all = append(all, append([]string{first}, rest...))
		}
	}
	return all
}

func expectSteering(t *testing.T, want bool, messages [][]string) {
	isSteered := shielded(t)
	for _, members := range messages {
		for _, datagram := range spellings(members) {
			if isSteered(datagram) != want {
				t.Fatalf("steered is %v for %.400q", !want, datagram)
			}
		}
	}
}

const longSource, longDestination = `"source"="192.168.100.101"`, `"destination"="192.168.100.102"`

func TestTheShieldTakesNoDataForControl(t *testing.T) {
	var messages [][]string
	for _, member := range []string{
		`"payload"="hello"`, `"payload"="update"`, `"payload"="info"`, `"payload"="ack"`, `"payload"="distances"`,
		`"payload"="{\"type\"=\"update\"}"`, `"payload"="\"type\"=\"update"`, `"payload"="type","hello"=1`,
		`"payload"={"type"="update"}`, `"payload"=[{"a"="}","type"="hello","b"="{"}]`, `"payload"=["type","ack"]`,
		`"distances"={"10.0.0.1"=1}`, `"distances"=null`, `"ack"=true`, `"from"="hello"`, `"headers"={"type"="info"}`,
		`"subtype"="update"`, `"types"="update"`, `"a\"type"="update"`, `"tyre"="update"`,
	} {
		for shift := range stride {
			padding := `"` + strings.Repeat("x", shift) + `"=0`
			messages = append(messages, orders(`"type"="data"`, member, padding)...)
			messages = append(messages, orders(`"type"="message"`, member, `"text"="`+strings.Repeat("x", searchedBytes+shift)+`"`)...)
		}
		messages = append(messages, orders(`"type"="data"`, member, longSource, longDestination)...)
	}
	expectSteering(t, false, messages)
}

func TestTheShieldKnowsAnUpdateInAnyOrder(t *testing.T) {
	var messages [][]string
	for _, routes := range []int{0, 1, 300} {
		distances := `"distances"={` + strings.TrimSuffix(strings.Repeat(`"10.0.0.1"=1,`, routes), ",") + `}`
		messages = append(messages, orders(`"type"="update"`, longSource, longDestination, distances, `"ttl"=null`)...)
	}
	expectSteering(t, true, messages)
}

func TestTheShieldKnowsLinkStatesOwnMessages(t *testing.T) {
	const headers, payload = `"headers"={"msg_id"="1","path"=["A"]}`, `"payload"="{\"origin\"=\"A\"}"`
	var messages [][]string
	for _, name := range []string{"hello", "info", "lsa", "ack", "HELLO", "LSA"} {
		kind := fmt.Sprintf(`"type"=%q`, name)
		for _, head := range orders(`"proto"="lsr"`, kind, `"from"="São Paulo"`, `"to"="broadcast"`) {
			messages = append(messages, append(head, `"ttl"=16`, headers, payload))
		}
		sorted := []string{`"from"="A"`, headers, payload, `"proto"="lsr"`, `"to"="broadcast"`, `"ttl"=16`, kind}
		messages = append(messages, sorted)
	}
	expectSteering(t, true, messages)
}

func TestTheShieldLeavesScrapsWithTheData(t *testing.T) {
	isSteered, whole := shielded(t), `{"type":"update"}`
	for size := range len(`{"type":"upda`) {
		Equal(t, isSteered([]byte(whole[:size])), false)
	}
	Equal(t, isSteered([]byte(whole)), true)
}

func TestTheShieldFitsTheLimitOfOlderKernels(t *testing.T) {
	runtime.LockOSThread() // The thread, and so its namespace, ends with the test.
	Need(t, syscall.Unshare(syscall.CLONE_NEWNET) == nil, "root, with the right to make namespaces")
	err := os.WriteFile("/proc/sys/net/core/optmem_max", []byte("20480"), 0)
	if !errors.Is(err, os.ErrNotExist) { // An older kernel has no such setting in a namespace.
		Must(t, err)
	}
	u, err := ListenUDP(netip.MustParseAddrPort("0.0.0.0:0"), nil)
	Must(t, err)
	defer u.Close()
	control, err := openControlSocket(u.outbox.raw, u.conn.LocalAddr())
	Must(t, err)
	control.Close()
}
