package rip

import (
	"bytes"

	"udprip/internal/jsonwire"
)

// parseData reads the bulk of all traffic several times faster than the full
// parser: a data message of just its four fields, all strings, in any order. It
// reports false for anything else, which may still be a good message.
func parseData(raw []byte, m *message) bool {
	isData, at := false, 0
	m.reset(raw)
	m.kind = kindData
	for opening := byte('{'); at < len(raw) && raw[at] == opening; opening = ',' {
		name := stringAt(raw, at+1)
		if name.end == 0 || name.end == len(raw) || raw[name.end] != ':' {
			return false
		}
		value := stringAt(raw, name.end+1)
		if at = value.end; at == 0 {
			return false
		}
		// With escapes, a text equals no name and no address.
		text := raw[value.start+1 : value.end-1]
		switch string(m.value(name)) {
		case `"type"`:
			isData = string(text) == "data"
		case `"source"`:
			m.source = parseIP4(text)
		case `"destination"`:
			m.destination = parseIP4(text)
		case `"payload"`:
			m.payload = value
		default:
			return false
		}
	}
	return isData && m.source != 0 && m.destination != 0 && m.payload.end != 0 && bytes.Equal(raw[at:], []byte("}"))
}

// stringAt finds the valid string that starts here or after one space.
func stringAt(raw []byte, start int) span {
	if start < len(raw) && raw[start] == ' ' {
		start++
	}
	if size := jsonwire.StringSize(raw[start:]); size > 0 {
		return span{start, start + size}
	}
	return span{}
}
