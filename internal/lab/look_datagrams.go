package lab

import (
	"cmp"
	"slices"
	"time"

	"udprip/internal/fabric"
)

const (
	// mostHeld bounds the bytes of datagrams that are kept to be opened.
	mostHeld = 8 << 20
	// mostShown bounds the datagrams in one view.
	mostShown = 400
	// mostWithKinds is the largest network in which every datagram on show is read for its kind.
	mostWithKinds = 64
)

// flight is a datagram that was sent over a link with a delay.
type flight struct {
	id, from, to, round int
	sent, arrives       time.Time
	lost                bool
	data                []byte
	kind                string // Read when it is first shown.
}

// keepFlight needs the lock, as all but Open in this file do.
func (l *Lab) keepFlight(d *fabric.Datagram) {
	delay := d.Delay
	if d.Lost && d.To != fabric.Nobody {
		delay = cmp.Or(delay, l.Delay()) // It is shown for as long as its way would have taken.
	}
	if delay == 0 {
		return
	}
	j, now := &l.journal, l.network.Now()
	j.flown++
	j.held += len(d.Data)
	j.flights = keepLatest(j.flights, flight{
		id: j.flown, from: d.From, to: d.To, round: l.round, sent: now, arrives: now.Add(delay), lost: d.Lost, data: slices.Clone(d.Data),
	})
	// Data must go before its flight does, or held would go on counting it.
	j.oldestHeld = max(j.oldestHeld, j.flights[0].id)
	for j.held > mostHeld || j.flown-j.oldestHeld >= journalSize {
		oldest := j.flight(j.oldestHeld)
		j.held -= len(oldest.data)
		oldest.data = nil
		j.oldestHeld++
	}
}

// flight returns nil for one that is forgotten. IDs count up without gaps.
func (j *journal) flight(id int) *flight {
	if len(j.flights) == 0 || id < j.flights[0].id || id > j.flown {
		return nil
	}
	return &j.flights[id-j.flights[0].id]
}

func (f *flight) at(now time.Time) Flight {
	return Flight{ID: f.id, From: f.from, To: f.to, Progress: min(1, float64(now.Sub(f.sent))/float64(f.arrives.Sub(f.sent)))}
}

// latestFlights starts with the newest.
func (l *Lab) latestFlights(wanted func(*flight) bool) (list []*flight) {
	for i := len(l.journal.flights) - 1; i >= 0 && len(list) < mostShown; i-- {
		if f := &l.journal.flights[i]; wanted(f) {
			list = append(list, f)
		}
	}
	return list
}

func (l *Lab) flights(now time.Time) []Flight {
	list := []Flight{}
	for _, f := range l.latestFlights(func(f *flight) bool { return !f.lost && f.arrives.After(now) }) {
		list = append(list, f.at(now))
	}
	return list
}

// datagrams keeps a round's on show until the next round or change, since a round passes in an instant.
func (l *Lab) datagrams(now time.Time) []Datagram {
	ofThisRound := func(f *flight) bool {
		return l.config.Rounds && f.round == l.round && !f.sent.Before(l.journal.episode.disturbed)
	}
	list := []Datagram{}
	for _, f := range l.latestFlights(func(f *flight) bool { return f.arrives.After(now) || ofThisRound(f) }) {
		if f.kind == "" && f.data != nil && len(l.members) <= mostWithKinds {
			f.kind = l.openDatagram(f.from, f.to, f.data).Kind
		}
		doomed := !l.carries(f.from, f.to) || l.members[f.to].state == Killed
		list = append(list, Datagram{Flight: f.at(now), Kind: f.kind, Lost: f.lost || doomed})
	}
	return list
}

// Open tells what a Datagram holds, unless it is too old. It may be called at any time.
func (l *Lab) Open(id int) (_ Opened, kept bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	f := l.journal.flight(id)
	if f == nil || f.data == nil {
		return Opened{}, false
	}
	return l.openDatagram(f.from, f.to, f.data), true
}
