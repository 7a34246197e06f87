package daemon

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/daemon/config"
	"udprip/internal/daemon/control"
	"udprip/internal/display"
	"udprip/internal/host"
	"udprip/internal/node"
	"udprip/shell"
)

func (r *routing) why(out console.Output) func(*shell.Args) shell.Action {
	return func(a *shell.Args) shell.Action {
		asJSON := a.Flag("--json")
		asked := shell.Arg(a, "a prefix", parseQuestion, nil)
		return func(context.Context) error {
			err := r.config.Load().Protocol.CheckFamily(asked.prefix)
			if err != nil {
				return control.Refusal{Err: err}
			}
			var e explanation
			r.running.Do(func(time.Time) { e = asked.answer(r.engine) })
			if asJSON {
				out.Print(e.object().String())
			} else {
				out.Print(e.text())
			}
			return nil
		}
	}
}

// question is a prefix, or an address as the prefix that has only it.
type question struct {
	prefix    netip.Prefix
	isAddress bool
}

func parseQuestion(word string) (q question, err error) {
	addr, _ := netip.ParseAddr(word)
	if addr.IsValid() {
		q = question{netip.PrefixFrom(addr, addr.BitLen()), true}
	} else {
		q.prefix, err = config.ParsePrefix(word)
	}
	// A neighbor's link-local address is a likely question, and the default route would be a wrong answer.
	if err == nil && q.prefix.Addr().Is6() && !host.Routable(q.prefix) {
		err = fmt.Errorf("no route may lead to %s, which is link-local, multicast or reserved", display.Quote(word))
	}
	return q, err
}

// answer explains, for an address, the prefix that carries its traffic, and names the narrower
// ones that are on offer in vain. If none carries it, the narrowest of those takes its place.
func (q question) answer(router engine) explanation {
	if !q.isAddress {
		return router.explain(q.prefix)
	}
	var unused []netip.Prefix
	for bits := q.prefix.Bits(); bits >= 0; bits-- {
		e := router.explain(netip.PrefixFrom(q.prefix.Addr(), bits).Masked())
		switch {
		case e.isReachable() || e.held:
			e.unused = unused
			return e
		case len(e.offers) > 0:
			unused = append(unused, e.prefix)
		}
	}
	if len(unused) > 0 {
		return router.explain(unused[0])
	}
	return router.explain(q.prefix)
}

// explanation is the answer to why.
type explanation struct {
	host.Handling
	prefix netip.Prefix
	// held is whether the prefix is lost, and its traffic is kept from any wider route.
	held   bool
	offers []offer
	// header names the cells of the offers, and notes stand below them.
	header, notes []string
	// json has what only this protocol has.
	json console.Object
	// unused has the narrower prefixes around the address that was asked for.
	unused []netip.Prefix
}

// offer is a neighbor's, with its figures in the terms of the protocol.
type offer struct {
	via                    node.ID
	standing               node.Standing
	on, blockedBy, verdict string
	cells                  []string
	// json has the figures of the whole way. weight is the link's share in JSON, and offered the neighbor's.
	json            console.Object
	weight, offered string
}

func (e *explanation) note(line string) {
	if !slices.Contains(e.notes, line) {
		e.notes = append(e.notes, line)
	}
}

func (e explanation) isReachable() bool {
	return e.Own != "" || slices.ContainsFunc(e.offers, func(o offer) bool { return o.standing == node.Chosen })
}

func (e explanation) verdict() string {
	switch {
	case e.Own != "":
		return e.Own
	case e.isReachable():
		return "routed"
	case e.held:
		return "unreachable (held)"
	case len(e.offers) > 0 || len(e.Barred) > 0:
		return "no route"
	}
	return "no route, since no neighbor offers it"
}

func (e explanation) text() string {
	lines := []string{e.prefix.String() + ": " + display.Escape(e.verdict())}
	if len(e.offers) > 0 {
		lines = append(lines, e.table())
	}
	lines = append(lines, e.notes...)
	for _, reason := range e.Barred {
		if !slices.ContainsFunc(e.offers, func(o offer) bool { return o.on+": "+o.verdict == reason }) {
			lines = append(lines, "not accepted on "+display.Escape(reason))
		}
	}
	for _, reason := range e.Unsent {
		if e.isReachable() {
			lines = append(lines, "not sent on "+display.Escape(reason))
		}
	}
	for _, prefix := range e.unused {
		lines = append(lines, fmt.Sprintf("the narrower %s is on offer, but not used: see `why %[1]s`", prefix))
	}
	return strings.Join(lines, "\n")
}

func (e explanation) table() string {
	var rows [][]string
	for _, o := range e.offers {
		verdict := display.Escape(o.verdict)
		if o.standing == node.Chosen {
			verdict = display.Good(verdict)
		}
		rows = append(rows, slices.Concat([]string{display.Name(o.via.String()), display.Escape(o.on)}, o.cells, []string{verdict}))
	}
	return display.Table(slices.Concat([]string{"via", "interface"}, e.header, []string{""}), rows)
}

func (e explanation) object() console.Object {
	var offers []string
	for _, o := range e.offers {
		value := console.Object{}.With("via", console.JSONString(o.via.String())).With("interface", console.JSONString(o.on))
		value = append(value, o.json...).With("chosen", strconv.FormatBool(o.standing == node.Chosen))
		offers = append(offers, value.With("weight", o.weight).With("offer", o.offered).
			With("reason", console.JSONString(string(o.standing))).With("blocked_by", textOrNull(o.blockedBy)).String())
	}
	common := console.Object{}.With("prefix", console.JSONString(e.prefix.String())).With("own", textOrNull(e.Own)).
		With("offers", "["+strings.Join(offers, ",")+"]").With("not_accepted", console.JSONList(e.Barred)).With("not_sent", console.JSONList(e.Unsent)).
		With("unused", console.JSONList(texts(e.unused)))
	return append(common, e.json...)
}

func textOrNull(text string) string {
	if text == "" {
		return "null"
	}
	return console.JSONString(text)
}
