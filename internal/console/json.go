package console

import (
	"strings"

	"udprip/internal/display"
	"udprip/internal/jsonwire"
)

// Object is a JSON object that keeps the order of its members.
type Object []string

// With adds a member, whose value is already JSON.
func (o Object) With(name, value string) Object {
	return append(o, JSONString(name)+":"+value)
}

func (o Object) String() string { return "{" + strings.Join(o, ",") + "}" }

// JSONString writes a string that cannot drive a terminal.
func JSONString(text string) string {
	return display.Escape(string(jsonwire.AppendString(nil, text)))
}

// JSONList writes a list of strings.
func JSONList(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = JSONString(text)
	}
	return "[" + strings.Join(quoted, ",") + "]"
}
