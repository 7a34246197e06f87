package rip

import (
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

func (r *rig) warnings() string {
	var texts []string
	for _, e := range r.eventsOf(Warning) {
		texts = append(texts, shorten(e.Text))
	}
	r.events = nil
	return strings.Join(texts, "\n")
}

func TestAPlainRouterGetsOnlyPrintableASCII(t *testing.T) {
	r := between(t)
	Must(t, r.Send(r.now, at(9), "olá\t😀\x7f"))
	r.wantSent(3, routed("data", 1, 9, `,"payload":"ol\u00e1\t\ud83d\ude00\u007f"`))
	r.from(2, routed("data", 2, 9, ",\r\n\t\"payload\":{\"é\":\"\xff\"}")+"\n")
	r.wantSent(3, routed("data", 2, 9, `,   "payload":{"\u00e9":"\ufffd"}`))
	r.from(3, routed("trace", 9, 1, ",\n\"hops\":[],\"by\":\"é\""))
	Contains(t, r.told(3), `\"by\":\"\u00e9\"`)
	r.pass(period)
	r.Close(r.now)
	Equal(t, r.told(3), update(1, 3, `"@1":0,"@2":1`)+"   \n"+update(1, 3, `"@1":0`)+"     ")
}

func TestAMessageThatOutgrowsADatagramInASCIIPassesOnlyAmongOurs(t *testing.T) {
	r, long := amongOurs(t, 2), strings.Repeat("é", 20000)
	r.add(3, 1)
	r.quiet()
	Must(t, r.Send(r.now, at(2), long))
	Must(t, r.Send(r.now, at(3), long))
	Contains(t, r.told(2), long)
	r.wantSent(3)
	Contains(t, r.warnings(), "dropped a message to @3: it has 120")
}

func TestACostMayBeAString(t *testing.T) {
	r := newRig(t, Config{}, 2, 1)
	r.offer(2, `"@3":"3\n","@4":" 1.5 ","@5":"inf","@6":"Infinity","@7":"1e999"`)
	r.wantRoutes("{@2 1 [@2]} {@3 4 [@2]} {@4 3 [@2]}")
	Equal(t, r.warnings(), "")
}

func TestAWarningShowsTheValueAndNamesTheSource(t *testing.T) {
	r := between(t)
	for _, value := range []string{`"three"`, `""`, `"nan"`, `NaN`, `-1`, `-Infinity`, `[3]`, `true`} {
		r.offer(2, `"@8":1,"@7":`+value+`,"@6":{}`)
		Contains(t, r.warnings(), `skipped 2 of the entries in an update from @2: "@7": `+value+" is not")
	}
	for datagram, want := range map[string]string{
		routed("gossip", 2, 1, ``):                      `"type" is "gossip"`,
		routed("update", 2, 1, `,"distances":[1]`):      `"distances" is [1]`,
		routed("update", 2, 1, ``):                      `"distances" is missing`,
		routed("trace", 2, 1, `,"hops":"x"`):            `"hops" is "x"`,
		routed("data", 2, 1, `,"payload":None`):         `\"payload\":None}"`,
		routed("data", 2, 1, `,"destination":["host"]`): `"destination" is ["host"]`,
	} {
		r.from(3, datagram)
		Contains(t, r.warnings(), "from @3:55151 with the source @2: ", want)
	}
}

func TestOurTracesTurnToHopsOnceOthersUseIt(t *testing.T) {
	hops := routed("trace", 1, 2, `,"hops":["@1","@2"]`)
	for _, c := range []struct {
		config      Config
		heard, want string
	}{
		{Config{}, routed("trace", 2, 1, `,"routers":["@2"]`), "routers"},
		{Config{}, routed("trace", 2, 1, `,"hops":["@2"]`), "hops"},
		{Config{}, routed("trace", 2, 7, `,"hops":["@2"]`), "hops"},
		{Config{}, carrying("data", 2, 1, hops), "hops"},
		{Config{TraceRouters: true}, routed("trace", 2, 1, `,"hops":["@2"]`), "routers"},
		{Config{TraceHops: true}, routed("trace", 2, 1, `,"routers":["@2"]`), "hops"},
	} {
		r := newRig(t, c.config, 2, 1)
		r.from(2, c.heard)
		r.quiet()
		Must(t, r.Trace(r.now, at(2)))
		r.wantSent(2, routed("trace", 1, 2, `,"`+c.want+`":["@1"]`))
	}
}

func TestANeighborWithALongPeriodIsReportedOnce(t *testing.T) {
	heardAfter := func(gaps ...time.Duration) string {
		r := newRig(t, Config{}, 2, 1)
		for _, gap := range gaps {
			r.pass(gap * time.Millisecond)
			r.offer(2, ``)
		}
		return r.warnings()
	}
	const want = "@2 keeps expiring: its period is 10 s, ours is 1 s, and we wait for only 4 of ours; give both routers the same period"
	Equal(t, heardAfter(0, 10020, 9990), want)
	Equal(t, heardAfter(0, 10020, 5, 9990, 10000, 10000), want)
	Equal(t, heardAfter(0, 10000, 6000, 20000), "")
	Equal(t, heardAfter(0, 2000, 8000, 2000, 8000, 2000, 8000), "") // Its link comes and goes.

	r := amongOurs(t, 2)
	r.from(2, helloFrom2)
	Contains(t, r.told(2), `"period_ms":1000`)
	r.pass(silentPeriods * period)
	r.from(2, part(2, `[7,3,2,0,0],"period_ms":10000`))
	Equal(t, r.warnings(), want)
}
