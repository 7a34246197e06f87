package lab

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"udprip/internal/display"
	"udprip/internal/judge"
	"udprip/internal/node"
)

func (m *member) leaveOutside() {
	m.outside = true
	m.state, m.links = Outside, maps.Clone(m.startup)
}

func (m *member) explainStart() {
	l := m.lab
	file := m.addr().Addr().String() + ".txt"
	l.out.Log(fmt.Sprintf("%s is left for you to run. Save these lines as %s:", m.name, file))
	for _, to := range slices.Sorted(maps.Keys(m.startup)) {
		l.out.Log(fmt.Sprintf("  add %s %d", l.names.routers[to].Addr, m.startup[to]))
	}
	l.out.Log("and start your router as you would start this one:")
	line := l.plan.CommandLine(m.setup(), file)
	if l.config.KeyFile != "" {
		line += " --key-file '" + strings.ReplaceAll(l.config.KeyFile, "'", `'\''`) + "'"
	}
	l.out.Log("  " + line)
}

// unheardSince names the routers outside the lab that should have spoken since
// begin, and have not. Tables cannot show it: a link is usable from its add, and
// for four periods after a crash.
func (l *Lab) unheardSince(begin time.Time) (faults []string) {
	if len(l.sockets.Outside) == 0 {
		return nil
	}
	var arcs [][]judge.Arc
	l.locked(func() { arcs = l.usableArcs() })
	for _, m := range l.members {
		if fault, known := m.missingUpdates(begin); known {
			faults = append(faults, fault...)
			continue
		}
		listeners := slices.DeleteFunc(arcs[m.index], func(a judge.Arc) bool { return l.members[a.To].outside })
		if !m.outside || len(listeners) == 0 {
			continue
		}
		heard, up := m.lastHeard(listeners)
		switch {
		case heard.IsZero():
			faults = append(faults, fmt.Sprintf("%s was never heard: start your router at %s", m.name, m.addr()))
		case !up || heard.Before(begin):
			faults = append(faults, m.fallenSilent())
		}
	}
	return faults
}

// missingUpdates knows only of a router that shows its table.
func (m *member) missingUpdates(begin time.Time) (faults []string, known bool) {
	l := m.lab
	l.mu.Lock()
	defer l.mu.Unlock()
	if !m.showsTable() {
		return nil, false
	}
	var missed []int32
	audience := m.audience()
	for _, to := range audience {
		if m.updates[to].at.Before(begin) {
			missed = append(missed, int32(to))
		}
	}
	switch {
	case len(missed) == 0:
	case m.guest == nil && len(missed) == len(audience):
		faults = []string{m.fallenSilent()}
	default:
		faults = []string{fmt.Sprintf("%s has sent no update to %s for %s", m.name, strings.Join(l.names.all(missed), ", "), display.Duration(l.network.Now().Sub(begin)))}
	}
	return faults, true
}

func (m *member) fallenSilent() string {
	return fmt.Sprintf("%s has fallen silent: is your router at %s still running?", m.name, m.addr())
}

// deaths lists the programs that have ended by themselves. The others would settle
// without them, and that is no success.
func (l *Lab) deaths() (list []string) {
	for _, g := range l.guests {
		l.locked(func() {
			if g.death != "" {
				list = append(list, fmt.Sprintf("%s: `start` it again, or `kill` it to go on without it", g.death))
			}
		})
	}
	return list
}

// neighborsOutside shows a router's links as the lab knows them.
func (l *Lab) neighborsOutside(m *member) []Neighbor {
	l.mu.Lock()
	defer l.mu.Unlock()
	list := []Neighbor{}
	for _, to := range slices.Sorted(maps.Keys(m.links)) {
		up := l.condition(m, l.members[to]) == Up
		list = append(list, Neighbor{Name: l.names.list[to], Weight: l.scale().Format(m.links[to]), Up: up, Kind: "as the lab sees it"})
	}
	return list
}

// lastHeard asks the router's neighbors when it last spoke, and whether any has it up.
func (m *member) lastHeard(listeners []judge.Arc) (heard time.Time, up bool) {
	for _, a := range listeners {
		_ = m.lab.members[a.To].do(func(r node.Router, _ time.Time) error { // A working link has running ends.
			for _, n := range r.Neighbors() {
				if n.ID == m.console.ID {
					heard, up = node.Later(heard, n.Heard), up || n.Up || n.OneWay
				}
			}
			return nil
		})
	}
	return heard, up
}
