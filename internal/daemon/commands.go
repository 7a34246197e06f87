package daemon

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/hopcount"
	"udprip/internal/node"
	"udprip/shell"
)

func commands(out console.Output, r *hopcount.Router, running *node.Node, counters func() []node.Counter) shell.Table {
	show := func(view func(now time.Time) console.View) func(*shell.Args) shell.Action {
		return console.Show(out, func() (v console.View, _ error) {
			running.Do(func(now time.Time) { v = view(now) })
			return v, nil
		})
	}
	return shell.Table{
		{Name: "routes", Usage: "[--json]", Help: "show the routing table", Parse: show(func(time.Time) console.View { return routesView(r) })},
		{Name: "neighbors", Usage: "[--json]", Help: "show the routers that are heard", Parse: show(func(now time.Time) console.View { return neighborsView(r, now) })},
		{Name: "stats", Usage: "[--json]", Help: "show the counters", Parse: show(func(time.Time) console.View { return console.CountersView(append(r.Stats(), counters()...)) })},
		console.Sleep(node.SystemClock{}),
	}
}

// quality words a metric's loss and latency, for a table and for JSON.
func quality(r *hopcount.Router, m hopcount.Metric, value console.Object) (loss, latency string, json console.Object) {
	if !r.Measures() {
		return "-", "-", value.With("loss", "null").With("latency", "null")
	}
	loss = strconv.FormatFloat(m.Loss, 'f', -1, 64)
	value = value.With("loss", loss)
	if math.IsInf(m.Latency, 0) {
		return loss + "%", "-", value.With("latency", "null")
	}
	latency = strconv.FormatFloat(m.Latency, 'f', 2, 64)
	return loss + "%", latency + " ms", value.With("latency", latency)
}

func routesView(r *hopcount.Router) console.View {
	v := console.View{Header: []string{"destination", "hops", "loss", "latency", "via", "interface"}, Empty: "no routes"}
	for _, route := range r.Routes() {
		var via, interfaces []string
		for _, hop := range route.Via {
			i := slices.IndexFunc(r.Subnets(), func(s hopcount.Subnet) bool { return s.Link == hop.Link })
			via, interfaces = append(via, hop.Gateway.String()), append(interfaces, r.Subnets()[i].Interface)
		}
		shown := strings.Join(via, ", ")
		if len(via) == 0 {
			subnet, _ := r.Subnets().Connected(route.Prefix)
			shown, interfaces = "connected", []string{subnet.Interface}
		}
		hops := strconv.Itoa(int(route.Hops))
		loss, latency, value := quality(r, route.Metric, console.Object{}.With("hops", hops))
		v.Add(value.With("via", console.JSONList(via)).With("interfaces", console.JSONList(interfaces)).String(),
			route.Prefix.String(), hops, loss, latency, shown, strings.Join(interfaces, ", "))
	}
	return v
}

func neighborsView(r *hopcount.Router, now time.Time) console.View {
	v := console.View{Header: []string{"neighbor", "interface", "loss", "latency", "offers", "heard"}, Empty: "no neighbors"}
	for _, n := range r.Neighbors() {
		heard, heardJSON := console.Ago(now, n.Heard)
		offers := strconv.Itoa(n.Offers)
		name := console.JSONString(n.Interface)
		loss, latency, value := quality(r, n.Metric, console.Object{}.With("interface", name))
		v.Add(value.With("offers", offers).With("heard", heardJSON).String(), n.Addr.String(), n.Interface, loss, latency, offers, heard)
	}
	return v
}
