package rip

import (
	"net/netip"
	"strings"
	"testing"

	"udprip/internal/jsonwire"
	. "udprip/internal/testkit"
)

var typicalData = []byte(expand(carrying("data", 2, 9, strings.Repeat("payload ", 8))))

func FuzzTheFastPathAgreesWithTheParser(f *testing.F) {
	for _, seed := range append([]string{
		string(typicalData), carrying("data", 2, 9, "a\"\\\n\u0001é"), carrying("absent", 2, 9, ""),
		`{"destination": "@9", "payload": "\ud800\/", "source": "@2", "type": "data"}` + "\n",
		routed("data", 2, 9, `,"payload":"x","destination":"@3"`), routed("data", 2, 9, `,"payload":"x","\u0074ype":"trace"`),
		routed("data", 2, 9, `,"payload":"\u12g4"`), routed("data", 2, 9, `,"payload":"0123456789`+"\x1f"+`0123456789"`),
		routed("data", 2, 9, `,"payload":"\`), routed("data", 2, 9, `,"payload":"",`),
	}, badDatagrams...) {
		f.Add([]byte(expand(seed[:min(len(seed), 300)])))
	}
	f.Fuzz(func(t *testing.T, datagram []byte) {
		var fast message
		if parseData(jsonwire.Trim(datagram), &fast) {
			full, err := new(parser).parseAny(datagram)
			Must(t, err)
			fast.mark, fast.spelling = full.mark, full.spelling // It means nothing in data.
			Equal(t, fast, *full)
		}
	})
}

func TestForwardingAllocatesNothing(t *testing.T) {
	r, sent := between(t), 0
	r.send = func(netip.AddrPort, []byte) { sent++ }
	Equal(t, parseData(typicalData, new(message)), true)
	for _, datagram := range [][]byte{typicalData, []byte(expand(routed("data", 2, 9, `,"payload":{"a":[1]},"ttl":9`)))} {
		Equal(t, testing.AllocsPerRun(100, func() { r.Receive(r.now, netip.AddrPort{}, datagram) }), 0)
	}
	Equal(t, sent, 202)
}

func BenchmarkParse(b *testing.B) {
	var p parser
	for name, parse := range map[string]func([]byte) (*message, error){"fast": p.parse, "full": p.parseAny} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				parse(typicalData)
			}
		})
	}
}
