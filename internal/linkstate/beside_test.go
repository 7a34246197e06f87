package linkstate

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestARestartedRouterOutranksItsEarlierLifeUnaided(t *testing.T) {
	restless := calm
	restless.HoldDown = gatherTime
	for _, changes := range []int{0, 1, 500} {
		old := newRigAt(t, time.Date(2027, 3, 1, 0, 0, 0, 0, time.UTC), restless, "B")
		for i := range 10 * changes {
			Must(t, old.link(old.now, "B", addrOf("B"), Cost(i+2)))
			old.wait(time.Millisecond)
		}
		old.Close(old.now)
		restarted := newRigAt(t, old.now.Add(gatherTime), restless, "B")
		if before, after := old.Database()[0].Seq, restarted.Database()[0].Seq; after <= before {
			t.Errorf("after %d changes the last number was %d, and the next life began with %d", changes, before, after)
		}
	}
}

func TestTheFirstNumberFitsASignedInteger(t *testing.T) {
	for year := 1970; year < 2100; year++ {
		Equal(t, seqByClock(time.Date(year, 6, 1, 0, 0, 0, 0, time.UTC)) < 1<<31, true)
	}
}

func TestARestartedRouterAnswersBeforeItKnowsTheWayBack(t *testing.T) {
	r := newRig(t, calm, "B+", "C")
	r.hear("C", `{"type":"echo","from":"Z","to":"A","payload":"p"}`)
	Contains(t, r.last("C", "echo_reply"), `"to":"Z"`)
	Equal(t, r.took("B", "echo_reply"), nil)
}

func TestLSAsAreTakenOnlyFromNeighbors(t *testing.T) {
	for _, c := range []struct {
		neighbor, hello, from, path string
		taken                       bool
	}{
		{"10.0.0.2:1", "10.0.0.2:1", "10.0.0.2:1", "X", true},
		{"10.0.0.2:1", "10.0.0.2:1", "10.0.0.2:9", "B", true},
		{"10.0.0.2:1", "10.0.0.2:1", "10.0.0.9:1", "X", false},
		{"10.0.0.2:1", "10.0.0.2:1", "10.0.0.9:1", "B", false},
		{"10.0.0.2:1", "10.0.0.2:1", "127.0.0.1:1", "B", false},
		{"127.0.1.2:1", "127.0.1.2:1", "127.0.0.1:9", "B", true},
		{"127.0.1.2:1", "127.0.1.2:1", "127.0.1.9:1", "X", false},
		{"127.0.0.1:1", "127.0.0.1:1", "127.0.0.1:9", "X", false},
		{"127.0.1.2:1", "127.0.0.1:8", "127.0.0.1:9", "X", true},
		{"[::%net.B]:0", "", "", "X", true},
	} {
		r := newRig(t, calm)
		Must(t, r.link(r.now, "B", netip.MustParseAddrPort(c.neighbor), Unit))
		hello, _ := netip.ParseAddrPort(c.hello)
		from, _ := netip.ParseAddrPort(c.from)
		r.receive(r.now, hello, []byte(`{"type":"hello","from":"B"}`))
		r.receive(r.now, from, []byte(info("X", 1, "", fmt.Sprintf(`"path":[%q]`, c.path))))
		_, stored := r.db.find([]byte("X"))
		if warnings := r.told(node.Warning); (stored != nil) != c.taken || (len(warnings) == 0) != c.taken {
			t.Errorf("%+v: stored %v, warned %v", c, stored != nil, warnings)
		}
	}
}

func TestAnAckCountsOnlyFromTheNeighborAndForUs(t *testing.T) {
	r := newRig(t, calm, "B+")
	own := r.Database()[0]
	ack := func(to string) []byte {
		return fmt.Appendf(nil, `{"type":"ack","from":"B","to":%q,"payload":{"A":[%d,%d]}}`, to, own.Seq, own.Checksum)
	}
	r.receive(r.now, netip.MustParseAddrPort("10.0.0.9:66"), ack("A"))
	r.receive(r.now, addrOf("B"), ack("C"))
	r.wait(retryShortest + gatherTime)
	Equal(t, len(r.took("B", lsaOf("A"))), 2)
}

func TestAnOverheardAckHasTTLLeft(t *testing.T) {
	r := newRig(t, calm, "B+")
	r.learn("B", 1, "")
	Contains(t, r.last("B", `"type":"ack"`), `"ttl":5,`)
}

func TestAnAcceptedStrangerSetsTheCostAndGoesWhenSilentOrDeleted(t *testing.T) {
	r := newRig(t, calm)
	r.config.LocateStranger = func(name string, _ netip.AddrPort) netip.AddrPort { return addrOf(name) }
	r.receive(r.now, netip.MustParseAddrPort("10.0.0.9:66"), []byte(`{"type":"hello","from":"B"}`))
	Equal(t, len(r.Neighbors()), 0)
	r.hello("B")
	r.learn("B", 1, `"A":2.5`)
	r.hasTable("B 2.5 B")
	r.wait(calm.Dead)
	Equal(t, len(r.Neighbors()), 0)

	r.hello("B")
	r.wait(time.Second)
	r.hasTable("B 2.5 B")
	Must(t, r.link(r.now, "B", addrOf("B"), 7*Unit))
	r.learn("B", 2, `"A":3`)
	r.hasTable("B 7 B")
	Must(t, r.Del(r.now, node.Named("B")))
	r.hello("B")
	Equal(t, len(r.Neighbors()), 0)
}

// farEnd returns A at one end of the line A, B, C, D.
func farEnd(t *testing.T) *rig {
	r := newRig(t, calm, "B")
	r.learn("B", 1, `"A":1,"C":1`)
	r.learn("C", 1, `"B":1,"D":1`)
	r.learn("D", 1, `"C":1`)
	return r
}

func replyFrom(name string, ttl int, payload string) string {
	return fmt.Sprintf(`{"type":"echo_reply","from":%q,"to":"A","ttl":%d,"payload":%q}`, name, ttl, payload)
}

func TestAReplyWithAnotherPayloadEndsATrace(t *testing.T) {
	for _, c := range []struct {
		dest string
		ttl  int
		want string
	}{{"B", 5, "A B"}, {"D", 3, "A ? ? D"}, {"D", 14, "A ? ? D"}, {"D", 5, "A ? ? ? D"}} {
		r := farEnd(t)
		Must(t, r.Trace(r.now, node.Named(c.dest)))
		r.hear("B", replyFrom(c.dest, c.ttl, "pong"))
		Equal(t, strings.Trim(fmt.Sprint(r.told(node.Traced)[0].Path), "[]"), c.want)
		Equal(t, len(r.told(node.Echoed)), 0)
	}
}

func TestEachReplyAnswersItsOwnQuestion(t *testing.T) {
	r := farEnd(t)
	Must(t, r.Trace(r.now, node.Named("D"))) // It is lost, and must not claim a later reply.
	r.wait(answerTime + time.Second)
	Must(t, r.Trace(r.now, node.Named("C")))
	Must(t, r.Echo(r.now, node.Named("C")))
	Must(t, r.Echo(r.now, node.Named("D")))
	Must(t, r.Trace(r.now, node.Named("D")))
	r.events = nil
	for _, reply := range []string{replyFrom("D", 3, "pong"), replyFrom("D", 3, "pong"), replyFrom("C", 15, "echo"), replyFrom("C", 4, "pong")} {
		r.hear("B", reply)
	}
	var kinds []node.EventKind
	for _, e := range r.events {
		kinds = append(kinds, e.Kind)
	}
	Equal(t, kinds, []node.EventKind{node.Echoed, node.Traced, node.Echoed, node.Traced})
}

func TestATraceMarksTheHopsThatOnlyLoweredItsTTL(t *testing.T) {
	const echo = `{"type":"echo","from":"X","to":"A","ttl":%d,"headers":{%s},"payload":"{\"type\":\"trace\",\"destination\":\"A\",\"routers\":[\"X\"]}"}`
	for _, c := range []struct {
		ttl           int
		headers, want string
	}{
		{40, `"start_ttl":40,"path":["X"]`, `"X","A"`},
		{37, `"start_ttl":40,"path":["X"]`, `"X","?","?","?","A"`},
		{36, `"start_ttl":40,"path":["C","D","B"]`, `"X","?","C","D","B","A"`},
		{14, ``, `"X","?","?","A"`},
		{37, ``, `"X","A"`},
	} {
		r := between(t)
		r.hear("B", fmt.Sprintf(echo, c.ttl, c.headers))
		Contains(t, strings.ReplaceAll(r.last("B", "echo_reply"), `\`, ""), `"routers":[`+c.want+`]`)
	}
	r := between(t)
	Must(t, r.Trace(r.now, node.Named("B")))
	Contains(t, r.last("B", `"echo"`), `"ttl":16,`, `"start_ttl":16`)
	r.hear("B", `{"type":"echo","from":"X","to":"C","ttl":30,"headers":{"start_ttl":40}}`)
	Contains(t, r.last("C", `"echo"`), `"start_ttl":40`)
}
