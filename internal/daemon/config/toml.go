package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"udprip/internal/display"
	"udprip/internal/textfile"
)

// value is a piece of TOML that knows its line, which the library's decoder forgets.
type value struct {
	key  string
	line int
	kind unstable.Kind
	text string
	// parts are the items of a list, or the keys of a table.
	parts []value
}

// parse returns the keys above the first header, and then a value for each header.
func parse(file textfile.File) ([]value, error) {
	text := []byte(file.Text)
	var whole map[string]any
	err := toml.Unmarshal(text, &whole) // The parser alone lets a repeated key pass.
	if err != nil {
		return nil, syntaxError(file, err)
	}
	var parser unstable.Parser
	parser.Reset(text)
	var top, sections []value
	for parser.NextExpression() {
		v := valueOf(file, parser.Expression(), 0)
		switch {
		case v.kind == unstable.Table || v.kind == unstable.ArrayTable:
			sections = append(sections, v)
		case len(sections) == 0:
			top = append(top, v)
		default:
			last := &sections[len(sections)-1]
			last.parts = append(last.parts, v)
		}
	}
	return append(top, sections...), parser.Error()
}

func syntaxError(file textfile.File, err error) error {
	var line int
	if placed, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ = placed.Position()
	}
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	for number, text := range file.Lines {
		if number == line {
			return file.Errorf(line, "%s%s", cause, syntaxHint(text))
		}
	}
	return file.Errorf(line, "%s", cause)
}

func syntaxHint(line string) string {
	line, _, _ = strings.Cut(line, "#")
	_, given, assigns := strings.Cut(line, "=")
	switch {
	case strings.ContainsAny(line, "“”‘’„"):
		return `; write plain quotes, as in "eth0"`
	case strings.ContainsAny(line, "\u00a0\u202f\u3000"):
		return "; the line has a no-break or a wide space: type a plain one"
	case assigns && !strings.ContainsAny(given, `"'`) && strings.ContainsAny(strings.ToLower(given), "abcdefghijklmnopqrstuvwxyz/*"):
		return `; text needs quotes, as in "eth0"`
	}
	return ""
}

func valueOf(file textfile.File, n *unstable.Node, line int) value {
	v := value{line: line, kind: n.Kind, text: string(n.Data)}
	if n.Raw.Length > 0 {
		v.line = file.LineAt(int(n.Raw.Offset))
	}
	switch n.Kind {
	case unstable.KeyValue, unstable.Table, unstable.ArrayTable:
		var names []string
		for key := n.Key(); key.Next(); {
			names, v.line = append(names, string(key.Node().Data)), file.LineAt(int(key.Node().Raw.Offset))
		}
		if n.Kind == unstable.KeyValue {
			v = valueOf(file, n.Value(), v.line)
		}
		v.key = strings.Join(names, ".")
	case unstable.Array, unstable.InlineTable:
		for child := n.Children(); child.Next(); {
			v.parts = append(v.parts, valueOf(file, child.Node(), v.line))
		}
	}
	return v
}

// shown words a value for an error.
func (v value) shown() string {
	switch v.kind {
	case unstable.String:
		return "the text " + display.Quote(v.text)
	case unstable.Array:
		return "a list"
	case unstable.Table, unstable.ArrayTable, unstable.InlineTable:
		return "a table"
	}
	return v.text
}

// reader collects all that is wrong with a file, so that one run shows it all.
type reader struct {
	file     textfile.File
	protocol Protocol
	faults   []*textfile.Error
	warnings []string
}

func (r *reader) failf(line int, format string, args ...any) {
	r.faults = append(r.faults, &textfile.Error{File: r.file.Name, Line: line, Err: fmt.Errorf(format, args...)})
}

func (r *reader) warnf(line int, format string, args ...any) {
	r.warnings = append(r.warnings, r.file.Errorf(line, format, args...).Error())
}

func (r *reader) err() error {
	const mostErrors = 10
	slices.SortStableFunc(r.faults, func(a, b *textfile.Error) int { return a.Line - b.Line })
	var first []error
	for _, fault := range r.faults[:min(len(r.faults), mostErrors)] {
		first = append(first, fault)
	}
	return errors.Join(first...)
}

// keys says how each key of a table is read.
type keys map[string]func(value)

// names lists the keys that apply to the protocol.
func (r *reader) names(k keys) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(k)), func(key string) bool { return r.protocol.CheckKey(key) != nil })
}

// lines says where each key of a table stands.
type lines map[string]int

// table reads the values by their keys. A key of the other kind of table gets the advice.
func (r *reader) table(values []value, own, other keys, advice string) lines {
	found := lines{}
	for _, v := range values {
		unfit := r.protocol.CheckKey(v.key)
		switch {
		case unfit != nil:
			r.failf(v.line, "%w", unfit)
		case own[v.key] != nil:
			found[v.key] = v.line
			own[v.key](v)
		case other[v.key] != nil:
			r.failf(v.line, "%s %s", v.key, advice)
		default:
			hint := display.Suggest(v.key, append(r.names(own), r.names(other)...))
			if hint == "" {
				hint = "; the keys here are " + strings.Join(r.names(own), ", ")
			}
			r.failf(v.line, "unknown key %s%s", display.Quote(v.key), hint)
		}
	}
	return found
}

// scalar reads a value of one of the kinds, which what names in the error.
func scalar[T any](r *reader, into *T, what string, parse func(string) (T, error), kinds ...unstable.Kind) func(value) {
	return func(v value) {
		if !slices.Contains(kinds, v.kind) {
			r.failf(v.line, "%s takes %s, not %s", v.key, what, v.shown())
			return
		}
		// In a name or a path, a wrong guess at the code page would mean another interface or file.
		if r.file.FirstGuess != 0 && strings.ContainsFunc(v.text, func(c rune) bool { return c > unicode.MaxASCII }) {
			r.failf(v.line, "%s: the file is not UTF-8, so %s may be misread; save it as UTF-8", v.key, display.Quote(v.text))
			return
		}
		parsed, err := parse(v.text)
		if err != nil {
			r.failf(v.line, "%s: %w", v.key, err)
			return
		}
		*into = parsed
	}
}

func text[T any](r *reader, into *T, parse func(string) (T, error)) func(value) {
	return scalar(r, into, "text in quotes", parse, unstable.String)
}

func truth(r *reader, into *bool) func(value) {
	return scalar(r, into, "true or false", strconv.ParseBool, unstable.Bool)
}

func whole[T uint16 | uint32](r *reader, into *T, least, most T) func(value) {
	return scalar(r, into, "a whole number", func(word string) (T, error) {
		n, err := strconv.ParseInt(word, 0, 64)
		if err != nil || n < int64(least) || n > int64(most) {
			return 0, fmt.Errorf("%s is not from %d to %d", word, least, most)
		}
		return T(n), nil
	}, unstable.Integer)
}

// list reads a list of texts. An empty one is not nil, for it differs from none.
func list[List ~[]T, T any](r *reader, into *List, parse func(string) (T, error)) func(value) {
	return func(v value) {
		if v.kind != unstable.Array {
			r.failf(v.line, `%s takes a list in brackets, as in ["a", "b"], not %s`, v.key, v.shown())
			return
		}
		*into = make(List, len(v.parts))
		for i, item := range v.parts {
			item.key = v.key
			text(r, &(*into)[i], parse)(item)
		}
	}
}
