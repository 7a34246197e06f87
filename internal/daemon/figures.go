package daemon

import (
	"net/netip"
	"strings"

	"udprip/internal/daemon/metrics"
	"udprip/internal/host"
	"udprip/internal/node"
)

// totals are the counters of stats that have a metric of their own.
var totals = map[string]struct{ name, help string }{
	"received":                {"packets_received", "Packets that reached the protocol."},
	"sent":                    {"packets_sent", "Packets that the protocol sent."},
	"updates_received":        {"updates_received", "Packets with routes that were taken from a neighbor."},
	"triggered_updates":       {"triggered_updates", "Updates that a change caused."},
	"route_changes":           {"route_changes", "Changes to the daemon's routing table."},
	"bad_entries":             {"bad_entries", "Entries of an update that were skipped because they are no route."},
	"over_limit":              {"over_limit", "Routes, offers and neighbors that were ignored because of a limit."},
	"seqno_requests_sent":     {"seqno_requests_sent", "Requests for a newer sequence number that were sent or forwarded."},
	"seqno_requests_received": {"seqno_requests_received", "Requests for a newer sequence number that came."},
	"resent_updates":          {"resent_updates", "Updates that were sent again, in case they were lost."},
	"source_specific":         {"source_specific", "Source-specific routes, which are ignored."},
	"send_errors":             {"send_errors", "Packets that the kernel would not send."},
	"kernel_changes":          {"kernel_changes", "Routes added to the kernel's table or deleted from it."},
	"kernel_errors":           {"kernel_errors", "Changes that the kernel refused."},
}

// dropCauses are the counters of stats that count dropped packets.
var dropCauses = map[string]bool{
	"malformed": true, "other_version": true, "unauthentic": true, "ignored": true, "off_subnet": true,
	"unsigned": true, "wrong_key": true, "misaddressed": true, "replayed": true, "challenged": true,
}

func gauge(name, help string) *metrics.Family {
	return &metrics.Family{Name: "udprip_" + name, Help: help, Kind: metrics.Gauge}
}

func counter(name, help string) *metrics.Family {
	return &metrics.Family{Name: "udprip_" + name + "_total", Help: help, Kind: metrics.Counter}
}

func label(name, value string) metrics.Label { return metrics.Label{Name: name, Value: value} }

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// routeCounts are the reachable prefixes, by how we came to have them.
type routeCounts map[string]float64

func (c routeCounts) add(subnets host.Subnets, prefix netip.Prefix, isLearned bool) {
	kind := "learned"
	if !isLearned {
		kind, _ = ownRoute(subnets, prefix)
	}
	c[kind]++
}

func (c routeCounts) gauge() *metrics.Family {
	routes := gauge("routes", "Prefixes that are reachable.")
	for _, kind := range []string{"learned", "connected", "originated"} {
		routes.Add(c[kind], label("origin", kind))
	}
	return routes
}

func portFigures(ports []port) []*metrics.Family {
	up := gauge("interface_up", "Whether an interface of the config is up and has an address.")
	neighbors := gauge("neighbors", "Routers that are heard.")
	for _, p := range ports {
		up.Add(oneIf(p.isUp), label("interface", p.name))
		neighbors.Add(float64(p.neighbors), label("interface", p.name))
	}
	return []*metrics.Family{up, neighbors}
}

// neighborGauges are still empty. Each protocol measures loss in its own way.
func neighborGauges(lossHelp string) (offers, loss, latency *metrics.Family) {
	return gauge("neighbor_offers", "Prefixes that a neighbor offers."), gauge("link_loss_ratio", lossHelp),
		gauge("link_latency_seconds", "Mean round trip to a neighbor.")
}

func linkLabels(name string, neighbor netip.Addr) []metrics.Label {
	return []metrics.Label{label("interface", name), label("neighbor", neighbor.String())}
}

func counterFigures(counters []node.Counter) []*metrics.Family {
	dropped := counter("packets_dropped", "Packets that were received and not used.")
	all := []*metrics.Family{dropped}
	for _, c := range counters {
		total, known := totals[c.Name]
		switch {
		case dropCauses[c.Name]:
			dropped.Add(float64(c.Value), label("cause", c.Name))
		case known:
			all = append(all, counter(total.name, total.help).Add(float64(c.Value)))
		default:
			all = append(all, counter(c.Name, "The count of "+strings.ReplaceAll(c.Name, "_", " ")+" in stats.").Add(float64(c.Value)))
		}
	}
	return all
}
