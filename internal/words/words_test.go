package words

import (
	"testing"
	"unicode/utf8"

	. "udprip/internal/testkit"
)

func TestSplit(t *testing.T) {
	for line, want := range map[string][]string{
		"a\tb\u00a0c # d":       {"a", "b", "c"},
		`"New York" “São Tomé”`: {"New York", "São Tomé"},
		`O'Hare 'a "b"' "c""d"`: {"O'Hare", `a "b"`, `c"d`},
		`"C#",b;5#x`:            {"C#", "b", "5"},
		`  # only`:              nil,
	} {
		got, err := Split(line, ",;")
		Must(t, err)
		Equal(t, got, want)
	}
	_, err := Split(`a "b c`, "")
	Fails(t, err, "not closed")
}

func TestText(t *testing.T) {
	for line, want := range map[string]string{
		`  two  spaces # comment`: "two  spaces",
		`"issue #5" # comment`:    "issue #5",
		`C# isn't "quoted"`:       `C# isn't "quoted"`,
		`"a" and "b"`:             `"a" and "b"`,
		`'tis`:                    `'tis`,
	} {
		got, _ := Text(line)
		Equal(t, got, want)
	}
}

func FuzzQuoteReadsBack(f *testing.F) {
	for _, seed := range []string{"", "a b", `"`, `'"”`, "#", "“x"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, word string) {
		if got, err := Split(Quote(word), ""); utf8.ValidString(word) {
			Must(t, err)
			Equal(t, got, []string{word})
		}
	})
}
