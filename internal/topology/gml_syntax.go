package topology

import (
	"html"
	"strings"
	"unicode"

	"udprip/internal/display"
	"udprip/internal/textfile"
)

const maxGMLNesting = 64

// gmlItem is a key with its value: text, or a list of items.
type gmlItem struct {
	key    string // In lower case.
	text   string
	list   []gmlItem
	offset int
}

// find returns the first item with one of the keys, trying them in order.
func (item gmlItem) find(keys ...string) (gmlItem, bool) {
	for _, key := range keys {
		if found := item.all(key); len(found) > 0 {
			return found[0], true
		}
	}
	return gmlItem{}, false
}

func (item gmlItem) all(key string) (found []gmlItem) {
	for _, child := range item.list {
		if child.key == key {
			found = append(found, child)
		}
	}
	return found
}

type gmlScanner struct {
	file textfile.File
	at   int
}

func (s *gmlScanner) errorf(offset int, format string, args ...any) error {
	return s.file.Errorf(s.file.LineAt(offset), format, args...)
}

// token returns a bracket, a word or a string with its quotes, and where it
// starts. At the end of the file it is empty.
func (s *gmlScanner) token() (token string, offset int, err error) {
	rest := strings.TrimLeftFunc(s.file.Text[s.at:], unicode.IsSpace)
	for strings.HasPrefix(rest, "#") {
		_, rest, _ = strings.Cut(rest, "\n")
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
	}
	offset = len(s.file.Text) - len(rest)
	size := strings.IndexFunc(rest, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`[]"`, r) })
	switch {
	case size < 0:
		size = len(rest)
	case rest[0] == '"':
		if size = strings.IndexByte(rest[1:], '"') + 2; size == 1 {
			return "", offset, s.errorf(offset, "this string is not closed")
		}
	case size == 0:
		size = 1
	}
	s.at = offset + size
	return rest[:size], offset, nil
}

// items fills in parent's list, up to its closing bracket or, at depth 0, the
// end of the file.
func (s *gmlScanner) items(parent *gmlItem, depth int) error {
	for {
		key, offset, err := s.token()
		switch {
		case err != nil:
			return err
		case key == "" && depth > 0:
			return s.errorf(parent.offset, "the [ after %s is not closed", display.Quote(parent.key))
		case key == "" || (key == "]" && depth > 0):
			return nil
		case key[0] != '_' && !unicode.IsLetter(rune(key[0])):
			return s.errorf(offset, "expected a key, found %s", display.Quote(key))
		}
		item := gmlItem{key: strings.ToLower(key), offset: offset}
		if err := s.value(&item, depth); err != nil {
			return err
		}
		parent.list = append(parent.list, item)
	}
}

func (s *gmlScanner) value(item *gmlItem, depth int) error {
	value, _, err := s.token()
	switch {
	case err != nil:
		return err
	case value == "" || value == "]":
		return s.errorf(item.offset, "%s has no value", display.Quote(item.key))
	case value == "[" && depth == maxGMLNesting:
		return s.errorf(item.offset, "lists are nested deeper than %d levels", maxGMLNesting)
	case value == "[":
		return s.items(item, depth+1)
	}
	item.text = strings.Join(strings.Fields(html.UnescapeString(strings.Trim(value, `"`))), " ")
	return nil
}
