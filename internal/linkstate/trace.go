package linkstate

import (
	"bytes"
	"encoding/json"
	"slices"

	"udprip/internal/jsonwire"
)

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

// visit appends a router, after those of the packet's path that did not append
// themselves.
func (t *trace) visit(path [][]byte, name string) {
	last := slices.IndexFunc(path, func(hop []byte) bool { return string(hop) == t.Routers[len(t.Routers)-1] })
	for _, hop := range path[last+1:] {
		t.Routers = append(t.Routers, string(hop))
	}
	if t.Routers[len(t.Routers)-1] != name {
		t.Routers = append(t.Routers, name)
	}
}

func (t *trace) payload() []byte {
	b := jsonwire.AppendString([]byte(`{"type":"trace","source":`), t.Source)
	b = jsonwire.AppendString(append(b, `,"destination":`...), t.Destination)
	return jsonwire.AppendString(nil, append(appendNames(append(b, `,"routers":`...), t.Routers), '}'))
}
