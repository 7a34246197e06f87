package topology

import (
	"html"
	"strings"
	"unicode"

	"udprip/internal/display"
)

// gmlItem is a key in lower case with its value: text, or a list of items.
type gmlItem struct {
	attribute
	isList bool
	list   []gmlItem
}

// find returns the first item with one of the keys, trying them in order.
func (item gmlItem) find(keys ...string) (gmlItem, bool) {
	for _, key := range keys {
		for _, child := range item.list {
			if child.key == key {
				return child, true
			}
		}
	}
	return gmlItem{}, false
}

type gmlScanner struct {
	*source
	at int
}

// token returns a bracket, a word or a string with its quotes, and where it
// starts. At the end of the file it is empty.
func (s *gmlScanner) token() (token string, offset int, err error) {
	rest := strings.TrimLeftFunc(s.Text[s.at:], unicode.IsSpace)
	for strings.HasPrefix(rest, "#") {
		_, rest, _ = strings.Cut(rest, "\n")
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
	}
	offset = len(s.Text) - len(rest)
	size := strings.IndexFunc(rest, func(r rune) bool { return unicode.IsSpace(r) || r == '[' || r == ']' || r == '"' })
	switch {
	case size < 0:
		size = len(rest)
	case rest[0] == '"':
		if size = strings.IndexByte(rest[1:], '"') + 2; size == 1 {
			return "", offset, s.errorAt(offset, "this string is not closed")
		}
	case size == 0:
		size = 1
	}
	s.at = offset + size
	return rest[:size], offset, nil
}

// items calls visit with each item of parent, up to its closing bracket or, at depth 0,
// the end of the file. Of an item that is a list, visit must read the rest.
func (s *gmlScanner) items(parent gmlItem, depth int, visit func(gmlItem) error) error {
	if depth > maxNesting {
		return s.errorAt(parent.at, "lists are nested deeper than %d levels", maxNesting)
	}
	for {
		key, offset, err := s.token()
		switch {
		case err != nil:
			return err
		case key == "" && depth > 0:
			return s.errorAt(parent.at, "the [ after %s is not closed", display.Quote(parent.key))
		case key == "" || (key == "]" && depth > 0):
			return nil
		case key[0] != '_' && !unicode.IsLetter(rune(key[0])):
			return s.errorAt(offset, "expected a key, found %s", display.Quote(key))
		}
		value, _, err := s.token()
		item := gmlItem{attribute: attribute{strings.ToLower(key), value, offset}}
		switch {
		case err != nil:
			return err
		case value == "" || value == "]":
			return s.errorAt(offset, "%s has no value", display.Quote(item.key))
		case value == "[":
			item.value, item.isList = "", true
		case value[0] == '"' || strings.Contains(value, "&"):
			item.value = oneLine(html.UnescapeString(strings.Trim(value, `"`)))
		}
		if err := visit(item); err != nil {
			return err
		}
	}
}

// fill reads the rest of an item, whose list stands at depth.
func (s *gmlScanner) fill(item *gmlItem, depth int) error {
	if !item.isList {
		return nil
	}
	const usual = 4
	item.list = make([]gmlItem, 0, usual)
	return s.items(*item, depth, func(child gmlItem) error {
		item.list = append(item.list, child)
		return s.fill(&item.list[len(item.list)-1], depth+1)
	})
}
