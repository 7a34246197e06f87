package linkstate

import (
	"fmt"
	"testing"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestEachDatagramGetsOneVerdict(t *testing.T) {
	r := newRig(t, calm, "B+")
	var got []Verdict
	r.ShowVerdicts(func(_ node.Packet, v Verdict) { got = append(got, v) })
	lsa := info("X", 5, `"B":1`, "")
	opened, err := Open([]byte(lsa))
	Must(t, err)
	current := fmt.Sprintf(`"X":[5,%d]`, opened.LSAs[0].Checksum)
	ack := func(members string) string { return `{"type":"ack","from":"B","payload":{` + members + `}}` }
	for _, c := range []struct {
		from, datagram string
		want           Verdict
	}{
		{"B", lsa, Fresh},
		{"B", `{"type":"hello","from":"B","headers":{"ack_epoch":7}}`, ""},
		{"B", lsa, Duplicate},
		{"B", info("X", 6, `"B":2`, `"path":["A","B"]`), Duplicate},
		{"B", info("X", 4, `"B":1`, ""), Outdated},
		{"B", info("Y", 1, `"B":1`, `"age_ms":7200000`), Expired},
		{"B", info("A", r.own.seq+9, `"B":1`, ""), Superseded},
		{"B", ack(current), Acknowledged},
		{"B", ack(current + `,"Y":[1,1]`), PartlyAcknowledged},
		{"B", ack(`"X":[4,1]`), Outdated},
		{"B", info("X", 7, `"B":1`, `"crc32":1`), Rejected},
		{"C", info("X", 8, `"B":1`, ""), Ignored},
	} {
		got = nil
		r.hear(c.from, c.datagram)
		Equal(t, fmt.Sprintf("%s %q", c.datagram, got), fmt.Sprintf("%s [%q]", c.datagram, c.want))
	}
}
