package daemon

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/hopcount"
	"udprip/internal/node"
)

// explanation is the answer to why.
type explanation struct {
	hopcount.Explanation
	prefix   netip.Prefix
	measures bool
	// unused has the narrower prefixes around the address that was asked for.
	unused []netip.Prefix
}

var standings = map[node.Standing]string{
	node.Equal:       "as few hops, but the router keeps the next hop that it has",
	node.Unconfirmed: "unconfirmed: it may rest on our own offer, until the neighbor repeats it",
	node.Lossy:       "lossy: a cleaner way wins, though it is longer",
}

func isRouted(e hopcount.Explanation) bool {
	return slices.ContainsFunc(e.Offers, func(o hopcount.Offer) bool { return o.Standing == node.Chosen })
}

func (e explanation) verdict() string {
	switch {
	case e.Own != "":
		return e.Own
	case isRouted(e.Explanation):
		return "routed"
	case len(e.Offers) > 0 || len(e.Barred) > 0:
		return "no route"
	}
	return "no route, since no neighbor offers it"
}

func (e explanation) text(asJSON bool) string {
	var rows [][]string
	var offers []string
	for _, o := range e.Offers {
		via, hops, chosen := o.Via.ID.String(), digits(o.Total.Hops), o.Standing == node.Chosen
		value := console.Object{}.With("via", console.JSONString(via)).With("interface", console.JSONString(o.Interface)).With("hops", hops)
		loss, latency, value := quality(e.measures, o.Total, value)
		offers = append(offers, value.With("chosen", strconv.FormatBool(chosen)).With("weight", digits(o.Weight)).With("offer", digits(o.Cost)).
			With("reason", console.JSONString(string(o.Standing))).With("blocked_by", textOrNull(o.Reason)).String())
		verdict := display.Escape(cmp.Or(o.Reason, standings[o.Standing], string(o.Standing)))
		if chosen {
			verdict = display.Good(verdict)
		}
		rows = append(rows, []string{display.Name(via), display.Escape(o.Interface), fmt.Sprintf("%d + %d = %s", o.Weight, o.Cost, hops), loss, latency, verdict})
	}
	if asJSON {
		return console.Object{}.With("prefix", console.JSONString(e.prefix.String())).With("own", textOrNull(e.Own)).
			With("offers", "["+strings.Join(offers, ",")+"]").With("not_accepted", console.JSONList(e.Barred)).With("not_sent", console.JSONList(e.Unsent)).
			With("unused", console.JSONList(texts(e.unused))).String()
	}
	lines := []string{e.prefix.String() + ": " + display.Escape(e.verdict())}
	if len(rows) > 0 {
		lines = append(lines, display.Table([]string{"via", "interface", "cost + offer = hops", "loss", "latency", ""}, rows))
	}
	for _, reason := range e.Barred {
		if !slices.ContainsFunc(e.Offers, func(o hopcount.Offer) bool { return o.Interface+": "+o.Reason == reason }) {
			lines = append(lines, "not accepted on "+display.Escape(reason))
		}
	}
	for _, reason := range e.Unsent {
		if e.Own != "" || isRouted(e.Explanation) {
			lines = append(lines, "not sent on "+display.Escape(reason))
		}
	}
	for _, prefix := range e.unused {
		lines = append(lines, fmt.Sprintf("the narrower %s is on offer, but not used: see `why %[1]s`", prefix))
	}
	return strings.Join(lines, "\n")
}

func textOrNull(text string) string {
	if text == "" {
		return "null"
	}
	return console.JSONString(text)
}
