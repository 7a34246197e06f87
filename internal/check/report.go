package check

import (
	"fmt"
	"slices"
	"strings"

	"udprip/internal/display"
)

// Count returns how many rules have a verdict.
func (r Report) Count(v Verdict) (count int) {
	for _, result := range r.Results {
		if result.Verdict == v {
			count++
		}
	}
	return count
}

// Summary is the closing line.
func (r Report) Summary() string {
	line := fmt.Sprintf("%d passed, %d failed", r.Count(Pass), r.Count(Fail))
	if warned := r.Count(Warn); warned > 0 {
		line += ", " + display.Count(warned, "warning")
	}
	if skipped := r.Count(Skip); skipped > 0 {
		line += fmt.Sprintf(", %d skipped", skipped)
	}
	return fmt.Sprintf("%s in %.1f s", line, r.Took.Seconds())
}

// Line is a rule's one line.
func (r Result) Line() string {
	paint := map[Verdict]func(...any) string{Pass: display.Good, Fail: display.Bad, Warn: display.Warn, Skip: fmt.Sprint}[r.Verdict]
	text := r.Says
	if r.Verdict == Skip {
		text = display.Escape(r.Got)
	}
	return fmt.Sprintf("%s  %-13s  %s", paint(string(r.Verdict)), r.ID, text)
}

// Explain says why a rule is broken, in lines that are safe to print. again is the
// command that runs it alone.
func (r Result) Explain(again string) []string {
	if r.Verdict != Fail && r.Verdict != Warn {
		return nil
	}
	indented := func(title string, lines []string) []string {
		const longest = 240
		if len(lines) == 0 {
			return nil
		}
		out := []string{title}
		for _, line := range lines {
			if runes := []rune(line); len(runes) > longest {
				line = string(runes[:longest]) + "…"
			}
			out = append(out, "  "+display.Escape(line))
		}
		return out
	}
	return slices.Concat(
		[]string{"expected: " + display.Escape(r.Expected), "got:      " + display.Escape(strings.TrimSpace(r.Got))},
		indented("what happened:", r.Datagrams), indented("the end of its output:", r.Output),
		[]string{"hint:     " + r.Hint, "again:    " + display.Escape(again)})
}
