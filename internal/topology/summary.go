package topology

import (
	"cmp"
	"fmt"
	"strings"

	"udprip/internal/display"
)

// skipf adds to the summary's list of what was not read, as in `the column "id"`.
func (b *builder) skipf(format string, args ...any) {
	b.skipped = append(b.skipped, fmt.Sprintf(format, args...))
}

// summary is the line of log that says what was understood.
func (b *builder) summary(title string) string {
	line := fmt.Sprintf("%s: read as %s: %s", b.source, title, b.size())
	if parts := b.parts(); parts > 1 {
		line += fmt.Sprintf(" in %d separate parts", parts)
	}
	line += "; " + cmp.Or(b.weights, "no weights, so each is 1")
	if len(b.skipped) > 0 {
		line += "; skipped " + strings.Join(b.skipped, ", ")
	}
	return line
}

func (b *builder) size() string {
	links := 0
	for _, a := range b.arcs {
		if a.from < a.to || b.arc(a.to, a.from) == nil {
			links++
		}
	}
	return display.Count(len(b.routers), "router") + " and " + display.Count(links, "link")
}

// parts counts the groups of routers that links join.
func (b *builder) parts() int {
	leaders := make([]int, len(b.routers))
	for i := range leaders {
		leaders[i] = i
	}
	leader := func(i int) int {
		for leaders[i] != i {
			leaders[i] = leaders[leaders[i]]
			i = leaders[i]
		}
		return i
	}
	parts := len(leaders)
	for _, a := range b.arcs {
		if from, to := leader(a.from), leader(a.to); from != to {
			leaders[from] = to
			parts--
		}
	}
	return parts
}

// isSound is false for the debris that the wrong format makes of a file.
func (b *builder) isSound() bool { return b.parallels == 0 && b.selfLoops == 0 && b.parts() == 1 }

// equals reports whether two readings give the same network.
func (b *builder) equals(other *builder) bool {
	if len(b.routers) != len(other.routers) || len(b.arcs) != len(other.arcs) {
		return false
	}
	for _, a := range b.arcs {
		from, hasFrom := other.index[b.routers[a.from].Name]
		to, hasTo := other.index[b.routers[a.to].Name]
		if twin := other.arc(from, to); !hasFrom || !hasTo || twin == nil || twin.weight != a.weight {
			return false
		}
	}
	return true
}

// isSymmetric reports whether the file states every link at both its ends.
func (b *builder) isSymmetric() bool {
	for _, a := range b.arcs {
		if a.implied {
			return false
		}
	}
	return true
}
