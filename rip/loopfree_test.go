package rip

import (
	"fmt"
	"math"
	"net/netip"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

func part(from int, rest string) string {
	return routed("update", from, 1, `,"distances":{},"sync":`+rest) + "   "
}

var helloFrom2 = update(2, 1, ``) + "   "

// say has a loop-free neighbor send the next part of its stream.
func (r *rig) say(n int, routes string) {
	var serial, echo, have uint32
	if x := r.neighbor(parseIP4([]byte(at(n).String()))).session; x != nil {
		serial, echo, have = x.received.highest, x.id, x.sent
	}
	r.from(n, part(n, fmt.Sprintf(`[7,%d,%[1]d,%d,%d],"routes":{%s}`, serial+1, echo, have, routes)))
}

// amongOurs has router 1 stand among loop-free neighbors, at weight 1.
func amongOurs(t testing.TB, neighbors ...int) *rig {
	r := newRig(t, Config{})
	for _, n := range neighbors {
		r.add(n, 1)
		r.say(n, ``)
		r.say(n, ``)
	}
	r.pass(holdTime)
	r.quiet()
	return r
}

// told returns what was sent to a neighbor since the last call.
func (r *rig) told(n int) string {
	r.pass(gatherLongest)
	defer delete(r.sent, at(n))
	return strings.Join(r.sent[at(n)], "\n")
}

func TestOnlyAMarkedNeighborSeesTheExtension(t *testing.T) {
	r := newRig(t, Config{}, 2, 1, 3, 1)
	r.from(2, update(2, 1, `"@9":1`)+" \r\n")
	r.from(2, routed("update", 2, 1, `,"distances":{"@9":1},"sync":[7,1,1,0,0],"routes":{"@8":[1,0]},"lost":"x"`))
	r.quiet()
	r.pass(period)
	Equal(t, r.told(2), update(1, 2, `"@1":0,"@3":1`)+"   ")
	r.from(2, update(2, 1, `"@9":1`)+"   ")
	Contains(t, r.told(2), `"distances":{"@1":0},"sync":[`, `"routes":{"@3":[1,0]}`)
	Equal(t, r.Neighbors()[0].LoopFree, true)
	r.quiet()
	r.offer(2, `"@8":1`)
	r.wantSent(2, update(1, 2, `"@1":0,"@3":1`))
	r.wantRoutes("{@2 1 [@2]} {@3 1 [@3]} {@8 2 [@2]}")
	Equal(t, r.Neighbors()[0].LoopFree, false)
}

func TestAPlainRouterNeitherMarksNorReadsMarks(t *testing.T) {
	r := newRig(t, Config{Plain: true}, 2, 1)
	r.quiet()
	r.from(2, update(2, 1, `"@9":1`)+"\t \t")
	Equal(t, r.told(2), update(1, 2, `"@1":0`))
	r.wantRoutes("{@2 1 [@2]} {@9 2 [@2]}")
}

func TestAStarvedRouterAsksAndHoldsMessagesMeanwhile(t *testing.T) {
	for _, seq := range []uint32{5, math.MaxInt32, math.MaxUint32} {
		r := amongOurs(t, 2, 3, 4)
		r.say(2, fmt.Sprintf(`"@9":[1,%d]`, seq))
		r.say(3, fmt.Sprintf(`"@9":[2,%d]`, seq))
		r.quiet()
		r.say(2, `"@9":[0,0]`)
		r.from(4, carrying("data", 4, 9, "x"))
		r.wantRoutes("{@2 1 [@2]} {@3 1 [@3]} {@4 1 [@4]}")
		Contains(t, r.told(3), fmt.Sprintf(`"@9":[0,%d,%d]`, seq, seq+1))
		r.say(3, fmt.Sprintf(`"@9":[2,%d]`, seq+1))
		Contains(t, r.told(3), carrying("data", 4, 9, "x"))
		Contains(t, r.told(4), fmt.Sprintf(`"@9":[3,%d]`, seq+1))
	}
}

func TestHoldingIsBriefAndBounded(t *testing.T) {
	r := amongOurs(t, 2, 4)
	r.say(2, `"@9":[1,0]`)
	r.say(2, `"@9":[0,0]`)
	for range 30 {
		r.from(4, carrying("data", 4, 9, strings.Repeat("x", 50000)))
	}
	Equal(t, strings.Count(r.told(4), "absent"), 10)
	r.pass(holdTime)
	Equal(t, strings.Count(r.told(4), "absent"), 20)
}

func TestARequestIsPassedOnAndAnsweredOnlyToWhoAsked(t *testing.T) {
	r := amongOurs(t, 2, 3, 4)
	r.say(2, `"@9":[1,0]`)
	r.quiet()
	r.say(3, `"@9":[0,0,1],"@2":[0,0,8]`)
	Contains(t, r.told(2), `"@9":[0,0,1]`)
	r.say(2, `"@9":[1,1]`)
	Contains(t, r.told(3), `"@2":[1,8]`, `"@9":[2,1]`)
	Equal(t, r.told(4), "")
}

func TestALatePartUndoesNothingAndALostOneIsAskedFor(t *testing.T) {
	r := amongOurs(t, 2)
	r.from(2, part(2, `[7,5,5,0,0],"routes":{"@9":[0,0]}`))
	Contains(t, r.told(2), `"lost":[3,4]`)
	r.pass(period)
	r.from(2, part(2, `[7,3,3,0,0],"routes":{"@8":[1,0],"@9":[1,0]}`))
	r.wantRoutes("{@2 1 [@2]} {@8 2 [@2]}")
	r.quiet()
	r.pass(period)
	Contains(t, r.told(2), `"lost":[4,4]`)
}

func TestALargeTableAndItsRepairFitEthernetFrames(t *testing.T) {
	const frame, signature = 1472, 68
	r := amongOurs(t, 2)
	r.add(3, 1)
	var offers []string
	for n := range 3000 {
		offers = append(offers, fmt.Sprintf(`"100.100.%d.%d":40`, 100+n/100, 100+n%100))
	}
	r.offer(3, strings.Join(offers, ","))
	for range 2 {
		told := r.told(2)
		Equal(t, strings.Count(told, "[41,0]"), 3000)
		for datagram := range strings.SplitSeq(told, "\n") {
			Equal(t, len(expand(datagram))+signature <= frame, true)
		}
		r.from(2, part(2, fmt.Sprintf(`[7,3,2,%d,0],"lost":[1,999]`, r.neighbors[0].session.id)))
	}
	const longest = `{"type":"update","source":"255.255.255.254","destination":"255.255.255.254","distances":{"255.255.255.254":0},` +
		`"sync":[4294967295,2147483648,2147483648,4294967295,2147483648],"period_ms":31536000000,"routes":{}}   `
	Equal(t, len(longest)+maxChanges+signature <= frame, true)
}

func TestAGoodbyeDropsTheLinkAndAStragglerDoesNotRaiseIt(t *testing.T) {
	for _, goodbye := range []string{"     ", "\t\t\t"} {
		r := amongOurs(t, 2)
		r.from(2, routed("update", 2, 1, `,"distances":{},"sync":[7,4,3,0,0]`)+goodbye)
		r.from(2, part(2, `[7,3,3,0,0],"routes":{"@9":[1,0]}`))
		r.wantRoutes("")
		r.from(2, helloFrom2)
		r.wantRoutes("") // It has yet to show that it hears us.
		r.from(2, part(2, `[8,1,0,0,0]`))
		r.wantRoutes("{@2 1 [@2]}")
	}
}

func TestAStreamThatRunsOutOfSerialsStartsAgain(t *testing.T) {
	r := amongOurs(t, 2, 3)
	x := r.neighbors[0].session
	id := x.id
	x.sent = maxSerial
	r.pass(period)
	Contains(t, r.told(2), fmt.Sprintf(`"sync":[%d,1,1,7,2],"routes":{"@3":[1,0]}`, x.id))
	Equal(t, x.id == id, false)
}

func TestABadPartChangesNothing(t *testing.T) {
	r := amongOurs(t, 2)
	for i, rest := range []string{`[0,3,3,0,0]`, `[7,0,3,0,0]`, `[7,5,3,0,0]`, `[7,3,3,0]`, `[7,3,3,0,-1]`, `[7,3,4294967296,0,0]`, `[7,3,3,0,0],"lost":[2,1]`, `[7,3,3,0,0],"lost":[1,9,1,9]`} {
		r.from(2, part(2, rest+`,"routes":{"@9":[1,0]}`))
		Equal(t, r.Stats().Malformed, uint64(i+1))
	}
	r.say(2, `"@9":[1],"@8":1,"x":[1,0],"@7":[1.5,0],"@6":[2000000000,0],"@5":[[1,0]],"@4":[ 1 , 0 ]`)
	r.wantRoutes("{@2 1 [@2]} {@4 2 [@2]}")
}

// BenchmarkOneChange should take the same time at any size of the table.
func BenchmarkOneChange(b *testing.B) {
	for _, size := range []int{100, 10_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			r := amongOurs(b, 2, 3)
			r.say(2, strings.ReplaceAll(manyOffers(1000, size, 1), ":1", ":[1,0]"))
			r.send, r.config.Notify = func(netip.AddrPort, []byte) {}, func(Event) {}
			for i := 0; b.Loop(); i++ {
				r.timers.quietUntil = r.instantOf(r.now)
				r.say(2, fmt.Sprintf(`"@9":[%d,%d]`, 1+i%2, i))
			}
		})
	}
}
