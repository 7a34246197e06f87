package lab

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"udprip/internal/display"
	"udprip/internal/fabric"
	"udprip/internal/hopcount"
	. "udprip/internal/testkit"
)

func everyProtocol() []Protocol {
	return []Protocol{Vector{}, Vector{Plain: true}, LinkState{}, ripv2, measured, Babel{}}
}

func simulatedLine(t *testing.T, protocol Protocol) bench {
	b := open(t, "line:3", Config{Protocol: protocol, Sim: &fabric.Fault{}})
	t.Cleanup(b.Close)
	return b
}

func babelPacket(tlvs ...string) string {
	body := strings.Join(tlvs, "")
	return string([]byte{42, 2, 0, byte(len(body))}) + body
}

func TestDatagramsAreOpened(t *testing.T) {
	const ends = `"source":"127.0.1.1","destination":"127.0.1.2",`
	const part = `{"type":"update",` + ends + `"distances":{"127.0.1.1":0},"sync":[7,5,5,8,9]`
	const ripEntry = "\x00\x02\x00\x00\x0a\x00\x00\x03\xff\xff\xff\xff\x00\x00\x00\x00\x00\x00\x00"
	const hello, ackRequest, r1, r3 = "\x04\x06\x00\x00\x00\x07\x00\x64", "\x02\x06\x00\x00\x00\x05\x00\x05", "\x0a\x00\x00\x01", "\x0a\x00\x00\x03"
	const origin, update = "\x06\x0a\x00\x00routerID", "\x08\x0e\x04\x00\x20\x00\x01\x90\x00\x09"
	rip, measured := HopCount{hopcount.RIPv2}, HopCount{hopcount.Measured}
	for _, c := range []struct {
		protocol   Protocol
		data, want string
	}{
		{Vector{}, `{"type":"update",` + ends + `"distances":{"127.0.1.3":Infinity,"127.0.1.1":0,"127.0.1.2":"2.5","127.0.9.9":-1}}`, "update|update: r1 0, r2 2.5, r3 ∞, 127.0.9.9 unreadable|r1 0;r2 2.5;r3 ∞;127.0.9.9 unreadable"},
		{Vector{}, part + `,"routes":{"127.0.1.3":[2,4],"127.0.1.2":[0,0,1]}}   `, "update|changes: r2 ∞ (asks for #1), r3 2 #4|r2 ∞ (asks for #1);r3 2 #4"},
		{Vector{}, part + `,"routes":{"127.0.1.3":[2,4]}}`, "update|update: r1 0|r1 0"},
		{Vector{}, part + `}   `, "hello|update: nothing new|"},
		{Vector{}, part + `,"lost":[2,3]}   `, "request|request to repeat lost updates|parts 2 to 3 were lost"},
		{Vector{}, part + `}     `, "update|goodbye: all routes are withdrawn|"},
		{Vector{}, `{"type":"data",` + ends + `"payload":"cost: Infinity\u001b"}` + "\x00", `data|data from r1 to r2: "cost: Infinity\x1b"|cost: Infinity\u001b`},
		{Vector{}, `{"type":"trace",` + ends + `"hops":["127.0.1.1"]}`, "trace|trace from r1 to r2: passed r1|r1"},
		{Vector{}, `{"type":"table",` + ends + `"ttl":3}`, "request|request for the table from r1 to r2|"},
		{Vector{}, `{"type":"news"}`, `other|unreadable, 15 bytes|"type" is "news", and not update, data, trace, table or absent;"{\"type\":\"news\"}"`},
		{LinkState{}, `{"type":"info","from":"127.0.1.2","payload":{"seq":4,"neighbors":{"127.0.1.3":7,"Q":0.5}}}`, "lsa|LSA r2 #4: r3 7, Q 0.5|r3 7;Q 0.5"},
		{LinkState{}, `{"type":"ack","from":"127.0.1.2","payload":{"127.0.1.3":[9,1]}}`, "ack|ack: r3 #9|r3 #9"},
		{LinkState{}, `{"type":"message","from":"127.0.1.1","to":"127.0.1.3","payload":"hi"}`, `data|data from r1 to r3: "hi"|hi`},
		{rip, "\x02\x02\x00\x00" + ripEntry + "\x03", "update|update: r3 2|r3 2 (metric 3)"},
		{rip, "\x02\x02\x00\x00" + ripEntry + "\x10" + ripEntry + "\x11", "update|update: r3 ∞, 1 unreadable|r3 ∞ (metric 16);1 unreadable"},
		{measured, "\x01\x0110.0.0.3/32,2,14,5", "update|update: r3 2|r3 2 (loss 5%, latency 14 ms)"},
		{Babel{}, babelPacket(hello, "\x05\x06\x00\x00\x00\x01\x01\x2c"), "hello|hello; I hear you|hello #7, the next within 1.00 s;I hear you"},
		{Babel{}, babelPacket("\x05\x06\x00\x00\xff\xff\x01\x2c"), "hello|I do not hear you|I do not hear you"},
		{Babel{}, babelPacket(ackRequest, origin, update+"\x00\x02"+r3, update+"\xff\xff"+r1), "update|update: r1 ∞, r3 2 #9; please ack|update: r1 ∞;update: r3 2 #9;please ack #5"},
		{Babel{}, babelPacket("\x08\x0a\x00\x00\x00\x00\x01\x90\x00\x09\xff\xff", "\x09\x02\x00\x00"), "update|all routes are withdrawn; request for the whole table|all routes are withdrawn;request for the whole table"},
		{Babel{}, babelPacket("\x0a\x12\x01\x20\x00\x0a\x40\x00routerID"+r3, "\x09\x06\x01\x20"+r1), "request|request: r1; asks for: r3 #10|request: r1;asks for: r3 #10"},
		{Babel{}, babelPacket(ackRequest), "probe|please ack|please ack #5"},
		{Babel{}, babelPacket("\x03\x02\x00\x05", "\x03\x02\x00\x06"), "ack|ack|ack #5;ack #6"},
		{Babel{}, babelPacket(update + "\x00\x02" + r3), "other|1 unreadable|1 unreadable"},
		{Babel{}, babelPacket(), "other|nothing|"},
		{Babel{}, "hello", `other|unreadable, 5 bytes|it is not Babel;"hello"`},
		{measured, "\x01\x02x", "probe|latency probe|"},
	} {
		got := simulatedLine(t, c.protocol).openDatagram(0, 1, []byte(c.data))
		Equal(t, got.Kind+"|"+got.Summary+"|"+strings.Join(got.Lines, ";"), c.want)
	}
}

func TestOpenedCostsAreThoseOfTheTopology(t *testing.T) {
	path := writeTopology(t, "A B 1.25\nB C 2\n")
	for protocol, want := range map[Protocol]string{Vector{Plain: true}: "update: A 1.25, B 0", Vector{}: "changes: A 1.25 #0", LinkState{}: "LSA B #1: A 1.25, C 2"} {
		b := open(t, path, Config{Protocol: protocol, Sim: &fabric.Fault{}})
		b.run("watch packets")
		b.run("sleep 0.1")
		Contains(t, b.out.String(), "B → C  arrived  "+want)
		b.Close()
	}
}

func TestAllThatOurRoutersSendCanBeOpenedAndDamageDoesNoHarm(t *testing.T) {
	for _, protocol := range everyProtocol() {
		b := simulatedLine(t, protocol)
		var seen []string
		b.sim.ShowArrivals(func(d *fabric.Datagram) {
			seen = append(seen, string(d.Data))
			if opened := b.openDatagram(d.From, d.To, d.Data); strings.Contains(opened.Summary, "unreadable") {
				t.Errorf("%s: %v", protocol, opened)
			}
		})
		for _, command := range []string{"settle", "at r1 trace r3", "link r1 r2 --loss 50%", "weight r2 r3 4", "sleep 3", "at r2 del r3", "sleep 3"} {
			b.run("%s", command)
		}
		rapid.Check(t, func(t *rapid.T) {
			data := rapid.SampledFrom(seen).Draw(t, "datagram")
			at := rapid.IntRange(0, len(data)).Draw(t, "place")
			rest := rapid.IntRange(at, len(data)).Draw(t, "rest")
			opened := b.openDatagram(0, 1, []byte(data[:at]+string(rapid.SliceOfN(rapid.Byte(), 0, 3).Draw(t, "damage"))+data[rest:]))
			text := opened.Summary + strings.Join(opened.Lines, "")
			Equal(t, opened.Summary != "" && opened.Lines != nil && display.Escape(text) == text, true)
		})
	}
}
