package page

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"udprip/internal/lab"
)

const frameGap = 60 * time.Millisecond

// events streams the lab's state. Nothing is queued for a browser: it gets the
// present whenever it has taken the last frame.
type events struct {
	*Page
	seats chan struct{}
}

func (e events) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	select {
	case e.seats <- struct{}{}:
		defer func() { <-e.seats }()
	default:
		http.Error(w, fmt.Sprintf("the lab serves at most %d pages", maxViewers), http.StatusServiceUnavailable)
		return
	}
	chosen := func(name string) int {
		if i, err := strconv.Atoi(r.URL.Query().Get(name)); err == nil {
			return i
		}
		return -1
	}
	w.Header().Set("Content-Type", "text/event-stream")
	control, sent := http.NewResponseController(w), frame{}
	focus := lab.Focus{Router: chosen("router"), Destination: chosen("destination"), Asked: chosen("asked")}
	for {
		v, inside, spent := e.lab.Inspect(r.Context(), focus)
		began := time.Now()
		next := e.frameOf(v)
		next["table"], next["toward"], next["tables"] = marshal(v.Table), marshal(v.Toward), marshal(v.Tables)
		next["changes"], next["flights"] = marshal(v.Changes), marshal(v.Flights)
		if inside != nil {
			next["sheets"], next["why"], next["silences"] = marshal(inside.Sheets), marshal(inside.Why), marshal(inside.Silences)
			if inside.Neighbors != nil {
				next["neighbors"] = marshal(inside.Neighbors)
			}
		}
		pause := max(frameGap, 4*(spent+time.Since(began))) // A large lab keeps most of the time for itself.
		if next.dropUnchanged(sent); len(next) > 0 {
			_ = control.SetWriteDeadline(time.Now().Add(patience))
			if _, err := fmt.Fprintf(w, "data: %s\n\n", marshal(next)); err != nil || control.Flush() != nil {
				return
			}
		}
		select {
		case <-r.Context().Done():
			return
		case <-time.After(pause):
		}
	}
}

// frame is the parts of a view, by name.
type frame map[string]json.RawMessage

// frameOf has the parts that are the same whatever a viewer has chosen.
func (p *Page) frameOf(v lab.View) frame {
	network, scene := p.drawn(v.Wiring)
	return frame{
		"network": network, "scene": scene, "wiring": marshal(v.Wiring), "status": marshal(v.Status),
		"story": marshal(v.Story), "datagrams": marshal(v.Datagrams), "trace": marshal(v.Trace),
	}
}

func (f frame) dropUnchanged(sent frame) {
	for name, part := range f {
		if bytes.Equal(part, sent[name]) {
			delete(f, name)
		}
		sent[name] = part
	}
}

func marshal[Part any](part Part) json.RawMessage {
	text, _ := json.Marshal(part) // Views are plain data.
	return text
}
