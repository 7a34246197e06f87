package kernel

import (
	"time"

	"udprip/internal/node"
)

// setupPatience is the time that the kernel or a network manager has to finish setting up a new link.
const setupPatience = time.Second

// lastingFault finds the links that come to have a fault, and keep it.
type lastingFault struct {
	has     func(link) bool
	explain func(link) string
	// since is when each link was first seen with the fault, or the zero time once that has been told.
	since map[node.Link]time.Time
}

// update returns the links to tell of now, and whether one has just got the fault. Those
// that have it at the first call are left to CheckLinkLocal.
func (f *lastingFault) update(now time.Time, links []link) (due []link, fresh bool) {
	before := f.since
	f.since = map[node.Link]time.Time{}
	for _, l := range links {
		if !f.has(l) {
			continue
		}
		since, known := before[l.index]
		switch {
		case !known && before != nil:
			since, fresh = now, true
		case !since.IsZero() && now.Sub(since) >= setupPatience:
			since, due = time.Time{}, append(due, l)
		}
		f.since[l.index] = since
	}
	return due, fresh
}
