package babel_test

import (
	"net/netip"
	"testing"

	"udprip/internal/babel"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestWhyGivesEachOfferItsStanding(t *testing.T) {
	for want, tlvs := range map[node.Standing][][]byte{
		node.Dearer:      {offer(net6, 7, 5, 101)},
		node.Equal:       {offer(net6, 7, 5, 100)},
		node.Infeasible:  {offer(net6, 7, 4, 1)},
		node.Unconfirmed: {offer(net6, 7, 5, 150), offer(net6, 7, 5, 50)},
		node.AboveCap:    {offer(net6, 7, 5, 65500)},
		node.OneWay:      {ihu(infinity, 1200), offer(net6, 7, 5, 1)},
		node.Silent:      {hello(0, 9, 400), offer(net6, 7, 5, 1)},
	} {
		g, _, b, _ := newStar(t)
		b.say(tlvs...)
		offers := g.Why(netip.MustParsePrefix(net6)).Offers
		Equal(t, []node.Standing{offers[0].Standing, offers[1].Standing}, []node.Standing{node.Chosen, want})
	}
}

func TestWhyNamesTheFiltersInTheWay(t *testing.T) {
	g, a, _, _ := newStar(t)
	g.set(1, accepting(net4))
	g.set(2, sending("::/0"))
	why := g.Why(netip.MustParsePrefix(net6))
	Equal(t, why.Offers, []babel.Offer{{
		Offer:     node.Offer{Via: node.Hop{ID: node.RouterAt(a.addr), Link: 1}, Weight: 96, Cost: 100, Standing: node.Barred},
		Interface: "eth1", Origin: babel.RouterID{7: 7}, Seqno: 5, Total: 196, Reason: "nothing in the accept list matches it",
	}})
	Equal(t, why.Unsent, []string{"eth2: nothing in the send list matches it"})
	Equal(t, why.Held, true)
	Equal(t, g.Why(netip.MustParsePrefix("::/0")).Barred, []string{"eth1: nothing in the accept list matches it"})
}

func TestRoutesListsOwnAndHeldPrefixesInOrder(t *testing.T) {
	g, a, _, _ := newStar(t)
	g.originate(net4)
	a.say(retraction(net6), offer("::/0", 7, 5, 65500))
	Equal(t, g.Routes(), []babel.Route{
		{Prefix: netip.MustParsePrefix(net4), Origin: babel.RouterID{7: us}, Seqno: ourSeqno},
		{Prefix: netip.MustParsePrefix(net6), Origin: babel.RouterID{7: 7}, Seqno: 5, Metric: infinity, Held: true},
	})
}

func TestAnOfferFromANeighborThatHasNotSaidHelloIsSilent(t *testing.T) {
	g := newRig(t, wired)
	g.stranger(1, "a").say(offer(net6, 7, 5, 100))
	Equal(t, g.Why(netip.MustParsePrefix(net6)).Offers[0].Standing, node.Silent)
}
