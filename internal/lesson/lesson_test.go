package lesson

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	. "udprip/internal/testkit"
	"udprip/internal/textfile"
)

func parse(text string) (*Lesson, error) {
	return Parse(textfile.File{Name: "dir/ring.txt", Text: text})
}

func TestParagraphsAreStepsAndCommentsAreNarration(t *testing.T) {
	l, err := parse("\n# A title\n# router lab --rounds\n#   A B 2\nB C\n\n \n# One\n#line.\n#\n## Two.\n  settle # why\n# Three.\n\nround")
	Must(t, err)
	Equal(t, l.Title, "A title")
	Equal(t, l.Args, []string{"--rounds"})
	Equal(t, l.Network, "\n\n\nA B 2\nB C\n")
	Equal(t, l.Steps, []Step{
		{{Number: 8, Narration: "One\nline."}, {Number: 11, Narration: "Two."}, {Number: 12, Command: "settle # why"}, {Number: 13, Narration: "Three."}},
		{{Number: 15, Command: "round"}},
	})
}

func TestTheLabsLineMayBeWrittenAsInAShell(t *testing.T) {
	for _, line := range []string{`# router lab "a b.csv"`, `$ router lab 'a b.csv'`, "Router\tlab\u00a0“a b.csv” # mine", `#$ router lab "a b.csv"`} {
		l, err := parse(line + "\n\nsettle\n")
		Must(t, err)
		Equal(t, l.Args, []string{"a b.csv"})
		Equal(t, l.Title, "ring")
	}
}

func TestAFaultNamesItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "dir/ring.txt: a lesson begins with",
		"# Title\n\nsettle\n":                   "dir/ring.txt:3: a lesson begins with",
		"# Title\n# router lab \"fish\n\nround": "dir/ring.txt:2: the quote",
		"# router lab fish\nsettle\n":           "dir/ring.txt:1: the lesson has no steps",
	} {
		_, err := parse(text)
		Fails(t, err, want)
	}
}

func TestALessonIsFoundByNameOrNumber(t *testing.T) {
	for _, name := range []string{"3", "Count-To-Infinity"} {
		l, err := Load(name)
		Must(t, err)
		Equal(t, l.Name, "count-to-infinity")
	}
	for name, hint := range map[string]string{"infinity": `"count-to-infinity"?`, "dikstra": `"dijkstra"?`, "10": "lists them"} {
		_, err := Load(name)
		Fails(t, err, hint)
	}
}

func TestEveryBuiltInLessonIsListedFitsATerminalAndNamesTheNext(t *testing.T) {
	files, err := builtIn.ReadDir("builtin")
	Must(t, err)
	Equal(t, len(files), len(Names()))
	for _, name := range Names() {
		l, err := BuiltIn(name)
		Must(t, err)
		for number, line := range l.Lines {
			if utf8.RuneCountInString(strings.TrimPrefix(line, "# ")) >= 80 {
				t.Errorf("%s:%d is too long", name, number)
			}
		}
		if next := slices.Index(Names(), name) + 1; next < len(Names()) {
			Contains(t, l.Text, "router lesson "+Names()[next]+"\n")
		}
	}
}
