// Package display prepares text for a terminal.
package display

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/agnivade/levenshtein"
	"github.com/fatih/color"
	"golang.org/x/text/width"
)

// The program's colours. They are off when color.NoColor is set.
var (
	Strong = color.New(color.Bold).SprintFunc()
	Good   = color.New(color.FgGreen).SprintFunc()
	Warn   = color.New(color.FgYellow).SprintFunc()
	Bad    = color.New(color.FgRed).SprintFunc()
	Name   = color.New(color.FgCyan).SprintFunc()
)

// Escape makes text one line that cannot drive a terminal. The escapes are
// JSON's, so compact JSON keeps its meaning.
func Escape(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case r == '\n':
			out.WriteString(`\n`)
		case r == '\r':
			out.WriteString(`\r`)
		case r != '\t' && unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control):
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Quote quotes a word for an error message, cutting a long one short.
func Quote(word string) string {
	const longest = 60
	if runes := []rune(word); len(runes) > longest {
		word = string(runes[:longest]) + "…"
	}
	return fmt.Sprintf("%q", word)
}

// Duration writes a duration in the unit that suits it.
func Duration(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

// Count writes a number with its noun: "1 loop", "2 loops".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Table aligns rows in columns, under a header if there is one.
func Table(header []string, rows [][]string) string { return TableOf(header, slices.Values(rows)) }

// TableOf is Table for rows that are too many to keep. It goes through them twice: to find
// the widths of the columns, and to fill them.
func TableOf(header []string, rows iter.Seq[[]string]) string {
	const gap = 2
	widths, lines, longestLine := map[int]int{}, 0, 0
	for row := range headed(header, rows) {
		lines++
		for i, cell := range row {
			widths[i] = max(widths[i], columnsOf(cell)+gap)
		}
	}
	for _, columns := range widths {
		longestLine += columns
	}
	var text strings.Builder
	text.Grow(lines * longestLine)
	var line []byte
	for row := range headed(header, rows) {
		line = line[:0]
		for i, cell := range row {
			line = append(append(line, cell...), strings.Repeat(" ", widths[i]-columnsOf(cell))...)
		}
		text.Write(append(bytes.TrimRight(line, " "), '\n'))
	}
	return strings.TrimSuffix(text.String(), "\n")
}

func headed(header []string, rows iter.Seq[[]string]) iter.Seq[[]string] {
	if header == nil {
		return rows
	}
	strong := make([]string, len(header))
	for i, cell := range header {
		strong[i] = Strong(cell)
	}
	return func(yield func([]string) bool) {
		if yield(strong) {
			rows(yield)
		}
	}
}

// columnsOf counts the columns that a terminal gives a cell, whose colours take none.
func columnsOf(cell string) (columns int) {
	inColor := false
	for _, r := range cell {
		switch kind := width.LookupRune(r).Kind(); {
		case inColor || r == '\x1b':
			inColor = r != 'm'
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// Suggest returns `; did you mean "x"?` for the choice nearest to a mistyped
// word, or nothing if none is near.
func Suggest(word string, choices []string) string {
	const longestWord, furthest = 80, 2
	if word == "" || len(word) > longestWord {
		return ""
	}
	word = strings.ToLower(word)
	best, least := "", 2*furthest+1
	for _, choice := range choices {
		lower := strings.ToLower(choice)
		score := 2 * levenshtein.ComputeDistance(word, lower)
		switch {
		case strings.HasPrefix(lower, word) || (len(lower) > 2 && strings.HasPrefix(word, lower)):
			score = min(score, 3)
		case score >= 2*len(word):
			continue
		case strings.Trim(word, lower) == "": // Its own letters, swapped.
			score--
		}
		if score < least {
			best, least = choice, score
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + Quote(best) + "?"
}
