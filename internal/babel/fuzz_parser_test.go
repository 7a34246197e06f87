package babel

import (
	"cmp"
	"encoding/hex"
	"net/netip"
	"slices"
	"testing"

	. "udprip/internal/testkit"
)

// Whatever the parser accepts is whole, and reads the same after our encoder has written it.
func FuzzParser(f *testing.F) {
	for _, body := range []string{
		"040c80000001019003040000000102060000000700050302000700",
		"05180300006004b0000000000000000103080000000100000002",
		"060a00000000000000000007070601000a000009080c018010000640000500640a01080b0100100106400005006402",
		"081a02c08000064000050064fd000001000000000000000000000009080f02002004064000050064800310fd99",
		"080a0000000006400005ffff090200000a1004100006400000000000000000070a01110500000001aa1201bb1300",
	} {
		data, err := hex.DecodeString(body)
		Must(f, err)
		f.Add(append([]byte{magic, version, 0, byte(len(data))}, data...))
	}
	from := netip.MustParseAddr("fe80::a")
	f.Fuzz(func(t *testing.T, datagram []byte) {
		var first, second parser
		packet, _, err := split(slices.Clip(datagram))
		if err != nil || first.parse(from, packet) != nil {
			return
		}
		var c compressor
		var want []message
		written := make([]byte, headerSize)
		for _, m := range first.messages {
			Equal(t, m.prefix, m.prefix.Masked())
			switch {
			case m.kind == kindIHU && !m.addr.Is6(): // We write none such.
				continue
			case m.kind != kindUpdate:
				written = appendMessage(written, m)
			default:
				if !m.prefix.IsValid() {
					Equal(t, m.metric, Infinity)
					m.origin = c.origin
				}
				if !m.addr.Is4() {
					m.addr = netip.Addr{}
				}
				written = c.appendUpdate(written, m)
				m.addr = cmp.Or(m.addr, from)
			}
			want = append(want, m)
		}
		Must(t, second.parse(from, written))
		Equal(t, second.messages, want)
	})
}
