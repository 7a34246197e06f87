// Package testkit holds what the tests of several packages share.
package testkit

import (
	"flag"
	"net"
	"net/netip"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"udprip/internal/node"
)

// Patience is how long a test waits for a condition. It is only ever used up by
// a test that fails.
const Patience = 30 * time.Second

// Need skips the test if something is missing. In CI, that is a failure.
func Need(t testing.TB, present bool, what string) {
	t.Helper()
	switch {
	case present:
	case os.Getenv("CI") == "true":
		t.Fatal("CI must provide " + what)
	default:
		t.Skip("needs " + what)
	}
}

// Eventually waits until the condition holds.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	if !(node.SystemClock{}).Wait(t.Context(), Patience, holds) {
		t.Fatal("gave up waiting for " + what)
	}
}

// Failer is the part of testing.TB that rapid.T has too.
type Failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Equal fails the test unless got is deeply equal to want.
func Equal[T any](t Failer, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("\n got: %+v\nwant: %+v", got, want)
	}
}

// Contains fails the test unless text has all the parts.
func Contains(t Failer, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("%q is missing from:\n%s", part, text)
		}
	}
}

// Must fails the test on an error.
func Must(t Failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// Fails fails the test unless there is an error that has all the parts.
func Fails(t Failer, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one with %q", parts)
	}
	Contains(t, err.Error(), parts...)
}

// FreePort returns a UDP port that is unused on loopback. It skips the test on
// a system that has only 127.0.0.1.
func FreePort(t testing.TB) uint16 {
	t.Helper()
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.MustParseAddrPort("127.0.1.1:0")))
	Need(t, err == nil, "the loopback addresses 127.0.1.x")
	defer conn.Close()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort().Port()
}

// SeedRapid makes property tests repeatable. Call it from TestMain; the flag
// -rapid.seed still overrides it.
func SeedRapid() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}
