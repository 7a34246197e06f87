package console

import (
	"context"
	"strconv"
	"strings"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/shell"
)

// View is some state in both its forms: a table and one line of JSON.
type View struct {
	Header []string
	Rows   [][]string
	JSON   Object
	// Empty stands in for a table without rows.
	Empty string
}

// Add adds a row. Its first cell is the name of value in the JSON.
func (v *View) Add(value string, cells ...string) {
	v.JSON = v.JSON.With(cells[0], value)
	for i, cell := range cells {
		cells[i] = display.Escape(cell)
	}
	cells[0] = display.Name(cells[0])
	v.Rows = append(v.Rows, cells)
}

// Text returns one of the two forms.
func (v View) Text(asJSON bool) string {
	switch {
	case asJSON:
		return v.JSON.String()
	case len(v.Rows) == 0:
		return v.Empty
	}
	return display.Table(v.Header, v.Rows)
}

// Show makes a command that prints a view, and takes --json.
func Show[V interface{ Text(asJSON bool) string }](out Output, view func() (V, error)) func(*shell.Args) shell.Action {
	return func(a *shell.Args) shell.Action {
		asJSON := a.Flag("--json")
		return func(context.Context) error {
			v, err := view()
			if err == nil {
				out.Print(v.Text(asJSON))
			}
			return err
		}
	}
}

func (c *Console) show(view func(node.Router, time.Time) View) func(*shell.Args) shell.Action {
	return Show(c.Out, func() (v View, err error) {
		err = c.Do(func(r node.Router, now time.Time) error {
			v = view(r, now)
			return nil
		})
		return v, err
	})
}

func (c *Console) routes(r node.Router, _ time.Time) View { return c.RoutesView(r.Routes()) }

// RoutesView shows a routing table.
func (c *Console) RoutesView(routes []node.Route) View {
	v := View{Header: []string{"destination", "cost", "via"}, Empty: "no routes"}
	for _, route := range routes {
		cost, via := c.Scale.Format(route.Cost), c.nameHops(route.Via)
		v.Add(Object{}.With("cost", cost).With("via", JSONList(via)).String(), c.Names.Name(route.Dest), cost, strings.Join(via, ", "))
	}
	return v
}

func (c *Console) neighbors(r node.Router, now time.Time) View {
	v := View{Header: []string{"neighbor", "weight", "state", "kind", "heard"}, Empty: "no neighbors"}
	for _, n := range r.Neighbors() {
		state := stateOf(n)
		weight := c.Scale.Format(n.Weight)
		heard, heardJSON := Ago(now, n.Heard)
		value := Object{}.With("weight", weight).With("state", JSONString(state)).With("kind", JSONString(n.Kind)).With("heard", heardJSON)
		if n.Addr.Port() != 0 {
			value = value.With("port", strconv.Itoa(int(n.Addr.Port())))
		}
		v.Add(value.String(), c.Names.Name(n.ID), weight, state, n.Kind, heard)
	}
	return v
}

func stateOf(n node.Neighbor) string {
	switch {
	case n.Up:
		return "up"
	case n.OneWay:
		return "one-way"
	}
	return "silent"
}

// Ago words how long ago something was, for a table and for JSON.
func Ago(now, then time.Time) (text, json string) {
	if then.IsZero() {
		return "never", "null"
	}
	return display.Duration(now.Sub(then)) + " ago", strconv.FormatFloat(now.Sub(then).Seconds(), 'f', 3, 64)
}

func (c *Console) stats(r node.Router, _ time.Time) View {
	return CountersView(append(r.Stats(), c.Counters()...))
}

// CountersView shows counters.
func CountersView(counters []node.Counter) View {
	var v View
	for _, counter := range counters {
		value := strconv.FormatUint(counter.Value, 10)
		v.Add(value, counter.Name, value)
	}
	return v
}
