package topology

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"udprip/internal/display"
	"udprip/internal/words"
)

// People join a link's ends with these. Of two that overlap, the longer comes first.
var (
	arrows = []string{"<-->", "<->", "<=>", "-->", "->", "=>", "--", "↔", "→", "⇄"}
	dashes = []string{"-", "–", "—"}
)

// splitLink reads a link as people type it, and gives its ends and weights as cells.
func splitLink(cells []string, text string) ([]string, error) {
	text = cutComment(text)
	if isPlainRow(text) {
		return appendWords(cells, text, "")
	}
	text, _ = cutAttributes(text)
	separators, err := separatorsOf(text)
	if err != nil {
		return nil, err
	}
	if cells, err = appendWords(cells, withoutBrackets(text), separators); err != nil || len(cells) == 0 {
		return nil, err
	}
	// Between spaces, quotes say that all within is one name. A spreadsheet quotes any cell.
	isName := func(cell string) bool {
		return !strings.ContainsAny(text, ",;\t") && strings.Contains(text, `"`+cell+`"`)
	}
	cells = splitWeight(splitEnds(cells, isName), isName)
	if len(cells) > 1 && (strings.HasSuffix(cells[0], ":") || cells[1] == ":") {
		return cells, fmt.Errorf("a colon follows %s; %s", display.Quote(strings.TrimSuffix(cells[0], ":")), linkForm)
	}
	if len(cells) == 2 && endsInBlankCell(text) {
		cells = append(cells, "")
	}
	return cells, nil
}

// isPlainRow is true for most rows, which need none of the rules here.
func isPlainRow(text string) bool {
	for i := range len(text) {
		if c := text[i]; c != ' ' && c != '.' && c != '_' && !isDigit(c) && (c|0x20 < 'a' || c|0x20 > 'z') {
			return false
		}
	}
	return true
}

// cutComment spares a # in quotes, in a name such as Lab#1, and in #N/A.
func cutComment(text string) string {
	quoted := false
	for i := range len(text) {
		startsWord := i == 0 || text[i-1] <= ' '
		switch c := text[i]; {
		case c == '"' || (c == '\'' && (startsWord || quoted)):
			quoted = !quoted
		case quoted:
		case c == '/' && startsWord && strings.HasPrefix(text[i:], "//"):
			return text[:i]
		case c != '#' || isErrorCell(text[i:]):
		case startsWord || i+1 == len(text) || !isDigit(text[i+1]) || isNumber(text[strings.LastIndexAny(text[:i], " \t,;")+1:i]):
			return text[:i]
		}
	}
	return text
}

// cutAttributes takes off NetworkX's {'weight': 2}.
func cutAttributes(text string) (link, attributes string) {
	open, end := strings.IndexByte(text, '{'), strings.LastIndexByte(text, '}')
	if open < 1 || end < open || strings.Trim(text[end+1:], " \t),;") != "" || !strings.ContainsAny(text[open-1:open], " \t,;") {
		return text, ""
	}
	return strings.TrimRight(text[:open], " \t,;") + text[end+1:], text[open : end+1]
}

// separatorsOf decides what the commas of a row are.
func separatorsOf(text string) (string, error) {
	// In "A;B;1 200" the space is no separator, since the others are semicolons.
	if cut := strings.LastIndexAny(text, ",;\t"); cut > 0 && strings.IndexByte(text, text[cut]) < cut {
		if last := strings.TrimSpace(text[cut+1:]); mayBeThousands(strings.Join(strings.Fields(last), " "), ' ') {
			return "", fmt.Errorf("%q may be one weight or two; write it without the space", last)
		}
	}
	if !strings.Contains(text, ",") {
		return ";", checkNoBlankCell(text)
	}
	var buffer [5]string
	spaced, _ := appendWords(buffer[:0], text, "")
	inName := func(word string) bool { return strings.Contains(strings.Trim(word, ","), ",") }
	isName := func(word string) bool { return !isNumber(word) && !strings.HasSuffix(word, ",") && word[0] != ',' }
	afterNames := len(spaced) > 2 && spaced[0] != "" && spaced[1] != "" && !strings.ContainsAny(text, ";(")
	switch {
	case afterNames && isName(spaced[0]) && isName(spaced[1]) && isNumber(spaced[2]) && (inName(spaced[0]) || inName(spaced[1])):
		return "", nil // As in Rocketfuel's "Paris,+France1 Lyon,+France2 5".
	case strings.ContainsAny(text, ";\t") && hasOnlyDecimalCommas(text):
		return ";", checkNoBlankCell(text)
	case afterNames && len(spaced) == 3 && strings.Count(text, ",") == 1 && isNumber(spaced[2]) && inName(spaced[2]):
		return "", fmt.Errorf("%q may be one weight or two; write a point or a space for the comma", spaced[2])
	}
	return ",;", checkNoBlankCell(text)
}

func hasOnlyDecimalCommas(text string) bool {
	for i := range len(text) {
		if text[i] == ',' && (i == 0 || i+1 == len(text) || !isDigit(text[i-1]) || !isDigit(text[i+1])) {
			return false
		}
	}
	return true
}

func checkNoBlankCell(text string) error {
	afterSeparator := false
	for _, c := range []byte(strings.Trim(text, ",; \t")) {
		switch {
		case c == '"':
			return nil
		case (c == ',' || c == ';') && afterSeparator:
			return errors.New("a cell is empty")
		case c != ' ':
			afterSeparator = c == ',' || c == ';'
		}
	}
	return nil
}

// endsInBlankCell tells "A,B," from "A B;".
func endsInBlankCell(text string) bool {
	text = strings.TrimRight(text, " ")
	last := text[len(text)-1:]
	return strings.ContainsAny(last, ",;\t") && strings.Contains(strings.Trim(text, last), last) && !strings.ContainsAny(text, ")]")
}

// withoutBrackets opens "(A, B, 2)" and "(A, B) 2".
func withoutBrackets(text string) string {
	inner := strings.TrimLeft(text, "([ \t")
	end := strings.LastIndexAny(inner, ")]")
	if end < 0 || !strings.ContainsAny(text[:len(text)-len(inner)], "([") || !strings.ContainsAny(inner[:strings.IndexAny(inner, ")]")], ", ") {
		return text
	}
	if rest := strings.Trim(inner[end+1:], " \t,;"); rest != "" {
		return strings.TrimRight(inner[:end], ")]") + " " + rest
	}
	return strings.TrimRight(inner[:end], ")]")
}

// appendWords is words.Split for a line without its comment, and without the allocations.
func appendWords(cells []string, text, separators string) ([]string, error) {
	start := -1
	for i := 0; i < len(text); {
		r, size := rune(text[i]), 1
		if r >= utf8.RuneSelf {
			r, size = utf8.DecodeRuneInString(text[i:])
		}
		switch breaks := unicode.IsSpace(r) || (separators != "" && r < utf8.RuneSelf && strings.IndexByte(separators, byte(r)) >= 0); {
		case breaks && start >= 0:
			cells, start = append(cells, text[start:i]), -1
		case breaks || start >= 0:
		case r == '"' || r == '\'' || r == '“' || r == '‘' || r == '„':
			word, rest, _, err := words.Next(text[i:], separators)
			if err != nil {
				return nil, err
			}
			cells, size = append(cells, word), len(text)-i-len(rest)
		default:
			start = i
		}
		i += size
	}
	if start >= 0 {
		cells = append(cells, text[start:])
	}
	return cells, nil
}

func cutConnector(word string, connectors []string) (from, to string, found bool) {
	for i := range len(word) {
		if c := word[i]; c != '<' && c != '-' && c != '=' && c < utf8.RuneSelf {
			continue
		}
		for _, connector := range connectors {
			if to, found := strings.CutPrefix(word[i:], connector); found {
				return word[:i], to, !strings.Contains(to, connector)
			}
		}
	}
	return word, "", false
}

// splitEnds makes two cells of "A - B", "A -> B" and "A-B".
func splitEnds(cells []string, isName func(string) bool) []string {
	if len(cells) > 2 && (slices.Contains(dashes, cells[1]) || slices.Contains(arrows, cells[1])) {
		return slices.Delete(cells, 1, 2)
	}
	if isName(cells[0]) {
		return cells
	}
	// Before a second name, a dash is part of the first: "core-1 core-2".
	if len(cells) == 1 || isNumberLike(strings.TrimLeft(cells[1], "(:=")) || cells[1] == ":" || cells[1] == "=" || isErrorCell(cells[1]) || strings.HasSuffix(cells[0], ":") {
		from, to, found := cutConnector(cells[0], arrows)
		if !found {
			from, to, found = cutConnector(cells[0], dashes)
		}
		if found && from != "" && to != "" {
			cells[0] = to
			return slices.Insert(cells, 0, from)
		}
	}
	for _, arrow := range [...]string{"<->", "-->", "->"} { // With a space on one side only.
		if len(cells) > 1 {
			cells[0], cells[1] = strings.TrimSuffix(cells[0], arrow), strings.TrimPrefix(cells[1], arrow)
		}
	}
	return cells
}

// splitWeight makes a cell of the weight in "B:2", "B: 2", "B = 2", "B (2)" and "B cost=2".
func splitWeight(cells []string, isName func(string) bool) []string {
	if len(cells) == 2 && !strings.Contains(cells[0], ":") && !isName(cells[1]) {
		if at := strings.IndexAny(cells[1], ":=("); at > 0 && (isNumberLike(cells[1][at+1:]) || at+1 == len(cells[1])) {
			cells = append(cells[:1], cells[1][:at], cells[1][at:])
		}
	}
	if len(cells) < 3 {
		return cells
	}
	if len(cells) > 3 && (cells[2] == ":" || cells[2] == "=") {
		cells = slices.Delete(cells, 2, 3)
	}
	if key, value, found := strings.Cut(cells[2], "="); found && weightRank(key) >= 0 {
		cells[2] = value
	}
	cells[1], cells[2] = strings.TrimRight(cells[1], ":="), strings.Trim(cells[2], ":=()")
	return cells
}
