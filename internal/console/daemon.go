package console

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"udprip/internal/daemon"
	"udprip/internal/node"
	"udprip/shell"
)

// DaemonCommands returns the commands of a running daemon.
func DaemonCommands(out Output, r *daemon.Router, running *node.Node, counters func() []node.Counter) shell.Table {
	show := func(view func(now time.Time) View) func(*shell.Args) shell.Action {
		return Show(out, func() (v View, _ error) {
			running.Do(func(now time.Time) { v = view(now) })
			return v, nil
		})
	}
	return shell.Table{
		{Name: "routes", Usage: "[--json]", Help: "show the routing table", Parse: show(func(time.Time) View { return daemonRoutes(r) })},
		{Name: "neighbors", Usage: "[--json]", Help: "show the routers that are heard", Parse: show(func(now time.Time) View { return daemonNeighbors(r, now) })},
		{Name: "stats", Usage: "[--json]", Help: "show the counters", Parse: show(func(time.Time) View { return CountersView(append(r.Stats(), counters()...)) })},
		Sleep(node.SystemClock{}),
	}
}

// quality words a metric's loss and latency, for a table and for JSON.
func quality(r *daemon.Router, m daemon.Metric, value Object) (loss, latency string, json Object) {
	if !r.Measures() {
		return "-", "-", value.With("loss", "null").With("latency", "null")
	}
	loss = strconv.FormatFloat(m.Loss, 'f', -1, 64)
	if value = value.With("loss", loss); math.IsInf(m.Latency, 0) {
		return loss + "%", "-", value.With("latency", "null")
	}
	latency = strconv.FormatFloat(m.Latency, 'f', 2, 64)
	return loss + "%", latency + " ms", value.With("latency", latency)
}

func daemonRoutes(r *daemon.Router) View {
	v := View{Header: []string{"destination", "hops", "loss", "latency", "via", "interface"}, Empty: "no routes"}
	for _, route := range r.Routes() {
		var via, interfaces []string
		for _, hop := range route.Via {
			i := slices.IndexFunc(r.Subnets(), func(s daemon.Subnet) bool { return s.Index == hop.Index })
			via, interfaces = append(via, hop.Gateway.String()), append(interfaces, r.Subnets()[i].Interface)
		}
		shown := strings.Join(via, ", ")
		if len(via) == 0 {
			subnet, _ := r.Subnets().Connected(route.Prefix)
			shown, interfaces = "connected", []string{subnet.Interface}
		}
		hops := strconv.Itoa(int(route.Hops))
		loss, latency, value := quality(r, route.Metric, Object{}.With("hops", hops))
		v.Add(value.With("via", JSONList(via)).With("interfaces", JSONList(interfaces)).String(),
			route.Prefix.String(), hops, loss, latency, shown, strings.Join(interfaces, ", "))
	}
	return v
}

func daemonNeighbors(r *daemon.Router, now time.Time) View {
	v := View{Header: []string{"neighbor", "interface", "loss", "latency", "offers", "heard"}, Empty: "no neighbors"}
	for _, n := range r.Neighbors() {
		heard, heardJSON := Ago(now, n.Heard)
		offers := strconv.Itoa(n.Offers)
		loss, latency, value := quality(r, n.Link, Object{}.With("interface", jsonString(n.Interface)))
		v.Add(value.With("offers", offers).With("heard", heardJSON).String(), n.Addr.String(), n.Interface, loss, latency, offers, heard)
	}
	return v
}

// DescribeRoute words a daemon's route for the log.
func DescribeRoute(route daemon.Route) string {
	switch {
	case route.Hops == daemon.Unreachable:
		return fmt.Sprintf("route to %s: none", route.Prefix)
	case len(route.Via) == 0:
		return fmt.Sprintf("route to %s: connected", route.Prefix)
	}
	var via []string
	for _, hop := range route.Via {
		via = append(via, hop.Gateway.String())
	}
	return fmt.Sprintf("route to %s: hops %d via %s", route.Prefix, route.Hops, strings.Join(via, ", "))
}
