package linkstate

import (
	"bytes"
	"slices"

	"udprip/internal/jsonwire"
	"udprip/internal/node"
)

// id numbers a router's name, so that tables are flat arrays.
type id int32

const nobody id = -1

// name is a router's name in each form that is needed. It never changes.
type name struct {
	text, quoted []byte
	node         node.ID
}

func newName(text []byte) *name {
	return &name{bytes.Clone(text), jsonwire.AppendString(nil, text), node.Named(string(text))}
}

// roster numbers the names that one router knows. A name in the catalog has the
// catalog's id in every router, so that they can share LSAs. Other names come after those.
type roster struct {
	catalog *Catalog
	others  map[string]id
	names   []*name // By id. Nil for a free one.
	known   []bool  // By id.
	// order lists the known names as the router met them, and is the order of what it
	// sends and reports. A forgotten name leaves nobody in a place that the next one takes.
	order  []id
	vacant []int
}

func newRoster(c *Catalog) roster {
	return roster{
		catalog: c,
		others:  map[string]id{},
		names:   slices.Clip(c.names), // The first append copies them, so the catalog's stay as they are.
		known:   make([]bool, len(c.names)),
		order:   make([]id, 0, len(c.names)),
	}
}

func (r *roster) nameCount() int { return len(r.order) - len(r.vacant) }

// idOf returns nobody for a name that is neither known nor in the catalog.
func (r *roster) idOf(text []byte) id {
	if i := r.catalog.idOf(text); i != nobody {
		return i
	}
	if i, known := r.others[string(text)]; known {
		return i
	}
	return nobody
}

// nameOf does not make the name known.
func (r *roster) nameOf(text []byte) *name { return r.nameFor(r.idOf(text), text) }

// nameFor is nameOf for a text whose id has been looked up.
func (r *roster) nameFor(i id, text []byte) *name {
	if i == nobody {
		return newName(text)
	}
	return r.names[i]
}

// meetName makes a name known.
func (r *roster) meetName(text []byte) id {
	i := r.idOf(text)
	if i == nobody {
		i = id(len(r.catalog.names) + r.nextPlace())
		r.names, r.known = extended(r.names, int(i)+1), extended(r.known, int(i)+1)
		r.others[string(text)], r.names[i] = i, newName(text)
	}
	r.meet(i)
	return i
}

func (r *roster) meet(i id) {
	if r.known[i] {
		return
	}
	r.known[i] = true
	if place := r.nextPlace(); place < len(r.order) {
		r.order[place], r.vacant = i, r.vacant[:len(r.vacant)-1]
	} else {
		r.order = append(r.order, i)
	}
}

func (r *roster) nextPlace() int {
	if len(r.vacant) > 0 {
		return r.vacant[len(r.vacant)-1]
	}
	return len(r.order)
}

// keepOnly forgets the names whose ids are not in use.
func (r *roster) keepOnly(inUse []bool) {
	for place, i := range r.order {
		if i == nobody || inUse[i] {
			continue
		}
		r.known[i], r.order[place], r.vacant = false, nobody, append(r.vacant, place)
		if !r.catalog.lists(i) {
			delete(r.others, string(r.names[i].text))
			r.names[i] = nil
		}
	}
}

// inOrder yields the ids of the known names.
func (r *roster) inOrder(yield func(id) bool) {
	for _, i := range r.order {
		if i != nobody && !yield(i) {
			return
		}
	}
}

// extended pads a table with zeros to at least that size.
func extended[T any](table []T, size int) []T {
	if size <= len(table) {
		return table
	}
	return append(table, make([]T, size-len(table))...)
}
