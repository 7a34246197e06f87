package check

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"udprip/internal/display"
)

// journal is what happened in a trial.
type journal struct {
	all, mattering []entry
}

type entry struct {
	at        time.Time
	who, text string
}

func (j *journal) record(e entry, matters bool) {
	const most, longest = 2000, 4096
	if len(e.text) > longest {
		e.text = e.text[:longest] + "…"
	}
	if len(j.all) == 2*most {
		j.all = slices.Delete(j.all, 0, most)
	}
	j.all = append(j.all, e)
	if matters {
		j.mattering = append(j.mattering, e)
	}
}

func (e entry) line(began time.Time) string {
	return fmt.Sprintf("%6.2f s  %s  %s", e.at.Sub(began).Seconds(), e.who, display.Escape(e.text))
}

// evidence is the last that we did, and the last that a witness received.
func (j *journal) evidence(began time.Time, witness *peer) (lines []string) {
	const most = 4
	entries := slices.Clone(j.mattering[max(0, len(j.mattering)-most):])
	switch {
	case witness != nil && len(witness.routed) > 0:
		entries = append(entries, witness.describe(witness.routed[len(witness.routed)-1]))
	case witness != nil && witness.updates > 0:
		entries = append(entries, witness.describe(witness.update))
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return a.at.Compare(b.at) })
	for _, e := range entries {
		lines = append(lines, e.line(began))
	}
	return lines
}

// keep writes the whole journal and the output, as text.
func (t *trial) keep() error {
	var datagrams, output strings.Builder
	for _, e := range t.all {
		datagrams.WriteString(e.line(t.began) + "\n")
	}
	for _, r := range t.routers {
		for line := range strings.Lines(r.All.String()) {
			output.WriteString(display.Escape(strings.TrimSuffix(line, "\n")) + "\n")
		}
	}
	name := filepath.Join(t.Keep, strings.TrimSuffix(t.result.ID+"."+t.field, "."))
	return errors.Join(os.MkdirAll(t.Keep, 0o777),
		os.WriteFile(name+".datagrams.txt", []byte(datagrams.String()), 0o666), os.WriteFile(name+".output.txt", []byte(output.String()), 0o666))
}
