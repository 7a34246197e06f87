package display

import (
	"testing"

	. "udprip/internal/testkit"
)

func TestEscapeLeavesNoControlCharacter(t *testing.T) {
	Equal(t, Escape("a\x1b[2J\r\n\u009b\u202e\xff\té\\"), `a\u001b[2J\r\n\u009b\u202e`+"\ufffd\té\\")
}

func TestSuggest(t *testing.T) {
	commands := []string{"add", "del", "table", "trace", "routes", "neighbors", "help"}
	for typed, want := range map[string]string{"trcae": "trace", "neighbours": "neighbors", "delete": "del", "ad": "add", "rout": "routes", "hlep": "help"} {
		Equal(t, Suggest(typed, commands), `; did you mean "`+want+`"?`)
	}
	Equal(t, Suggest("xy", commands), "")
}

func TestTableAlignsWideCharacters(t *testing.T) {
	Equal(t, Table(nil, [][]string{{"東京", "1"}, {"é", "2"}}), "東京  1\né     2")
}
