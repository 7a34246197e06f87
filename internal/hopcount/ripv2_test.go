package hopcount

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

func wire(parts ...string) string {
	b, err := hex.DecodeString(strings.ReplaceAll(strings.Join(parts, ""), " ", ""))
	if err != nil {
		panic(err)
	}
	return string(b)
}

const (
	response   = "0202 0000"
	wholeTable = "0102 0000  0000 0000 00000000 00000000 00000000 00000010"
	ownEntries = "0002 0000 0a000100 ffffff00 00000000 00000001  0002 0000 0a000200 ffffff00 00000000 00000001"
)

// eight is an entry for 8.0.0.0/8 with the tag 7.
func eight(metric int) string {
	return fmt.Sprintf("0002 0007 08000000 ff000000 00000000 %08x", metric)
}

func TestRIPOnTheWire(t *testing.T) {
	r := newRig(t, RIPv2)
	Equal(t, r.took("1.255:520", ""), []string{wire(response, ownEntries), wire(wholeTable)})
	r.hear("1.2", wire(response, eight(3)))
	Equal(t, r.took("2.255", ""), []string{wire(response, eight(4))})
	r.hear("1.9:999", wire(wholeTable))
	Equal(t, r.took("1.9:999", ""), []string{wire(response, eight(16), ownEntries)})
	r.hear("1.9:999", wire("0102 0000", eight(0), "0002 0000 09000000 ff000000 00000000 00000000"))
	Equal(t, r.took("1.9:999", ""), []string{wire(response, eight(4), "0002 0000 09000000 ff000000 00000000 00000010")})
	for i := range 58 {
		r.hear("1.2", wire(response, fmt.Sprintf("0002 0000 14%02x0000 ffff0000 00000000 00000001", i)))
	}
	r.hear("2.9", wire(wholeTable))
	r.wait(2 * triggerPause)
	packets := r.took("2.9", wire(response))
	Equal(t, []int{len(packets[0]), len(packets[1]), len(packets[2])}, []int{25 * 20, 25 * 20, 11 * 20})
}

func TestRIPTimers(t *testing.T) {
	r := newRig(t, RIPv2)
	r.hear("1.2", wire(response, eight(1)))
	r.wait(179 * time.Second)
	r.has("8.0.0.0/8 2 1.2")
	r.wait(2 * time.Second)
	r.has("")
	r.sent = nil
	r.wait(119 * time.Second)
	Contains(t, r.took("2.255", "")[2], wire(eight(16)))
	gaps := map[time.Duration]bool{}
	for range 50 {
		r.wait(r.nextUpdate.Sub(r.now))
		gap := r.nextUpdate.Sub(r.now)
		gaps[gap] = true
		Equal(t, gap >= 25*time.Second && gap <= 35*time.Second, true)
	}
	Equal(t, len(gaps), 50)
	Equal(t, r.took("2.255", "")[1], wire(response, ownEntries))
}

func TestTriggeredUpdatesSlowDownUnderChurn(t *testing.T) {
	r := newRig(t, RIPv2)
	for i := range 1000 {
		r.hear("1.2", wire(response, eight(1+i%2)))
	}
	Equal(t, r.stats.triggered <= triggerBurst+21, true)
	r.wait(triggerPause)
	packets := r.took("2.255", wire(response))
	Equal(t, packets[len(packets)-1], wire(eight(3)))
}

func TestEqualCostsAndTheNextHopField(t *testing.T) {
	r := newRig(t, RIPv2)
	via := func(hop string) string { return wire(response, "0002 0000 08000000 00000000", hop, "00000001") }
	r.hear("2.2", via("0a000107"))
	r.hear("1.2", via("0a000107"))
	r.hear("1.3", via("0a000107"))
	r.has("8.0.0.0/8 2 1.7 2.2")
	r.hear("2.2", wire(response, eight(16)))
	r.has("8.0.0.0/8 2 1.7")
	r.hear("1.2", via("0a000101"))
	r.hear("1.3", wire(response, eight(15)))
	r.has("")
}

func TestABadRIPPacketChangesNothing(t *testing.T) {
	for _, c := range [][3]string{
		{"1.2:521", wire(response, eight(1)), "must come from port 520"},
		{"1.2", wire("0201 0000", eight(1)), "another version, 1"},
		{"1.2", wire("0902 0000", eight(1)), "unknown command"},
		{"1.2", wire(response, eight(1), "00"), "not whole entries"},
		{"1.2", wire(response, "ffff 0002", strings.Repeat("00", 16), eight(1)), "we have no --key-file"},
		{"1.2", wire(response, eight(0), eight(17), eight(257), "0002 0000 08000000 ff00ff00 00000000 00000001",
			"0002 0000 7f000000 ff000000 00000000 00000001", "000a 0000 08000000 ff000000 00000000 00000001"), "none of its entries"},
	} {
		r := newRig(t, RIPv2)
		r.hear(c[0], c[1])
		Contains(t, r.warnings, c[2])
		Equal(t, len(r.Neighbors()), 0)
	}
}
