package check

import "strings"

// Dialect is how a router chose where the specifications leave a choice. What the
// check did not see is empty.
type Dialect struct {
	Arguments   string `json:"arguments,omitempty"`
	TraceField  string `json:"trace_field,omitempty"`
	TraceAnswer string `json:"trace_answer,omitempty"`
	OwnEntry    string `json:"own_entry,omitempty"`
}

var traceFields = [2]string{"routers", "hops"}

func (d Dialect) String() string {
	var parts []string
	for _, part := range [][2]string{{"arguments ", d.Arguments}, {"the trace's list is ", d.TraceField}, {"its answer is ", d.TraceAnswer}, {"its own entry is ", d.OwnEntry}} {
		if part[1] != "" {
			parts = append(parts, part[0]+part[1])
		}
	}
	return strings.Join(parts, "; ")
}

// note adds to what is known of the dialect, and returns that.
func (s *session) note(edit func(*Dialect)) Dialect {
	s.mu.Lock()
	defer s.mu.Unlock()
	edit(&s.dialect)
	return s.dialect
}
