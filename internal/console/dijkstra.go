package console

import (
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
	"udprip/internal/linkstate"
	"udprip/internal/node"
)

// StepsView is the textbook's table. A cell has a router's cost so far and the router
// before it, and is blank once that router is settled.
func (c *Console) StepsView(steps []linkstate.Step) View {
	var dests []node.ID
	for _, step := range steps[1:] {
		dests = append(dests, step.Settled)
	}
	slices.SortFunc(dests, func(a, b node.ID) int { return strings.Compare(c.Names.Name(a), c.Names.Name(b)) })
	v := View{Header: []string{"step", "settled"}}
	for _, name := range c.nameAll(dests) {
		v.Header = append(v.Header, display.Escape(name))
	}
	var list []string
	cells := map[node.ID]string{}
	for _, dest := range dests {
		cells[dest] = Infinity
	}
	for i, step := range steps {
		settled := c.Names.Name(step.Settled)
		cells[step.Settled] = ""
		var tentative Object
		for _, e := range step.Tentative {
			cost, previous := c.Scale.Format(e.Cost), c.Names.Name(e.Previous)
			cells[e.Dest] = cost + ", " + display.Escape(previous)
			tentative = tentative.With(c.Names.Name(e.Dest), Object{}.With("cost", cost).With("previous", JSONString(previous)).String())
		}
		row := []string{strconv.Itoa(i), display.Name(display.Escape(settled))}
		for _, dest := range dests {
			row = append(row, cells[dest])
		}
		v.Rows, list = append(v.Rows, row), append(list, Object{}.With("settled", JSONString(settled)).With("tentative", tentative.String()).String())
	}
	v.JSON = v.JSON.With("steps", "["+strings.Join(list, ",")+"]")
	return v
}
