package rip

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// between has router 1 stand between 2 and 3, with 9 behind 3.
func between(t testing.TB) *rig {
	r := newRig(t, Config{}, 2, 1, 3, 1)
	r.offer(2, ``)
	r.offer(3, `"@9":1`)
	r.pass(holdTime)
	r.quiet()
	return r
}

func routed(kind string, from, to int, rest string) string {
	return fmt.Sprintf(`{"type":"%s","source":"@%d","destination":"@%d"%s}`, kind, from, to, rest)
}

func carrying(kind string, from, to int, payload string) string {
	return routed(kind, from, to, `,"payload":`+strconv.Quote(payload))
}

func TestForwardingChangesOnlyWhatItMust(t *testing.T) {
	for _, c := range []struct{ kind, in, out string }{
		{"data", ` , "payload" : {"a": [1.50, Infinity]}, "x": NaN`, ""},
		{"data", `,"payload":"","ttl":null`, ""},
		{"data", `,"payload":"","ttl":"1"`, ""},
		{"data", `,"ttl":10,"payload":"ttl"`, `,"ttl":9,"payload":"ttl"`},
		{"trace", `,"routers":["@2"]`, `,"routers":["@2","@1"]`},
		{"trace", `,"hops":[ ],"ttl":2.0`, `,"hops":[ "@1"],"ttl":1`},
		{"trace", `,"ttl":5,"routers":null,"hops":["@2"]`, `,"ttl":4,"routers":null,"hops":["@2","@1"]`},
		{"table", ``, ``},
	} {
		r := between(t)
		r.from(2, routed(c.kind, 2, 9, c.in))
		if c.out == "" {
			c.out = c.in
		}
		r.wantSent(3, routed(c.kind, 2, 9, c.out))
	}
}

func TestTTLEndsAMessageOnTheWayButNotAtItsGoal(t *testing.T) {
	r := between(t)
	r.from(2, routed("data", 2, 9, `,"payload":"","ttl":1`))
	r.from(2, routed("data", 2, 1, `,"payload":"here","ttl":1`))
	r.wantSent(3)
	Equal(t, r.Stats().Dropped, 1)
	Equal(t, r.eventsOf(Delivered), []Event{{Kind: Delivered, Peer: at(2), Text: "here"}})
}

func TestEqualPathsShareTheLoad(t *testing.T) {
	r := between(t)
	r.offer(2, `"@9":1`)
	r.quiet()
	for range 2000 {
		Must(t, r.Send(r.now, at(9), "x"))
	}
	if share := len(r.sent[at(2)]); share < 900 || share > 1100 || share+len(r.sent[at(3)]) != 2000 {
		t.Fatalf("%d of 2000 went one way", share)
	}
}

func TestNoRouteIsReportedButNeverForAnAbsent(t *testing.T) {
	r := between(t)
	r.from(2, carrying("data", 2, 7, "x"))
	r.wantSent(2, carrying("absent", 1, 2, carrying("data", 2, 7, "x")))
	r.from(2, carrying("absent", 2, 7, "x"))
	r.pass(gatherLongest)
	r.wantSent(2)
	Equal(t, errors.Is(r.Trace(r.now, at(7)), ErrNoRoute), true)

	trace := routed("trace", 1, 7, `,"routers":["@1","@3"]`)
	r.from(3, carrying("absent", 3, 1, trace))
	Equal(t, r.eventsOf(Absent), []Event{{Kind: Absent, Peer: at(3), Target: at(7), Text: expand(trace), Path: []netip.Addr{at(1), at(3)}}})
}

func TestTheDestinationAnswers(t *testing.T) {
	r := between(t)
	r.from(3, routed("trace", 9, 1, `,"routers":["@9","@3"]`))
	r.wantSent(3, carrying("data", 1, 9, routed("trace", 9, 1, `,"routers":["@9","@3","@1"]`)))
	r.offer(2, `"@9":1`)
	r.quiet()
	r.from(2, routed("table", 2, 1, ``))
	r.wantSent(2, carrying("data", 1, 2, `[("@1", "@1", 0), ("@2", "@2", 1), ("@3", "@3", 1), ("@9", "@2", 2), ("@9", "@3", 2)]`))
}

func TestATraceToOurselvesIsAnswered(t *testing.T) {
	r := newRig(t, Config{})
	Must(t, r.Trace(r.now, at(1)))
	Equal(t, r.eventsOf(Traced)[0].Path, []netip.Addr{at(1)})
}

func TestOurMessagesWaitForTheRoutesOfANewLink(t *testing.T) {
	r := newRig(t, Config{}, 2, 1)
	r.offer(2, ``)
	Must(t, r.Send(r.now, at(9), "early"))
	Must(t, r.Send(r.now, at(8), "in vain"))
	r.quiet()
	r.offer(2, `"@9":1`)
	r.wantSent(2, carrying("data", 1, 9, "early"))
	r.pass(holdTime)
	Equal(t, r.eventsOf(Absent)[0].Target, at(8))
	Equal(t, r.held.Admits(r.now, r.now.Add(1), 1<<20), true)
}

var badDatagrams = []string{
	``, `null`, `[]`, `{}`, `{"type":"data"`, "\xff\x00{", `{"type":7}`,
	carrying("data", 2, 9, "x") + `{}`,
	carrying("gossip", 2, 9, "x"),
	routed("data", 2, 9, ``),
	routed("data", 2, 256, `,"payload":1`),
	routed("trace", 2, 9, `,"routers":"@2"`),
	routed("trace", 2, 9, `,"routers":[`+strings.Repeat(`"@2",`, maxTrace)+`"@2"]`),
	routed("update", 3, 1, `,"distances":[]`),
	routed("update", 3, 1, `,"distances":{"@8":1,}`),
	routed("data", 2, 9, `,"payload":`+strings.Repeat("[", 64)+strings.Repeat("]", 64)),
	strings.Repeat(`{"a":`, 13000),
	`{"type":"data","source":"224.0.0.1","destination":"@9","payload":""}`,
}

func TestBadDatagramsAreCountedAndChangeNothing(t *testing.T) {
	r := between(t)
	for i, datagram := range badDatagrams {
		r.from(3, datagram)
		if r.Stats().Malformed != uint64(i+1) {
			t.Fatalf("took %.100s", datagram)
		}
	}
	r.wantRoutes("{@2 1 [@2]} {@3 1 [@3]} {@9 2 [@3]}")
	Equal(t, len(r.sent), 0)
}

func TestReceiveLeavesTheDatagramAlone(t *testing.T) {
	r := between(t)
	text := expand(routed("trace", 2, 9, `,"routers":[],"ttl":3,"x":Infinity`))
	datagram := []byte(text)
	r.Receive(r.now, netip.AddrPortFrom(at(2), 1), datagram)
	r.from(2, routed("table", 2, 1, ``))
	Equal(t, string(datagram), text)
}

func FuzzReceive(f *testing.F) {
	for _, seed := range badDatagrams {
		f.Add(seed[:min(len(seed), 300)])
	}
	f.Add(update(3, 1, `"@8":1.5,"@7":Infinity,"x":1,"@6":-1`))
	f.Add(routed("trace", 2, 9, `,"ttl":3,"hops":["@2"]`))
	f.Add(carrying("absent", 3, 1, routed("trace", 1, 7, `,"routers":["@1"]`)))
	f.Add(routed("table", 1, 1, ``))
	f.Add(part(3, `[7,2,3,0,0],"lost":[1,1],"routes":{"@8":[1,0,5],"@9":[0,0]}`))
	f.Fuzz(func(t *testing.T, datagram string) {
		r := between(t)
		r.from(3, datagram)
		r.pass(period)
		for _, route := range r.Routes() {
			if route.Dest == at(1) || route.Cost < 1 || route.Cost > DefaultMaxCost || len(route.Via) == 0 {
				t.Fatalf("bad route %v", route)
			}
		}
		for _, sent := range append(r.sent[at(2)], r.sent[at(3)]...) {
			var p parser
			if _, err := p.parse([]byte(expand(sent))); err != nil && !errors.Is(err, errLongTrace) {
				t.Fatalf("sent %q: %v", sent, err)
			}
		}
	})
}

func FuzzParseIP4(f *testing.F) {
	for _, seed := range []string{"1.2.3.4", "01.2.3.4", "1.2.3", "1.2.3.4.5", "256.1.1.1", "1..2.3", "0.0.0.0", "1.0.0.0", "::1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		addr, _ := netip.ParseAddr(text)
		want, _ := routerAddr(addr)
		Equal(t, parseIP4([]byte(text)), want)
	})
}
