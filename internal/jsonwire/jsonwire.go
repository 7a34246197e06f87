// Package jsonwire holds what the JSON protocols share in reading other
// people's datagrams and writing their own.
package jsonwire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// maxNesting is how deep arrays and objects may stand in each other.
const maxNesting = 64

var errTooDeep = fmt.Errorf("nested deeper than %d levels", maxNesting)

// Trim drops the white space after a value, and the NUL that ends a C string.
func Trim(datagram []byte) []byte {
	end := len(datagram)
	for end > 0 && (datagram[end-1] == 0 || isSpace(datagram[end-1])) {
		end--
	}
	return datagram[:end]
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\r' || c == '\n' }

// outsideStrings yields the index of each byte that is no part of a string.
func outsideStrings(text []byte, yield func(int) bool) {
	inString := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case inString && c == '\\':
			i++
		case c == '"':
			inString = !inString
		case !inString && !yield(i):
			return
		}
	}
}

// tooDeep reports whether text, standing in depth levels, nests past maxNesting.
func tooDeep(text []byte, depth int) bool {
	if len(text) > maxNesting-depth {
		outsideStrings(text, func(i int) bool {
			switch text[i] {
			case '[', '{':
				depth++
			case ']', '}':
				depth--
			}
			return depth <= maxNesting
		})
	}
	return depth > maxNesting
}

// maskPython returns a copy of text in which Python's bare Infinity is a number
// too large to use and its NaN is no number. Every byte keeps its place. It
// returns nil if text has neither.
func maskPython(text []byte) []byte {
	var masked []byte
	outsideStrings(text, func(i int) bool {
		for _, swap := range [...]struct{ word, mask string }{{"Infinity", "1e999999"}, {"NaN", `"?"`}} {
			if text[i] == swap.word[0] && bytes.HasPrefix(text[i:], []byte(swap.word)) {
				if masked == nil {
					masked = bytes.Clone(text)
				}
				copy(masked[i:], swap.mask)
			}
		}
		return true
	})
	return masked
}

// Unquote returns the text of a valid JSON string, without copying it if it has
// no escapes. For any other value it returns nil.
func Unquote(value []byte) []byte {
	if len(value) < 2 || value[0] != '"' {
		return nil
	}
	if bytes.IndexByte(value, '\\') < 0 {
		return value[1 : len(value)-1]
	}
	text, _ := jsontext.AppendUnquote([]byte{}, value) // Broken UTF-8 is replaced.
	return text
}

// Text returns a string's text, and any other value as compact JSON.
func Text(value []byte) string {
	if text := Unquote(value); text != nil {
		return string(text)
	}
	return Compact(value)
}

// Compact returns JSON without its white space, and other text as it is.
func Compact(text []byte) string {
	value := jsontext.Value(bytes.Clone(text))
	if value.Compact() != nil {
		return string(text)
	}
	return string(value)
}

// AppendString appends text as a JSON string.
func AppendString[Text string | []byte](b []byte, text Text) []byte {
	b, _ = jsontext.AppendQuote(b, text) // Broken UTF-8 is replaced.
	return b
}

// StringSize returns the size of the valid JSON string that text begins with,
// or zero.
func StringSize(text []byte) int {
	if len(text) == 0 || text[0] != '"' {
		return 0
	}
	for i := 1; i < len(text); i++ {
		for i+8 < len(text) && allOrdinary(binary.LittleEndian.Uint64(text[i:])) {
			i += 8
		}
		for i < len(text)-1 && text[i] >= ' ' && text[i] != '"' && text[i] != '\\' {
			i++
		}
		switch rest := text[i+1:]; {
		case text[i] == '"':
			return i + 1
		case text[i] != '\\' || len(rest) == 0:
			return 0
		case strings.IndexByte(`"\/bfnrt`, rest[0]) >= 0:
			i++
		case rest[0] != 'u' || len(rest) < 5 || len(bytes.TrimLeft(rest[1:5], "0123456789abcdefABCDEF")) > 0:
			return 0
		}
	}
	return 0
}

// allOrdinary tests eight bytes at once for quotes, backslashes and control
// characters. Subtracting borrows from the top bit of a byte that is too small.
func allOrdinary(word uint64) bool {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	quotes, backslashes := word^(ones*'"'), word^(ones*'\\')
	return ((word-ones*' ')|(quotes-ones)|(backslashes-ones))&^word&tops == 0
}

// Numbers appends the items of a valid JSON value if it is a list of uint32.
func Numbers(list []uint32, value []byte) []uint32 {
	if len(value) == 0 || value[0] != '[' {
		return list
	}
	all, number, inNumber := list, uint64(0), false
	for _, c := range value[1:] {
		switch {
		case c >= '0' && c <= '9':
			if number, inNumber = number*10+uint64(c-'0'), true; number > math.MaxUint32 {
				return list
			}
		case c != ',' && c != ']' && c > ' ':
			return list
		case inNumber:
			all, number, inNumber = append(all, uint32(number)), 0, false
		}
	}
	return all
}
