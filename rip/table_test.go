package rip

import (
	"fmt"
	"net/netip"
	"testing"

	. "udprip/internal/testkit"
)

func TestTheFieldsOfAnEntryLeaveEachOtherAlone(t *testing.T) {
	for _, flag := range []bool{false, true} {
		var e entry
		e.setWanting(flag)
		e.setNextHop(!flag)
		e.setAsking(askSent)
		for _, cost := range []uint32{CostLimit, 0, unreachable} {
			e.setOffer(cost)
			e.setTold(min(cost, CostLimit))
			Equal(t, []uint32{e.offer(), e.told()}, []uint32{cost, min(cost, CostLimit)})
			Equal(t, []bool{e.offered(), e.wanting(), e.nextHop()}, []bool{cost != unreachable, flag, !flag})
			Equal(t, e.asking(), askSent)
		}
	}
}

func TestOffersAndTheirNumbersSurviveNewNeighbors(t *testing.T) {
	r := amongOurs(t, 3, 4)
	r.say(3, `"@9":[2,5]`)
	r.say(4, `"@9":[7,6]`)
	for n := 100; n < 100+2*pageRows; n++ {
		r.add(n, 1)
	}
	r.say(3, `"@9":[0,0]`)
	Equal(t, r.to9(), "8 [@4]")
}

func TestANewNeighborInheritsNothingFromADeletedOne(t *testing.T) {
	r := newRig(t, Config{}, 2, 1, 3, 1)
	r.offer(2, `"@9":1`)
	r.offer(3, ``)
	r.quiet()
	column := r.neighbors[1].column
	Must(t, r.Del(r.now, at(3)))
	Must(t, r.Add(r.now, netip.AddrPortFrom(at(4), 0), 1))
	Equal(t, r.neighbors[1].column, column)
	Equal(t, *r.table.rowFor(parseIP4([]byte(expand("@9")))).entry(r.neighbors[1]), entry{})
}

func TestACallerMayKeepAndExtendVia(t *testing.T) {
	r := newRig(t, Config{}, 2, 1, 3, 1)
	routes := r.Routes()
	routes[0].Via = append(routes[0].Via, at(7))
	r.add(4, 1)
	Equal(t, shorten(fmt.Sprint(routes)), "[{@2 1 [@2 @7]} {@3 1 [@3]}]")
}

func TestAddressesAndNumbersAreWrittenAsTheLibraryWould(t *testing.T) {
	for n := range uint32(11_000) {
		for _, value := range []uint32{n, n * 0x01010101, ^n} {
			Equal(t, string(ip4(value).appendQuoted(nil)), `"`+ip4(value).String()+`"`)
			Equal(t, string(appendList(nil, value)), fmt.Sprintf("[%d]", value))
		}
	}
}
