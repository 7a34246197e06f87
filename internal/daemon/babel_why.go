package daemon

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"

	"udprip/internal/babel"
	"udprip/internal/console"
	"udprip/internal/node"
)

// babelStandings have a word for the table, and its meaning for below the table.
var babelStandings = map[node.Standing]struct{ word, meaning string }{
	node.Equal:       {"equal", "it is as good, but the router keeps the next hop that it has"},
	node.Infeasible:  {"infeasible", "it may loop back here; if it is better, a new seqno is asked for"},
	node.Unconfirmed: {"hysteresis", "it is better, and takes over once it has stayed so for a while"},
	node.AboveCap:    {"too dear", "the sum reaches 65535, which means unreachable"},
	node.Silent:      {"silent", "too many of the neighbor's Hellos are missing"},
	node.OneWay:      {"one-way", "the neighbor does not say that it hears us"},
}

const heldMeaning = "held: its traffic is refused for a while, since a wider route might loop it"

func (e babelEngine) explain(prefix netip.Prefix) explanation {
	return explainBabel(prefix, e.Why(prefix))
}

func explainBabel(prefix netip.Prefix, why babel.Explanation) explanation {
	e := explanation{Handling: why.Handling, prefix: prefix, held: why.Held, header: []string{"cost + offer = metric", "seqno"}}
	e.json = console.Object{}.With("held", strconv.FormatBool(why.Held))
	// An origin is wide and seldom differs, so it gets a column only if it does.
	originsDiffer := slices.ContainsFunc(why.Offers, func(o babel.Offer) bool { return o.Origin != why.Offers[0].Origin })
	if originsDiffer {
		e.header = append(e.header, "origin")
	} else if len(why.Offers) > 0 {
		e.note("origin: " + why.Offers[0].Origin.String())
	}
	for _, o := range why.Offers {
		worded := wordBabelOffer(o)
		if originsDiffer {
			worded.cells = append(worded.cells, o.Origin.String())
		}
		e.offers = append(e.offers, worded)
		if standing, known := babelStandings[o.Standing]; known {
			e.note(standing.word + ": " + standing.meaning)
		}
	}
	if why.Held {
		e.note(heldMeaning)
	}
	return e
}

func wordBabelOffer(o babel.Offer) offer {
	cost, costJSON := finite(o.Weight)
	offered, offeredJSON := finite(o.Cost)
	metric, metricJSON := finite(o.Total)
	return offer{
		via: o.Via.ID, on: o.Interface, standing: o.Standing, blockedBy: o.Reason,
		verdict: cmp.Or(babelStandings[o.Standing].word, string(o.Standing)),
		cells:   []string{fmt.Sprintf("%s + %s = %s", cost, offered, metric), digits(o.Seqno)},
		json:    console.Object{}.With("metric", metricJSON).With("origin", console.JSONString(o.Origin.String())).With("seqno", digits(o.Seqno)),
		weight:  costJSON, offered: offeredJSON,
	}
}
