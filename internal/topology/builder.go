package topology

import (
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/textfile"
	"udprip/rip"
)

const maxDecimals = 6

// builder gathers routers and links in the file's own numbers.
type builder struct {
	source  string
	routers []Router
	index   map[string]int
	arcs    []*arc
	byEnds  map[uint32]*arc

	// weights says where they came from, as in `weights from the column "cost"`.
	weights string
	skipped []string
	// notes are lines of log that follow the summary.
	notes []string

	selfLoops, parallels int
}

// arc is one direction of a link.
type arc struct {
	from, to int
	weight   float64
	// implied marks a weight that was copied from the other direction.
	implied bool
}

func newBuilder(source string) *builder {
	return &builder{source: source, index: map[string]int{}, byEnds: map[uint32]*arc{}}
}

func endsKey(from, to int) uint32 { return uint32(from*MaxRouters + to) }

func (b *builder) arc(from, to int) *arc { return b.byEnds[endsKey(from, to)] }

func (b *builder) notef(format string, args ...any) {
	b.notes = append(b.notes, b.source+": "+fmt.Sprintf(format, args...))
}

// router returns the index of the router with this name, which may be new.
func (b *builder) router(name string) (int, error) {
	i, known := b.index[name]
	switch {
	case known:
		return i, nil
	case name == "":
		return 0, errors.New("a router's name is empty")
	case len(name) > MaxName:
		return 0, fmt.Errorf("the name %s is longer than %d bytes", display.Quote(name), MaxName)
	case len(b.routers) == MaxRouters:
		return 0, fmt.Errorf("a lab has at most %d routers", MaxRouters)
	}
	name = strings.Clone(name) // A part of the file's text would keep all of it in memory.
	b.index[name] = len(b.routers)
	b.routers = append(b.routers, Router{Name: name})
	return len(b.routers) - 1, nil
}

// link adds both directions. If the way back is only implied, a later link in
// that direction replaces it. Of parallel links, the lightest counts.
func (b *builder) link(from, to int, weight, back float64, implied bool) error {
	if from == to {
		b.selfLoops++
		return nil
	}
	if old := b.arc(from, to); old != nil && !old.implied {
		b.parallels++
	}
	b.addArc(arc{from, to, weight, false})
	b.addArc(arc{to, from, back, implied})
	if len(b.arcs) > 2*maxLinks {
		return fmt.Errorf("a lab has at most %d links", maxLinks)
	}
	return nil
}

func (b *builder) addArc(a arc) {
	switch old := b.arc(a.from, a.to); {
	case old == nil:
		added := new(a)
		b.arcs, b.byEnds[endsKey(a.from, a.to)] = append(b.arcs, added), added
	case old.implied == a.implied:
		old.weight = min(old.weight, a.weight)
	case old.implied:
		*old = a
	}
}

func (b *builder) finish() (*Topology, error) {
	if len(b.routers) == 0 {
		return nil, &textfile.Error{File: b.source, Line: 1, Err: errors.New("there are no routers in it")}
	}
	if b.selfLoops > 0 {
		b.notef("left out %s from a router to itself", display.Count(b.selfLoops, "link"))
	}
	if b.parallels > 0 {
		b.notef("merged %s, keeping the least weight", display.Count(b.parallels, "parallel link"))
	}
	name := filepath.Base(b.source)
	t := &Topology{Name: strings.TrimSuffix(name, filepath.Ext(name)), Routers: b.routers}
	if err := b.scale(t); err != nil {
		return nil, &textfile.Error{File: b.source, Err: err}
	}
	assignAddresses(t.Routers)
	t.Notes = b.notes
	return t, nil
}

// scale makes the weights whole, with as many decimals as they have and as the
// cost limit allows.
func (b *builder) scale(t *Topology) error {
	needed := 0
	for _, a := range b.arcs {
		needed = max(needed, console.DecimalsOf(a.weight))
	}
	for decimals := min(needed, maxDecimals); decimals >= 0; decimals-- {
		t.Scale = console.Scale{Decimals: decimals, Max: rip.CostLimit}
		raised := 0
		for i := range t.Routers {
			t.Routers[i].Links = nil
		}
		for _, a := range b.arcs {
			weight := min(t.Scale.Units(a.weight), rip.CostLimit+1)
			if weight == 0 {
				weight, raised = 1, raised+1
			}
			t.Routers[a.from].Links = append(t.Routers[a.from].Links, Link{a.to, weight})
		}
		if t.CostBound() > rip.CostLimit {
			continue
		}
		if decimals < needed {
			b.notef("rounded the weights to %s, the most that their costs can carry", display.Count(decimals, "decimal"))
		}
		if raised > 0 {
			b.notef("raised %s from 0 to %s", display.Count(raised, "weight"), t.Scale.Format(1))
		}
		return nil
	}
	return fmt.Errorf("the weights are too large: a path could cost more than %d; divide them all", rip.CostLimit)
}

// assignAddresses keeps names that are loopback addresses, if all of them are.
func assignAddresses(routers []Router) {
	own := true
	for i := range routers {
		addr, err := console.ParseAddr(routers[i].Name)
		routers[i].Addr, own = addr, own && err == nil && addr.IsLoopback()
	}
	for i := 0; !own && i < len(routers); i++ {
		const perBlock = 250
		routers[i].Addr = netip.AddrFrom4([4]byte{127, 0, byte(1 + i/perBlock), byte(1 + i%perBlock)})
	}
}
