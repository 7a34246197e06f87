package linkstate

import (
	"fmt"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// ownPackets returns what A sends, and a parser whose catalog has one of the LSAs.
func ownPackets(t testing.TB) ([]string, *parser) {
	r := newRig(t, calm, "B+", "C+")
	r.hear("B", lsaOfB("A"))
	r.learn("é", 1, "")
	var packets []string
	for _, datagram := range append(r.out["B"], r.out["C"]...) {
		if !strings.Contains(datagram, lsaOf("é")) {
			packets = append(packets, datagram)
		}
	}
	shared := NewCatalog([]string{"A", "B"})
	sharingRig(t, calm, shared).hear("B", lsaOfB("A"))
	return packets, &parser{catalog: shared}
}

// parsersAgree reports whether parseOwn took the datagram.
func parsersAgree(t *testing.T, own *parser, datagram string) bool {
	understood := own.parseOwn([]byte(datagram))
	if !understood {
		return false
	}
	var full parser
	want, err := full.parseAny([]byte(datagram))
	if err == nil && want.kind == kindAck {
		_, err = full.parseAcks(want)
	}
	if err != nil {
		t.Fatalf("%v: %q", err, datagram)
	}
	Equal(t, fmt.Sprintf("%q %v", datagram, own.packet), fmt.Sprintf("%q %v", datagram, *want))
	return true
}

func TestBothParsersAgreeOnOurPacketsWithAnyByteChanged(t *testing.T) {
	packets, own := ownPackets(t)
	Contains(t, strings.Join(packets, ""), `"type":"hello"`, `"type":"ack"`, `"path":["B","A"]`)
	for _, datagram := range packets {
		Equal(t, parsersAgree(t, own, datagram), true)
		for i := range len(datagram) {
			parsersAgree(t, own, datagram[:i])
			for _, text := range []string{"", "0", "9", "4294967296", `"`, `\`, `\ud800`, ",", "\n", "\xff", strings.Repeat("n", maxName)} {
				parsersAgree(t, own, datagram[:i]+text+datagram[i:])
				parsersAgree(t, own, datagram[:i]+text+datagram[i+1:])
			}
		}
	}
}

func FuzzBothParsersAgree(f *testing.F) {
	packets, own := ownPackets(f)
	for _, datagram := range packets {
		f.Add(datagram)
	}
	f.Fuzz(func(t *testing.T, datagram string) { parsersAgree(t, own, datagram) })
}
