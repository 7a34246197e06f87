package linkstate

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestPathsNeedBothEndsAndKeepEqualCosts(t *testing.T) {
	r := newRig(t, calm, "B", "C")
	Must(t, r.link(r.now, "B", addrOf("B"), 1_100_000))
	Must(t, r.link(r.now, "C", addrOf("C"), 3_300_000))
	r.learn("B", 1, `"A":9,"C":2.2,"D":1`)
	r.learn("C", 1, `"A":9,"B":9`)
	r.learn("D", 1, `"C":1`)
	r.hasTable("B 1.1 B; C 3.3 BC")
	r.learn("D", 2, `"B":7`)
	r.hasTable("B 1.1 B; C 3.3 BC; D 2.1 B")
	Equal(t, r.Path(node.Named("D")), named("A", "B", "D"))
	for range 200 {
		Must(t, r.Send(r.now, node.Named("C"), "x"))
	}
	if viaB := len(r.took("B", `"message"`)); viaB < 70 || viaB > 130 {
		t.Fatalf("B got %d of 200", viaB)
	}
	Must(t, r.Del(r.now, node.Named("B")))
	r.hasTable("B 12.3 C; C 3.3 C; D 13.3 C")
}

// between returns A as the router between B and C.
func between(t testing.TB) *rig {
	r := newRig(t, calm, "B", "C")
	r.learn("B", 1, `"A":1`)
	r.learn("C", 1, `"A":1`)
	r.wait(holdTime)
	return r
}

func TestMessagesAreForwardedOnce(t *testing.T) {
	r := between(t)
	const message = `{"proto":"lsr","type":"message","from":"X","to":"C","ttl":%d,"headers":%s,"payload":{"a": 1},"more":[1]}`
	for range 2 {
		r.hear("B", fmt.Sprintf(message, 9, `{"msg_id":"m","path":["X","Y","B"],"hop":2}`))
	}
	r.hear("B", fmt.Sprintf(message, 9, `["B"]`))
	r.hear("B", fmt.Sprintf(message, 9, `["A","B"]`))
	r.hear("B", fmt.Sprintf(message, 1, `[]`))
	Equal(t, r.took("C", "message"), []string{
		fmt.Sprintf(message, 8, `{"msg_id":"m","path":["Y","B","A"],"hop":2}`),
		fmt.Sprintf(message, 8, `{"msg_id":"…","path":["B","A"]}`),
	})
	for range 2 * maxIDs {
		r.hear("B", fmt.Sprintf(message, 1, `[]`))
	}
	Equal(t, r.seen.Len(), maxIDs)
}

func TestMessagesAndEchoesArrive(t *testing.T) {
	r := between(t)
	r.hear("B", `{"type":"message","from":"B","to":"A","payload":"hi"}`)
	Equal(t, r.told(node.Delivered), []node.Event{{Kind: node.Delivered, Peer: node.Named("B"), Text: "hi"}})
	r.hear("B", `{"type":"echo","from":"B","to":"A","payload":"p"}`)
	Contains(t, r.last("B", "echo_reply"), `"from":"A","to":"B","ttl":16`, `"payload":"p"`)
	Fails(t, r.Send(r.now, node.Named("Z"), "x"), "no route to Z")
	Fails(t, r.Send(r.now, node.Named("B"), strings.Repeat("x", maxDatagram)), "the limit is 65400")
}

func TestATraceWorksWithARouterThatOnlyEchoes(t *testing.T) {
	r := between(t)
	Must(t, r.Trace(r.now, node.Named("B")))
	_, payload, _ := strings.Cut(r.last("B", `"echo"`), `"payload":`)
	r.hear("B", `{"type":"echo_reply","from":"B","to":"A","payload":`+payload)
	Equal(t, r.told(node.Traced)[0].Path, named("A", "B"))
}

func TestWhatOthersSendIsUnderstood(t *testing.T) {
	for _, packet := range []string{
		`{"type":"lsa","from":"B","headers":["B"],"payload":{"origin":"B","seq":1,"neighbors":{"A":1.0}}}`,
		`{"type":"INFO","from":"B","headers":{"seq":1},"new":{},"payload":{"neighbors":["A"],"new":1}}` + "\n",
		`{"type":"info","from":"B","headers":null,"payload":"{\"seq\": 1.0, \"neighbors\": {\"X\": Infinity, \"Y\": -1, \"A\": 1}}"}`,
	} {
		r := newRig(t, calm, "B", "C")
		r.hear("B", packet)
		r.wait(time.Second)
		r.hasTable("B 1 B")
		Contains(t, r.last("C", lsaOf("B")), `"payload":"{`)
	}
}

func TestABadPacketIsCountedAndNamed(t *testing.T) {
	var many []string
	for i := range maxLinks + 1 {
		many = append(many, fmt.Sprintf(`"%d":1`, i))
	}
	for _, c := range [][2]string{
		{`{"type":"info"`, "JSON"},
		{`{"type":"x","from":"B"}`, `unknown "type" "x"`},
		{`{"type":"info","proto":"dvr","from":"B"}`, `unknown "proto"`},
		{`{"type":"message","from":"B"}`, `"to": `},
		{`{"type":"info","from":"B","payload":{"origin":"C","seq":2,"neighbors":{}}}`, `"origin" differs`},
		{`{"type":"info","from":"B","payload":{"seq":4294967296,"neighbors":{}}}`, `needs "seq"`},
		{`{"type":"info","from":"B","payload":{"seq":2}}`, `needs "neighbors"`},
		{info("B", 2, "", `"crc32":1`), "checksum"},
		{info("B", 2, strings.Join(many, ","), ""), "at most 1024 links"},
		{info(strings.Repeat("n", maxName+1), 2, "", ""), "1 to 200 bytes"},
	} {
		r := between(t)
		r.hear("B", c[0])
		r.wait(time.Second)
		r.hasTable("B 1 B; C 1 C")
		Equal(t, r.stats.malformed, 1)
		Contains(t, r.told(node.Warning)[0].Text, "dropped a packet from 10.0.0.1:66: ", c[1])
	}
}

// Whatever comes in, what goes out can be parsed, and a bad packet changes nothing.
func FuzzReceive(f *testing.F) {
	f.Add(info("X", 1, `"B":1.5,"é":2`, `"msg_id":"m","path":["X"],"age_ms":5`))
	f.Add(`{"type":"echo","from":"B","to":"C","headers":["B"],"x":NaN,"payload":"{\"type\":\"trace\",\"routers\":[\"B\"]}"}`)
	f.Add(`{"type":"ack","from":"B","payload":{"A":[1,2]}}`)
	f.Add(`{"type":"hello","from":"B","headers":{"ack_epoch":3}}`)
	f.Fuzz(func(t *testing.T, datagram string) {
		r := between(t)
		before := r.Database()[1:]
		r.hear("B", datagram)
		if r.wait(time.Second); r.stats.malformed > 0 {
			Equal(t, r.Database()[1:], before)
		}
		for _, sent := range append(r.out["B"], r.out["C"]...) {
			var p parser
			m, err := p.parse([]byte(sent))
			if err == nil && m.kind == kindInfo {
				_, _, err = p.parseLSA(m)
			}
			if err != nil {
				t.Fatalf("%v: %s", err, sent)
			}
		}
	})
}
