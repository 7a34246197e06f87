package page

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"time"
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
	for next := (frame{"network": marshal(e.network())}); ; clear(next) {
		began := time.Now()
		v := e.lab.Look(chosen("router"), chosen("destination"))
		next["wiring"], next["status"], next["table"], next["toward"] = marshal(v.Wiring), marshal(v.Status), marshal(v.Table), marshal(v.Toward)
		next["changes"], next["flights"], next["trace"] = marshal(v.Changes), marshal(v.Flights), marshal(v.Trace)
		if v.Neighbors != nil {
			next["neighbors"] = marshal(v.Neighbors)
		}
		pause := max(frameGap, 4*time.Since(began)) // A large lab keeps most of the time for itself.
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
