package topology

import (
	"strings"

	"udprip/internal/jsonwire"
)

// jsonValue is a part of a text that is known to be valid JSON. It is taken apart
// only on demand, since a tree would need many times the file's memory. The zero
// jsonValue is one that is not there.
type jsonValue struct {
	raw string
	at  int
}

func (v jsonValue) exists() bool   { return v.raw != "" }
func (v jsonValue) isObject() bool { return v.exists() && v.raw[0] == '{' }
func (v jsonValue) isList() bool   { return v.exists() && v.raw[0] == '[' }
func (v jsonValue) isString() bool { return v.exists() && v.raw[0] == '"' }
func (v jsonValue) isScalar() bool { return v.exists() && !v.isObject() && !v.isList() }

// isName reports whether v is a string or a number.
func (v jsonValue) isName() bool { return v.exists() && v.raw[0] <= '9' }

// text is a string without its quotes, and any other value as it is written.
func (v jsonValue) text() string {
	switch {
	case !v.isString():
		return v.raw
	case strings.Contains(v.raw, `\`):
		return jsonwire.Text([]byte(v.raw))
	}
	return v.raw[1 : len(v.raw)-1]
}

func (v jsonValue) as(key string) attribute { return attribute{key, v.text(), v.at} }

func isJSONGap(c byte) bool { return c <= ' ' || c == ',' || c == ':' }

// closingQuote returns the offset of the end of the string that text starts with.
func closingQuote(text string) int {
	end := 1
	for ; end < len(text) && text[end] != '"'; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	return end
}

// after returns the first child from an offset in raw on.
func (v jsonValue) after(start int) jsonValue {
	last := len(v.raw) - 1
	for start < last && isJSONGap(v.raw[start]) {
		start++
	}
	end := start
	for depth := 0; end < last && (depth > 0 || !isJSONGap(v.raw[end])); end++ {
		switch v.raw[end] {
		case '"':
			end += closingQuote(v.raw[end:])
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		}
	}
	return jsonValue{v.raw[start:end], v.at + start}
}

func (v jsonValue) first() jsonValue {
	if !v.isList() && !v.isObject() {
		return jsonValue{}
	}
	return v.after(1)
}

func (v jsonValue) next(child jsonValue) jsonValue { return v.after(child.at - v.at + len(child.raw)) }

// items yields what a list holds.
func (v jsonValue) items(yield func(jsonValue) bool) {
	if !v.isList() {
		return
	}
	for item := v.first(); item.exists(); item = v.next(item) {
		if !yield(item) {
			return
		}
	}
}

// members yields what an object holds.
func (v jsonValue) members(yield func(string, jsonValue) bool) {
	if !v.isObject() {
		return
	}
	for key := v.first(); key.exists(); {
		value := v.next(key)
		if !yield(key.text(), value) {
			return
		}
		key = v.next(value)
	}
}

// get returns the value of one of the keys, in any case, preferring them in order.
func (v jsonValue) get(keys ...string) (found jsonValue) {
	for name, value := range v.members {
		for i, key := range keys {
			if strings.EqualFold(name, key) {
				found, keys = value, keys[:i]
				break
			}
		}
		if len(keys) == 0 {
			break
		}
	}
	return found
}

// size counts the items or members.
func (v jsonValue) size() (n int) {
	for range v.items {
		n++
	}
	for range v.members {
		n++
	}
	return n
}
