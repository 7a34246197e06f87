package daemon

import (
	"strconv"
	"strings"

	"udprip/internal/babel"
	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/host"
)

// babelRoutes words one route at a time. A console.View keeps every row in both forms,
// which for a large table takes more memory than the routes themselves.
type babelRoutes struct {
	routes  []babel.Route
	subnets host.Subnets
}

// Text implements view.
func (v babelRoutes) Text(asJSON bool) string {
	switch {
	case asJSON:
		return v.json()
	case len(v.routes) == 0:
		return "no routes"
	}
	return v.table()
}

func isLearned(route babel.Route) bool { return route.Via.ID.Addr().IsValid() }

// way returns the next hop, or a word in its place, and the interface if there is one.
func (v babelRoutes) way(route babel.Route) (via string, interfaces []string) {
	switch {
	case route.Held:
		return "unreachable", nil
	case isLearned(route):
		return route.Via.ID.String(), []string{interfaceOf(v.subnets, route.Via.Link)}
	}
	return ownRoute(v.subnets, route.Prefix)
}

func (v babelRoutes) json() string {
	const usualMember = 170
	var text strings.Builder
	text.Grow(len(v.routes) * usualMember)
	text.WriteByte('{')
	for i, route := range v.routes {
		if i > 0 {
			text.WriteByte(',')
		}
		text.WriteString(console.JSONString(route.Prefix.String()) + ":" + v.object(route).String())
	}
	text.WriteByte('}')
	return text.String()
}

func (v babelRoutes) object(route babel.Route) console.Object {
	_, metric := finite(route.Metric)
	via, interfaces := v.way(route)
	hops, origin, seqno := []string{}, "null", "null"
	if isLearned(route) {
		hops = []string{via}
	}
	if !route.Held {
		origin, seqno = console.JSONString(route.Origin.String()), digits(route.Seqno)
	}
	return console.Object{}.With("metric", metric).With("via", console.JSONList(hops)).With("interfaces", console.JSONList(interfaces)).
		With("origin", origin).With("seqno", seqno).With("held", strconv.FormatBool(route.Held))
}

func (v babelRoutes) cells(route babel.Route) []string {
	metric, _ := finite(route.Metric)
	via, interfaces := v.way(route)
	cells := []string{display.Name(route.Prefix.String()), metric, via}
	if route.Held {
		return cells
	}
	return append(cells, display.Escape(itemAt(interfaces, 0)), route.Origin.String(), digits(route.Seqno))
}

func (v babelRoutes) table() string {
	return display.TableOf([]string{"destination", "metric", "via", "interface", "origin", "seqno"}, func(yield func([]string) bool) {
		for _, route := range v.routes {
			if !yield(v.cells(route)) {
				return
			}
		}
	})
}
