package page

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/lab"
)

const (
	// recordingSize bounds the JSON of an export, and mostMoments what its slider has to reach.
	recordingSize = 5 << 20
	mostMoments   = 1000
	// changesKept is how many of the latest route changes each moment lists.
	changesKept = 40
)

// recording is a run, as recording.js reads it. Most parts of a view stay the same from
// one moment to the next, so each is stored once, and named by its index in Parts.
type recording struct {
	Parts   []json.RawMessage `json:"parts"`
	Moments []moment          `json:"moments"`
	// Opened is by the ID of a datagram.
	Opened map[int]int `json:"opened"`
	// Note says what was left out.
	Note string `json:"note"`

	indexes map[string]int
	size    int
	// latest is the last moment without its clock, to tell whether the next shows anything new.
	latest string
}

type moment struct {
	View    map[string]int `json:"view"`
	Changes []int          `json:"changes"`
	Routers []routerMoment `json:"routers"`
	Chapter int            `json:"chapter"`
}

type routerMoment struct {
	Table     int   `json:"table"`
	Neighbors int   `json:"neighbors"`
	Sheets    int   `json:"sheets"`
	Why       []int `json:"why"`
}

// sieve says which moments a recording keeps: all milestones, and every stride-th of the
// others that are of the least interest or more.
type sieve struct {
	least  lab.Interest
	stride int
}

// record replays the run. While that is too large, it replays it again through a coarser
// sieve. It needs the lab's turn.
func (p *Page) record(ctx context.Context) (*recording, error) {
	for s := (sieve{lab.Routine, 1}); ; {
		r, seen, fitted, err := p.recordThrough(ctx, s)
		switch {
		case err != nil:
			return nil, err
		case fitted < seen && s.least == lab.Routine:
			s.least = lab.RoutesChanged
		case fitted < seen && s.stride < seen:
			s.stride *= 1 + seen/fitted
		default:
			r.add(p) // However it was thinned, it ends with the present.
			r.Note = omissions(s, fitted < seen, r.Moments)
			return r, nil
		}
	}
}

// recordThrough also counts the moments of interest, and those that came before the recording was full.
func (p *Page) recordThrough(ctx context.Context, s sieve) (r *recording, seen, fitted int, err error) {
	r = &recording{Opened: map[int]int{}, indexes: map[string]int{}}
	err = p.lab.Replay(ctx, func(interest lab.Interest) {
		if interest < s.least {
			return
		}
		seen++
		if r.isFull() || ctx.Err() != nil {
			return
		}
		fitted = seen
		if interest == lab.Milestone || seen%s.stride == 0 {
			r.add(p)
		}
	})
	return r, seen, fitted, cmp.Or(err, ctx.Err())
}

func omissions(s sieve, cut bool, kept []moment) string {
	var notes []string
	switch {
	case cut:
		notes = append(notes, fmt.Sprintf("The run is too long, and is cut: it jumps to its end after %s.", display.Count(len(kept)-1, "moment")))
	case s.stride > 1:
		notes = append(notes, fmt.Sprintf("The run is long, and is thinned to 1 in %d of the moments in which a route changed.", s.stride))
	case s.least > lab.Routine:
		notes = append(notes, "The run is long, and is thinned to the moments in which a route changed.")
	}
	if kept[len(kept)-1].Routers[0].Why == nil {
		notes = append(notes, "The network is large, so routes are not explained.")
	}
	return strings.Join(notes, " ")
}

func (r *recording) isFull() bool { return r.size > recordingSize || len(r.Moments) >= mostMoments }

func (r *recording) store(part json.RawMessage) int {
	index, known := r.indexes[string(part)]
	if !known {
		index = len(r.Parts)
		r.indexes[string(part)], r.Parts = index, append(r.Parts, part)
		r.size += len(part)
	}
	return index
}

// add keeps the present moment, unless only the clock tells it from the one before.
func (r *recording) add(p *Page) {
	s := p.lab.Snapshot()
	s.Story.CanGoBack = false // The recording has its own way back.
	m := moment{View: map[string]int{}, Changes: []int{}, Chapter: s.Chapter}
	parts := p.frameOf(s.View)
	parts["silences"] = marshal(s.Silences)
	status := parts["status"]
	delete(parts, "status")
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		m.View[name] = r.store(parts[name])
	}
	for _, change := range s.Changes[:min(changesKept, len(s.Changes))] {
		m.Changes = append(m.Changes, r.store(marshal(change)))
	}
	for i, router := range s.Routers {
		stored := routerMoment{Table: r.store(marshal(s.Tables[i])), Neighbors: r.store(marshal(router.Neighbors)), Sheets: r.store(marshal(router.Sheets))}
		for _, why := range router.Why {
			stored.Why = append(stored.Why, r.store(marshal(why)))
		}
		m.Routers = append(m.Routers, stored)
	}
	text := string(marshal(m))
	m.View["status"] = r.store(status)
	if text == r.latest {
		r.Moments[len(r.Moments)-1] = m
		return
	}
	r.latest, r.Moments = text, append(r.Moments, m)
	r.size += len(text)
	for _, d := range s.Datagrams {
		if _, stored := r.Opened[d.ID]; !stored {
			r.open(p.lab, d.ID)
		}
	}
}

func (r *recording) open(l *lab.Lab, id int) {
	const perEntry = len(`"123456":12345,`)
	opened, kept := l.Open(id)
	if kept {
		r.Opened[id] = r.store(marshal(opened))
		r.size += perEntry
	}
}
