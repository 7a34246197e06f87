package rip

import "slices"

// serials are the parts first to last of a stream. They count from 1.
type serials struct{ first, last uint32 }

// arrivals tells which parts of a stream have come.
type arrivals struct {
	highest uint32
	missing []serials // Sorted.
}

// note takes in a run of parts, which may be empty. It reports whether any was
// still missing, and whether the run shows that others are.
func (a *arrivals) note(run serials) (fresh, gap bool) {
	if run.first == a.highest+1 && run.last >= run.first {
		a.highest = run.last
		return true, false
	}
	if run.last > a.highest {
		gap = run.first > a.highest+1
		a.missing, a.highest = append(a.missing, serials{a.highest + 1, run.last}), run.last
	}
	for i := len(a.missing) - 1; i >= 0 && run.first <= run.last; i-- {
		hole := a.missing[i]
		if hole.last < run.first || hole.first > run.last {
			continue
		}
		fresh, a.missing = true, slices.Delete(a.missing, i, i+1)
		if hole.last > run.last {
			a.missing = slices.Insert(a.missing, i, serials{run.last + 1, hole.last})
		}
		if hole.first < run.first {
			a.missing = slices.Insert(a.missing, i, serials{hole.first, run.first - 1})
		}
	}
	// Taking a part for missing costs only its repair.
	if len(a.missing) > maxGaps {
		a.missing[maxGaps-1].last = a.missing[len(a.missing)-1].last
		a.missing = a.missing[:maxGaps]
	}
	return fresh, gap
}

// complete is the serial up to which nothing is missing.
func (a *arrivals) complete() uint32 {
	if len(a.missing) > 0 {
		return a.missing[0].first - 1
	}
	return a.highest
}

func (a *arrivals) forget() {
	if a.highest > 0 {
		a.missing = append(a.missing[:0], serials{1, a.highest})
	}
}
