package babel_test

import (
	"net/netip"
	"testing"
	"time"

	"udprip/internal/babel"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func newOrigin(t *testing.T) (*rig, *peer) {
	g := newRig(t, wired)
	a := g.join(1, "a")
	g.originate(net6)
	return g, a
}

// 3.7
func TestOurOwnRouteHasOurIDOurSeqnoAndMetricZero(t *testing.T) {
	g, _ := newOrigin(t)
	g.sent("update", "eth1: update fd00:1::/32 origin 1 seqno 1000 metric 0")
	g.originate()
	g.sent(net6, "eth1: retract fd00:1::/32")
}

// 3.8.1.2
func TestARequestRaisesOurSeqnoByOneAndOnlyIfItIsNewer(t *testing.T) {
	g, a := newOrigin(t)
	for _, request := range [][]byte{seqnoRequest(net6, us, 1010, 1), seqnoRequest(net6, us, 1001, 9), seqnoRequest(net6, 7, 1002, 9)} {
		a.say(request)
		g.sent(net6, "eth1: update fd00:1::/32 origin 1 seqno 1001 metric 0")
	}
}

// 3.2.2
func TestOurSeqnoNeverMovesByItself(t *testing.T) {
	g, _ := newOrigin(t)
	g.run(3 * time.Hour)
	Equal(t, g.Routes()[0].Seqno, ourSeqno)
}

func TestOurSeqnoStartsOverUnderANewIDRatherThanWrap(t *testing.T) {
	g, a := newOrigin(t)
	g.SetSelf(babel.RouterID{7: us}, 65534)
	a.say(seqnoRequest(net6, us, 65535, 9))
	g.sent("update", "eth1: update fd00:1::/32 origin 1 seqno 65535 metric 0")
	a.say(seqnoRequest(net6, us, 0, 9))
	Equal(t, len(g.find("seqno 0 metric 0")), 1)
	g.sent("origin 1 ")
}

func TestARequestFarAheadJustAfterTheStartGivesUsANewIDOnce(t *testing.T) {
	g, a := newOrigin(t)
	a.say(seqnoRequest(net6, us, 2000, 9))
	id := g.Routes()[0].Origin
	Equal(t, id == babel.RouterID{7: us}, false)
	Equal(t, len(g.find("update")), 1)
	request := seqnoRequest(net6, us, 2000, 9)
	copy(request[8:], id[:])
	a.say(request)
	Equal(t, g.Routes()[0].Origin, id)
}

func TestOurIDStaysOnceTheOthersHaveForgottenOurLastRun(t *testing.T) {
	g, a := newOrigin(t)
	g.run(3 * minute)
	a.say(seqnoRequest(net6, us, 2000, 9))
	g.sent("update", "eth1: update fd00:1::/32 origin 1 seqno 1001 metric 0")
}

// startedAt returns the route of a Router that starts so long after the beginning of an era.
func startedAt(d time.Duration, id babel.RouterID) babel.Route {
	r := babel.New(start.Add(d), babel.Config{ID: id}, node.Outlet{Changed: func(*node.Change) {}})
	r.Originate(start.Add(d), []netip.Prefix{netip.MustParsePrefix(net6)})
	return r.Routes()[0]
}

func TestARestartHasALaterSeqnoFromTheClockOrElseANewID(t *testing.T) {
	id := babel.IDOf("host")
	first, last, next := startedAt(0, id), startedAt(8191*second, id), startedAt(8193*second, id)
	Equal(t, []uint16{first.Seqno, last.Seqno, next.Seqno}, []uint16{0, 4 * 8191, 4})
	Equal(t, last.Origin, first.Origin)
	Equal(t, next.Origin == first.Origin, false)
	Equal(t, startedAt(0, babel.IDOf("another")).Origin == first.Origin, false)
}

func TestWithoutAnIDOrASeedEachRouterDrawsItsOwn(t *testing.T) {
	one, other := startedAt(0, babel.RouterID{}), startedAt(0, babel.RouterID{})
	Equal(t, one.Origin == other.Origin, false)
}
