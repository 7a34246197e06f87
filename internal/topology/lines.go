package topology

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// textLine is a line that is neither blank nor a comment.
type textLine struct {
	number int
	text   string
	// below is the rest of the file.
	below string
}

// textLines yields them without keeping any, for a file may have millions.
func (s *source) textLines(yield func(textLine) bool) {
	l := textLine{below: s.Text}
	for l.below != "" {
		l.number++
		l.text, l.below, _ = strings.Cut(l.below, "\n")
		if !isIdle(l.text) && !yield(l) {
			return
		}
	}
}

// isIdle is true for a comment, a blank line and a spreadsheet's empty row. It is
// false for "#1,#2,5" and "#N/A,B,5", which are rows.
func isIdle(text string) bool {
	text = strings.TrimLeftFunc(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
	switch {
	case text == "" || text[0] == '%' || strings.HasPrefix(text, "//") || strings.HasPrefix(text, "```"):
		return true
	case text[0] != '#':
		return false
	}
	afterNumber := strings.TrimLeft(text[1:], "0123456789")
	numbered := len(afterNumber) < len(text)-1 && strings.IndexAny(afterNumber, ",;") == 0
	return !numbered && !isErrorCell(text)
}

// isErrorCell reports whether text begins with what a spreadsheet shows for a failed formula.
func isErrorCell(text string) bool {
	if len(text) < len("#N/A") || text[0] != '#' {
		return false
	}
	rest := strings.TrimLeftFunc(text[1:], func(r rune) bool { return unicode.IsUpper(r) || r == '/' || r == '0' || r == '¡' })
	word := text[1 : len(text)-len(rest)]
	return word == "N/A" || word == "N/D" || word == "NV" || (len(word) > 2 && strings.IndexAny(rest, "!?") == 0)
}

// sample returns the first lines and the last one.
func (s *source) sample() (lines []textLine) {
	const most = 12
	for l := range s.textLines {
		if lines = append(lines, l); len(lines) == most {
			break
		}
	}
	if len(lines) < most {
		return lines
	}
	for rest := lines[most-1].below; rest != ""; {
		start := strings.LastIndexByte(rest[:len(rest)-1], '\n') + 1
		if text := strings.TrimSuffix(rest[start:], "\n"); !isIdle(text) {
			return append(lines, textLine{text: text})
		}
		rest = rest[:start]
	}
	return lines
}

// hasName reports whether text has the name as a word of its own.
func hasName(text, name string) bool {
	inWord := func(r rune, _ int) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	for from := 0; name != ""; {
		at := strings.Index(text[from:], name)
		if at < 0 {
			break
		}
		start, end := from+at, from+at+len(name)
		if !inWord(utf8.DecodeLastRuneInString(text[:start])) && !inWord(utf8.DecodeRuneInString(text[end:])) {
			return true
		}
		from = end
	}
	return false
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isWhole(word string) bool {
	for i := range len(word) {
		if !isDigit(word[i]) {
			return false
		}
	}
	return word != ""
}

// isNumberLike is true for a number, and for what was meant as one.
func isNumberLike(word string) bool {
	if word != "" && (word[0] == '-' || word[0] == '+' || word[0] == '.') {
		word = word[1:]
	}
	return word != "" && isDigit(word[0])
}

// isNumber is true for a weight, also with a decimal comma.
func isNumber(word string) bool {
	_, ok := parseDecimal(word)
	return ok
}
