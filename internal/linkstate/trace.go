package linkstate

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"udprip/internal/jsonwire"
	"udprip/internal/node"
)

const unnamedHop = "?"

// trace is the payload of an echo that notes its way. The wire has no type for
// it, and any router passes on and answers an echo.
type trace struct {
	Source, Destination string
	Routers             []string
}

// traceOf returns the trace that an echo or its reply carries, or nil.
func traceOf(p *packet) *trace {
	var t trace
	if p.kind == kindMessage || !bytes.HasPrefix(p.payload, []byte(`"{\"type\":\"trace\",`)) ||
		json.Unmarshal(p.payloadJSON(), &t) != nil || len(t.Routers) == 0 || len(t.Routers) >= maxTrace {
		return nil
	}
	return &t
}

// visit appends the router that a trace has reached. Before it come the routers that
// only extended the packet's path, and before those, the ones that only lowered its ttl.
func (t *trace) visit(p *packet, name string) {
	last := slices.IndexFunc(p.path, func(hop []byte) bool { return string(hop) == t.last() })
	named := p.path[last+1:]
	// If the header is lost, leastTTL may count too few hops, but never too many.
	between := int(min(cmp.Or(p.startTTL, leastTTL), math.MaxInt32)) - p.ttl
	t.padTo(between - len(named))
	for _, hop := range named {
		t.Routers = append(t.Routers, string(hop))
	}
	if t.last() != name {
		t.Routers = append(t.Routers, name)
	}
}

func (t *trace) last() string { return t.Routers[len(t.Routers)-1] }

// padTo adds unnamed hops until that many follow the source.
func (t *trace) padTo(hops int) {
	for len(t.Routers) <= min(hops, maxTrace/2) {
		t.Routers = append(t.Routers, unnamedHop)
	}
}

func (t *trace) payload() []byte {
	b := jsonwire.AppendString([]byte(`{"type":"trace","source":`), t.Source)
	b = jsonwire.AppendString(append(b, `,"destination":`...), t.Destination)
	return jsonwire.AppendString(nil, append(appendNames(append(b, `,"routers":`...), t.Routers), '}'))
}

func (t *trace) path() (path []node.ID) {
	for _, name := range t.Routers {
		path = append(path, node.Named(name))
	}
	return path
}
