package jsonwire

import (
	"encoding/json"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

func TestTidy(t *testing.T) {
	for text, want := range map[string]string{
		"# c\n{'a': “b”,\u00a0'c': [1, /* x\n */ -2e3,], // y\n}": `{"a":"b","c":[1,-2e3]}`,
		`{0: [('B', None)], x: True, "#": ",]"}`:                  `{"0":[["B",null]],"x":true,"#":",]"}`,
		`[NaN, -Infinity, 'say "a"', "it's \" // no"]`:            `["NaN","-Infinity","say \"a\"","it's \" // no"]`,
	} {
		Equal(t, Compact(Tidy(text)), want)
	}
}

func FuzzTidy(f *testing.F) {
	f.Add("{'a': [1, (2, None),], /* c\n */ b: “x”} // d")
	f.Add(`{"a": [1e5, -0.5, true, "\u00e9\\"]}`)
	f.Fuzz(func(t *testing.T, text string) {
		tidy := Tidy(text)
		Equal(t, strings.Count(string(tidy), "\n"), strings.Count(text, "\n"))
		if json.Valid([]byte(text)) {
			Equal(t, strings.Fields(string(tidy)), strings.Fields(text))
		}
		if Check(tidy) == nil {
			Equal(t, json.Valid(tidy), true)
		}
	})
}
