package daemon

import (
	"fmt"
	"strconv"
	"time"

	"udprip/internal/babel"
	"udprip/internal/console"
	"udprip/internal/daemon/config"
	"udprip/internal/node"
)

// babelEngine runs Babel.
type babelEngine struct{ *babel.Router }

func (e babelEngine) setLink(now time.Time, link node.Link, settings config.Interface) {
	var secrets [][]byte
	for _, key := range settings.Keys {
		secrets = append(secrets, key.Secret)
	}
	e.SetLink(now, link, babel.Settings{Policy: settings.Policy, Type: settings.Type, Keys: secrets})
}

func (e babelEngine) setTimers(now time.Time, c *config.Config) { e.SetHello(now, c.Timers.Period) }

// Leave has nothing to begin, since Babel retracts all routes with one packet when it is closed.
func (babelEngine) Leave(time.Time) {}

func (babelEngine) Sending() bool { return false }

func (e babelEngine) tables(s snapshot, withRoutes bool) tables {
	t := babelTables{snapshot: s, neighbors: e.Neighbors()}
	if withRoutes {
		t.routes = e.Routes()
	}
	return t
}

func (babelEngine) word(change routeChange) news { return babelNews{change} }

type babelNews struct{ routeChange }

func (n babelNews) text() string {
	via, interfaces := n.hops()
	switch {
	case n.held:
		return n.line("unreachable (held)")
	case n.Cost == babel.Infinity:
		return n.line("none")
	case len(via) == 0:
		return n.ownLine()
	}
	return n.line(fmt.Sprintf("metric %d via %s on %s", n.Cost, via[0], interfaces[0]))
}

func (n babelNews) json(o console.Object) console.Object {
	return n.object(o, "metric", babel.Infinity).With("held", strconv.FormatBool(n.held))
}

// finite words a cost or a metric, for a table and for JSON.
func finite[T uint16 | node.Cost](cost T) (text, json string) {
	if cost >= babel.Infinity {
		return "inf", "null"
	}
	return digits(cost), digits(cost)
}
