package linkstate

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestHelloAndLSAOnTheWire(t *testing.T) {
	r := newRig(t, calm, "B", "C")
	Must(t, r.link(r.now, "C", addrOf("C"), 6*Unit+Unit/2))
	r.wait(time.Second)
	Equal(t, r.last("B", "hello"), `{"proto":"lsr","type":"hello","from":"A","to":"broadcast","ttl":5,"headers":{"msg_id":"…","path":[],…,"ts":1700000000.000},"payload":""}`)
	Equal(t, r.last("B", "info"), `{"proto":"lsr","type":"info","from":"A","to":"broadcast","ttl":16,"headers":{"msg_id":"…","seq":2,"path":["A"],…,"age_ms":0},`+
		`"payload":"{\"origin\":\"A\",\"seq\":2,\"neighbors\":{\"B\":1,\"C\":6.5},\"ts\":1700000000.020}"}`)
}

func TestANeighborDiesInSilenceAndReturns(t *testing.T) {
	r := newRig(t, calm, "B", "C")
	r.learn("B", 1, `"A":1`)
	r.mute["B"] = true
	r.wait(calm.Dead - time.Millisecond)
	r.hasTable("B 1 B")
	r.wait(time.Millisecond)
	r.hasTable("")
	Contains(t, r.last("C", lsaOf("A")), `{\"C\":1}`)
	r.mute["B"] = false
	r.wait(calm.Hello + time.Second)
	r.hasTable("B 1 B")
}

func TestAStrangersHelloMakesNoLink(t *testing.T) {
	r := newRig(t, calm, "B")
	r.hello("X")
	r.hello("X")
	Equal(t, len(r.Neighbors()), 1)
	Equal(t, r.told(node.Stranger), []node.Event{{Kind: node.Stranger, Text: "hellos", Peer: node.Named("X")}})
	Equal(t, r.took("B", `"X"`), nil)
}

func TestFloodingIsRestricted(t *testing.T) {
	r := newRig(t, calm, "B", "C", "D", "E")
	packet := info("X", 5, `"B":1`, `"msg_id":"m","path":["X","C","B"]`)
	r.receive(r.now, addrOf("B"), []byte(packet))
	r.hear("D", packet)
	for _, hasIt := range []string{"B", "C", "D"} {
		Equal(t, r.took(hasIt, lsaOf("X")), nil)
	}
	Contains(t, r.last("E", lsaOf("X")), `"ttl":15,"headers":{"msg_id":"m","seq":5,"path":["C","B","A"]`)
	r.hear("B", packet)
	r.hear("B", strings.Replace(info("Y", 1, "", ""), `"ttl":16`, `"ttl":1`, 1))
	r.hear("B", info("Z", 1, "", `"path":["Z","A","B"]`))
	Equal(t, r.took("E", `"origin\":\"X`), nil)
	Equal(t, r.took("E", lsaOf("Y")), nil)
	Equal(t, len(r.Database()), 3)
}

func TestAnOldLSAIsAnsweredWithTheNewer(t *testing.T) {
	r := newRig(t, calm, "B")
	r.learn("B", 5, `"A":1`)
	r.learn("B", 4, "")
	r.hasTable("B 1 B")
	Contains(t, r.last("B", lsaOf("B")), `"seq":5`)
}

func TestANewOrRestartedNeighborGetsTheDatabase(t *testing.T) {
	r := newRig(t, calm, "B")
	for i := range 200 {
		r.learn(fmt.Sprint("X", i), 1, "")
	}
	Must(t, r.link(r.now, "C", addrOf("C"), Unit))
	for _, r.epochs["C"] = range []int{0, 9} {
		r.hello("C")
		r.wait(100 * time.Millisecond)
		got := r.took("C", `"from":"X`)
		Equal(t, len(got), 200)
		Contains(t, got[0], `"ttl":203,`, `"path":["A"]`)
	}
}

func TestOnlyThoseWhoAcknowledgeGetRetransmissionsAndAcks(t *testing.T) {
	r := newRig(t, calm, "B+", "C+", "D")
	r.learn("X", 1, "")
	sum := r.Database()[1].Checksum
	Contains(t, r.last("B", `"ack"`), fmt.Sprintf(`"payload":{"X":[1,%d]}`, sum))
	r.hear("D", info("Y", 1, "", ""))
	r.hear("C", `{"type":"ack","from":"C","payload":{"X":[1,1]}}`)
	r.wait(2*retryShortest + gatherTime)
	Equal(t, len(r.took("C", lsaOf("X"))), 2)
	r.hear("C", fmt.Sprintf(`{"type":"ack","from":"C","payload":{"X":[1,%d]}}`, sum))
	r.wait(time.Minute)
	Equal(t, r.took("C", lsaOf("X")), nil)
	Equal(t, len(r.took("D", lsaOf("X"))), 1)
	Equal(t, r.took("D", `"ack"`), nil)
}

func TestARouterTakesOverItsName(t *testing.T) {
	for seq, headers := range map[uint32]string{1: "", 40: "", 41: `"crc32":1`} {
		r := newRig(t, calm, "B")
		r.hear("B", info("A", seq, `"Z":1`, headers))
		r.wait(time.Second)
		Contains(t, r.last("B", lsaOf("A")), fmt.Sprintf(`\"seq\":%d,\"neighbors\":{\"B\":1}`, seq+1))
	}
}

func TestAnLSAReachesTheNeighborThatItNames(t *testing.T) {
	r := newRig(t, calm, "B", "C+")
	r.hear("B", info("C", 1000, "", `"path":["C","B"]`))
	Contains(t, r.last("C", lsaOf("C")), `"seq":1000,"path":["A"]`)
}

func TestTheNumbersRunOut(t *testing.T) {
	r := newRig(t, calm, "B")
	r.learn("A", lastSeq, "")
	r.wait(time.Second)
	Contains(t, r.last("B", lsaOf("A")), `"seq":4294967295,`, `{\"B\":1}`)
	r.wait(2 * lastSeqLife)
	Contains(t, r.last("B", lsaOf("A")), `"seq":1,`)

	r.learn("B", lastSeq, `"A":1`)
	r.learn("B", 1, "")
	r.wait(lastSeqLife)
	r.hasTable("B 1 B")
	r.learn("B", 1, "")
	r.hasTable("")
}

func TestLSAsAgeOutAndOursIsRefreshed(t *testing.T) {
	r := newRig(t, TimersFor(time.Second), "B")
	r.hear("B", info("B", 1, `"A":1`, `"age_ms":30000`))
	r.took("B", "info")
	r.wait(59 * time.Second)
	r.hasTable("B 1 B")
	r.wait(3 * time.Second)
	r.hasTable("")
	Equal(t, len(r.took("B", lsaOf("A"))), 2)
}

func TestAStoredLSAIsVerified(t *testing.T) {
	r := newRig(t, TimersFor(time.Second), "B")
	r.learn("B", 1, `"A":1`)
	_, stored := r.db.find([]byte("B"))
	stored.links[0].cost++
	r.wait(31 * time.Second)
	r.hasTable("")
	Contains(t, r.told(node.Warning)[0].Text, "the stored LSA of B no longer matches")
}

func TestTheHoldDownGrowsUnderChurnAndRecovers(t *testing.T) {
	r := newRig(t, calm, "B")
	r.learn("B", 1, `"A":1`)
	for i := range Cost(600) {
		Must(t, r.link(r.now, "B", addrOf("B"), (i+1)*Unit))
		r.wait(100 * time.Millisecond)
		r.hasTable(fmt.Sprint("B ", int(i+1), " B"))
	}
	if sent := len(r.took("B", lsaOf("A"))); sent < 8 || sent > 20 {
		t.Fatalf("600 changes in a minute made %d LSAs", sent)
	}
	r.wait(calm.HoldDown)
	Contains(t, r.last("B", lsaOf("A")), `{\"B\":600}`)
	r.wait(3 * calm.HoldDown)
	Must(t, r.link(r.now, "B", addrOf("B"), Unit))
	r.Tick(r.now)
	Contains(t, r.last("B", lsaOf("A")), `{\"B\":1}`)
}

func TestTheReportWaitsAfterAFailure(t *testing.T) {
	timers := calm
	timers.Report, timers.ReportDelay = 30*time.Second, time.Minute
	r := newRig(t, timers, "B")
	r.learn("B", 1, `"A":1,"C":1`)
	r.wait(40 * time.Second)
	r.learn("B", 2, `"A":1`)
	for reports, d := range []time.Duration{59 * time.Second, time.Second, 30 * time.Second} {
		r.wait(d)
		Equal(t, len(r.told(node.ReportDue)), reports+1)
	}
}

func TestTheDatabaseIsBounded(t *testing.T) {
	r := newRig(t, calm, "B")
	for i := range maxLSAs {
		r.receive(r.now, addrOf("B"), []byte(info(fmt.Sprint("X", i), 1, "", "")))
	}
	Equal(t, len(r.Database()), maxLSAs)
	Contains(t, r.told(node.Warning)[0].Text, "the database is full")
}
