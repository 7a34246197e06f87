package daemon

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/daemon/config"
	"udprip/internal/hopcount"
	"udprip/internal/node"
	"udprip/internal/transport"
)

// hopEngine runs RIPv2 or measured routing.
type hopEngine struct {
	*hopcount.Router
	measures bool
	// signed is nil for a protocol that has signatures of its own.
	signed *transport.Signed
}

func (e *hopEngine) setLink(now time.Time, link node.Link, settings config.Interface) {
	if e.signed != nil {
		e.signed.SetKeys(link, settings.Keys)
	}
	e.SetSigning(now, link, settings.Signing())
	e.SetPolicy(now, link, settings.Policy)
}

func (e *hopEngine) setTimers(now time.Time, c *config.Config) { e.SetTimers(now, c.Timers) }

func (e *hopEngine) tables(s snapshot, withRoutes bool) tables {
	t := hopTables{snapshot: s, measures: e.measures, neighbors: e.Neighbors()}
	if withRoutes {
		t.routes = e.Routes()
	}
	return t
}

var hopStandings = map[node.Standing]string{
	node.Equal:       "as few hops, but the router keeps the next hop that it has",
	node.Unconfirmed: "unconfirmed: it may rest on our own offer, until the neighbor repeats it",
	node.Lossy:       "lossy: a cleaner way wins, though it is longer",
}

func (e *hopEngine) explain(prefix netip.Prefix) explanation {
	why := e.Why(prefix)
	all := explanation{Handling: why.Handling, prefix: prefix, header: []string{"cost + offer = hops", "loss", "latency"}}
	for _, o := range why.Offers {
		hops := digits(o.Total.Hops)
		loss, latency, value := quality(e.measures, o.Total, console.Object{}.With("hops", hops))
		all.offers = append(all.offers, offer{
			via: o.Via.ID, on: o.Interface, standing: o.Standing, blockedBy: o.Reason,
			json: value, weight: digits(o.Weight), offered: digits(o.Cost),
			cells:   []string{fmt.Sprintf("%d + %d = %s", o.Weight, o.Cost, hops), loss, latency},
			verdict: cmp.Or(o.Reason, hopStandings[o.Standing], string(o.Standing)),
		})
	}
	return all
}

func (*hopEngine) word(change routeChange) news { return hopNews{change} }

type hopNews struct{ routeChange }

func (n hopNews) text() string {
	via, _ := n.hops()
	switch {
	case n.Cost == hopcount.Unreachable:
		return n.line("none")
	case len(via) == 0:
		return n.ownLine()
	}
	return n.line(fmt.Sprintf("hops %d via %s", n.Cost, strings.Join(via, ", ")))
}

func (n hopNews) json(o console.Object) console.Object {
	return n.object(o, "hops", hopcount.Unreachable)
}
