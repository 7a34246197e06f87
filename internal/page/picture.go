package page

import (
	"fmt"
	"slices"
	"strings"

	"udprip/internal/lab"
	"udprip/internal/topology"
)

// Picture is one moment of a lab.
type Picture struct {
	Network
	lab.Wiring
	// Toward, if set, is drawn as arrows.
	Toward *lab.Routes
}

const (
	ink        = "#1c2430"
	faint      = "#5d6878"
	wire       = "#b3bcc9"
	good       = "#1463d8"
	wrong      = "#b45a00"
	alarm      = "#cf1d3c"
	background = "#ffffff"
)

func (p Picture) title() string {
	if p.Toward == nil {
		return p.Name
	}
	return fmt.Sprintf("%s: next hops and costs toward %s", p.Name, p.Routers[p.Toward.Router].Name)
}

func (p Picture) entry(router int) lab.Entry {
	if p.Toward == nil {
		return lab.Entry{}
	}
	return p.Toward.Entries[router]
}

func (p Picture) isDestination(router int) bool { return p.Toward != nil && p.Toward.Router == router }

// note is a router's cost, and says in words what colour says.
func (p Picture) note(router int) string {
	e, remark := p.entry(router), ""
	switch {
	case p.States[router] != lab.Running:
		remark = " (" + string(p.States[router]) + ")"
	case len(e.Looping) > 0:
		remark = " (loop)"
	case e.Should != "":
		remark = " (wrong)"
	}
	return strings.TrimSpace(e.Cost + remark)
}

func (p Picture) caption(router int) string {
	joint := " "
	if p.entry(router).Cost != "" {
		joint = " · "
	}
	if note := p.note(router); note != "" {
		return p.Routers[router].Name + joint + note
	}
	return p.Routers[router].Name
}

func colorOf(e lab.Entry, hop int32) string {
	switch {
	case slices.Contains(e.Looping, hop):
		return alarm
	case e.Should != "":
		return wrong
	}
	return good
}

// DOT is the picture for Graphviz. With neato -n, it keeps our places. Graphviz ignores
// the attributes router, cost and back, from which the lab reads the network again.
func (p Picture) DOT() string {
	var b strings.Builder
	fmt.Fprintf(&b, "digraph {\n  label=%s\n  node [shape=box style=rounded]\n", topology.DOTLabel(p.title()))
	for i, r := range p.Routers {
		if isRemoved(p.Wiring, i) {
			continue
		}
		fmt.Fprintf(&b, "  %d [label=%s pos=\"%g,%g\" router=%q", i, topology.DOTLabel(p.caption(i)), r.X, 0-r.Y, r.Name)
		if p.isDestination(i) {
			b.WriteString(" peripheries=2")
		}
		b.WriteString("]\n")
	}
	for _, l := range p.Links {
		if isRemoved(p.Wiring, l.A) || isRemoved(p.Wiring, l.B) {
			continue
		}
		label, style, direction, color := labelOf(l), "solid", 0, wire
		if l.State != "up" {
			label, style = label+" ("+string(l.State)+")", "dashed"
		}
		for bit, ends := range [][2]int{{l.A, l.B}, {l.B, l.A}} {
			if e := p.entry(ends[0]); slices.Contains(e.Via, int32(ends[1])) {
				direction, color = direction|1<<bit, colorOf(e, int32(ends[1]))
			}
		}
		cost, back := l.Weight, l.Back
		if cost == "0" { // One end has deleted the link, and a topology has a weight both ways.
			cost = back
		} else if back == "0" {
			back = cost
		}
		fmt.Fprintf(&b, "  %d -> %d [label=%q style=%s dir=%s color=%q cost=%q back=%q]\n",
			l.A, l.B, label, style, []string{"none", "forward", "back", "both"}[direction], color, cost, back)
	}
	return b.String() + "}\n"
}

func labelOf(l lab.Link) string {
	if l.Weight == l.Back {
		return l.Weight
	}
	return l.Weight + " / " + l.Back
}
