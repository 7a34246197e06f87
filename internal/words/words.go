// Package words splits a line that a person wrote into words.
package words

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"udprip/internal/display"
)

// closers pairs each opening quote with those that close it. Word processors
// curl the straight ones.
var closers = map[rune]string{'"': `"”`, '\'': `'’`, '“': `”"“`, '‘': `’'`, '„': `“”"`}

// Next returns the first word of line and what follows it. Words end at white
// space, at one of the separators, or at a # that begins a comment. A quoted
// word may hold any of these, and its own quote if doubled.
func Next(line, separators string) (word, rest string, found bool, err error) {
	isBreak := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(separators, r) }
	line = strings.TrimLeftFunc(line, isBreak)
	if line == "" || line[0] == '#' {
		return "", "", false, nil
	}
	if opener, size := utf8.DecodeRuneInString(line); closers[opener] != "" {
		if word, rest, closed := unquote(line[size:], closers[opener]); closed {
			return word, rest, true, nil
		}
		return "", "", false, fmt.Errorf("the quote in %s is not closed", display.Quote(line))
	}
	end := strings.IndexFunc(line, func(r rune) bool { return r == '#' || isBreak(r) })
	if end < 0 {
		end = len(line)
	}
	return line[:end], line[end:], true, nil
}

func unquote(text, closers string) (word, rest string, closed bool) {
	var out strings.Builder
	for {
		end := strings.IndexAny(text, closers)
		if end < 0 {
			return "", "", false
		}
		_, size := utf8.DecodeRuneInString(text[end:])
		quote := text[end : end+size]
		out.WriteString(text[:end])
		var doubled bool
		if text, doubled = strings.CutPrefix(text[end+size:], quote); !doubled {
			return out.String(), text, true
		}
		out.WriteString(quote)
	}
}

// Split returns all the words of a line.
func Split(line, separators string) ([]string, error) {
	var list []string
	for {
		word, rest, found, err := Next(line, separators)
		if !found {
			return list, err
		}
		list, line = append(list, word), rest
	}
}

// Text returns a line as free text: whole if it is one quoted word, and else
// as written, up to a # that follows white space.
func Text(line string) (text string, found bool) {
	line = strings.TrimSpace(line)
	opener, _ := utf8.DecodeRuneInString(line)
	if list, err := Split(line, ""); err == nil && len(list) == 1 && closers[opener] != "" {
		return list[0], true
	}
	previous := ' '
	for i, r := range line {
		if r == '#' && unicode.IsSpace(previous) {
			line = strings.TrimSpace(line[:i])
			break
		}
		previous = r
	}
	return line, line != ""
}

// Quote writes a word so that Next reads it back.
func Quote(word string) string {
	if back, rest, found, _ := Next(word, ""); found && back == word && rest == "" {
		return word
	}
	if strings.ContainsAny(word, closers['"']) && !strings.ContainsAny(word, closers['\'']) {
		return "'" + word + "'"
	}
	return `"` + strings.NewReplacer(`"`, `""`, `”`, `””`).Replace(word) + `"`
}
