package lesson

import (
	"bytes"
	"embed"
	"fmt"
	"os"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/textfile"
)

//go:embed builtin
var builtIn embed.FS

// Names lists the built-in lessons, in the order in which to take them.
func Names() []string {
	return []string{
		"distance-tables", "good-news-bad-news", "count-to-infinity", "split-horizon", "three-router-loop",
		"sequence-numbers", "equal-cost", "flooding", "dijkstra",
	}
}

// Load reads a file, or failing that, the built-in lesson of that name or number.
func Load(name string) (*Lesson, error) {
	if info, err := os.Stat(name); err == nil && !info.IsDir() {
		file, err := textfile.Read(name)
		if err != nil {
			return nil, err
		}
		return Parse(file)
	}
	for i, known := range Names() {
		if strings.EqualFold(name, known) || name == fmt.Sprint(i+1) {
			return BuiltIn(known)
		}
	}
	hint := display.Suggest(name, Names())
	if i := slices.IndexFunc(Names(), func(known string) bool { return strings.Contains(known, name) }); i >= 0 {
		hint = fmt.Sprintf("; did you mean %q?", Names()[i])
	}
	if hint == "" {
		hint = "; `router lesson` lists them"
	}
	return nil, fmt.Errorf("%s is no file and no built-in lesson%s", display.Quote(name), hint)
}

// BuiltIn reads the lesson with one of Names.
func BuiltIn(name string) (*Lesson, error) {
	text, err := builtIn.ReadFile("builtin/" + name + ".txt")
	if err != nil {
		return nil, err
	}
	file, err := textfile.Decode(name, bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	return Parse(file)
}
