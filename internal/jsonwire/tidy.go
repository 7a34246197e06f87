package jsonwire

import (
	"bytes"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

// Tidy makes JSON of what people write for it: comments, other quotes or none, odd
// spaces, Python's tuples and constants, and a comma after the last item. Lines keep
// their numbers.
func Tidy(text string) []byte {
	out := make([]byte, 0, len(text))
	comma := -1 // The place in out of a comma that no item has followed yet.
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		pending := comma
		comma = -1
		switch {
		case r == '"':
			size = quotedSize(text)
			out = append(out, text[:size]...)
		case r == ',':
			comma, out = len(out), append(out, ',')
		case r == '[' || r == '(':
			out = append(out, '[')
		case r == ']' || r == ')' || r == '}':
			if pending >= 0 {
				out[pending] = ' '
			}
			if r == ')' {
				r = ']'
			}
			out = append(out, byte(r))
		case r == '\n':
			comma, out = pending, append(out, '\n')
		case unicode.IsSpace(r):
			comma, out = pending, append(out, ' ')
		case r == '#' || strings.HasPrefix(text, "//"):
			line, _, _ := strings.Cut(text, "\n")
			comma, size = pending, len(line)
		case strings.HasPrefix(text, "/*"):
			comment, rest, closed := strings.Cut(text[2:], "*/")
			if !closed {
				return append(out, text...)
			}
			comma, size = pending, len(text)-len(rest)
			out = append(append(out, ' '), strings.Repeat("\n", strings.Count(comment, "\n"))...)
		case r == '\'' || r == '“' || r == '‘':
			closing := "”’\n"
			if r == '\'' {
				closing = "'\n"
			}
			end := strings.IndexAny(text[size:], closing)
			if end < 0 || text[size+end] == '\n' {
				return append(out, text...)
			}
			out = AppendString(out, text[size:size+end])
			_, last := utf8.DecodeRuneInString(text[size+end:])
			size += end + last
		case inWord(r):
			if size = strings.IndexFunc(text, func(r rune) bool { return !inWord(r) }); size < 0 {
				size = len(text)
			}
			out = appendWord(out, text[:size], strings.HasPrefix(strings.TrimLeft(text[size:], " "), ":"))
		default:
			out = append(out, text[:size]...)
		}
		text = text[size:]
	}
	return out
}

// quotedSize is the size of the string that text starts with, or else of its line.
func quotedSize(text string) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"', '\n':
			return i + 1
		}
	}
	return len(text)
}

func inWord(r rune) bool {
	return unicode.IsDigit(r) || unicode.IsLetter(r) || r == '_' || r == '-' || r == '+' || r == '.'
}

func appendWord(out []byte, word string, isKey bool) []byte {
	digits := strings.TrimPrefix(word, "-")
	switch {
	case isKey:
	case word == "None":
		return append(out, "null"...)
	case word == "True" || word == "False":
		return append(out, strings.ToLower(word)...)
	case word == "true" || word == "false" || word == "null" || digits == "" || digits[0] <= '9':
		return append(out, word...)
	}
	return AppendString(out, word)
}

// Check reports whether text is one JSON value that is not nested too deep. A fault
// of syntax is a SyntaxError.
func Check(text []byte) error {
	if tooDeep(text, 0) {
		return errTooDeep
	}
	decoder := jsontext.NewDecoder(bytes.NewBuffer(text), lenient...)
	_, err := decoder.ReadValue()
	if invalid, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return SyntaxError(invalid.ByteOffset)
	}
	rest := bytes.TrimSpace(text[decoder.InputOffset():])
	if err != nil || len(rest) > 0 {
		return SyntaxError(len(Trim(text)) - len(rest))
	}
	return nil
}
