package fabric

import (
	"cmp"
	"slices"

	"udprip/internal/node"
)

// worker logs what the hosts that it runs give within one window.
type worker struct {
	turns   []turn
	sent    []departure
	changes []loggedChange
	hops    []int32      // Of all changes.
	causes  []node.Cause // Each stands for a run of changes.
	events  []node.Event
	// arrivals are logged only for a tap that wants them.
	arrivals []loggedArrival
	// closed is how much of the log belongs to turns.
	closed marks

	arrived int
	latest  int64    // The time of its last turn.
	last    stored   // The datagram that it stored last.
	_       [64]byte // Keeps two workers off one cache line.
}

// turn is what one host gave at one moment.
type turn struct {
	at         int64
	station    int32
	order      int32 // Among its worker's turns.
	worker     *worker
	begin, end marks
}

type marks struct{ sent, changes, hops, events, arrivals int32 }

type loggedArrival struct {
	arrival
	lost bool
}

type departure struct {
	to int
	stored
}

type loggedChange struct {
	cost       node.Cost
	dest, peer int16
	hops       int32 // Its hops end at this index.
	cause      int32 // An index into causes.
}

func (w *worker) send(to int, data []byte) {
	w.sent = append(w.sent, departure{to, w.last.store(data)})
}

// change takes one whose Via is the worker's hops, with its own appended.
func (w *worker) change(c Change) {
	if c.Dest == Nobody {
		return
	}
	if len(w.causes) == 0 || w.causes[len(w.causes)-1] != c.Cause {
		w.causes = append(w.causes, c.Cause)
	}
	w.hops = c.Via
	w.changes = append(w.changes, loggedChange{c.Cost, int16(c.Dest), int16(c.Peer), int32(len(w.hops)), int32(len(w.causes) - 1)})
}

func (w *worker) endTurn(at int64, station int) {
	w.latest = max(w.latest, at)
	end := marks{int32(len(w.sent)), int32(len(w.changes)), int32(len(w.hops)), int32(len(w.events)), int32(len(w.arrivals))}
	if end != w.closed {
		w.turns = append(w.turns, turn{at, int32(station), int32(len(w.turns)), w, w.closed, end})
		w.closed = end
	}
}

func (w *worker) reset() {
	clear(w.sent)
	clear(w.events)
	*w = worker{turns: w.turns[:0], sent: w.sent[:0], changes: w.changes[:0], hops: w.hops[:0], causes: w.causes[:0], events: w.events[:0], last: w.last}
}

// replay shows the tap what the workers have logged, and sends the datagrams on their way.
func (s *Simulator) replay() {
	s.turns = s.turns[:0]
	latest := s.now.Load()
	for _, w := range s.workers {
		s.turns, latest = append(s.turns, w.turns...), max(latest, w.latest)
		s.arrived += w.arrived
	}
	slices.SortFunc(s.turns, func(a, b turn) int {
		if a.at != b.at {
			return cmp.Compare(a.at, b.at)
		}
		return cmp.Or(int(a.station-b.station), int(a.order-b.order))
	})
	for i := range s.turns {
		s.now.Store(s.turns[i].at)
		s.replayTurn(&s.turns[i])
	}
	s.now.Store(latest)
	for _, w := range s.workers {
		w.reset()
	}
}

func (s *Simulator) replayTurn(t *turn) {
	w, station, hops := t.worker, int(t.station), t.begin.hops
	for _, a := range w.arrivals[t.begin.arrivals:t.end.arrivals] {
		s.datagram = Datagram{From: a.from, To: station, Data: a.data(), Lost: a.lost}
		s.tap.Arrived(&s.datagram)
		a.release()
	}
	s.changes = s.changes[:0]
	for _, c := range w.changes[t.begin.changes:t.end.changes] {
		s.changes = append(s.changes, Change{station, int(c.dest), c.cost, w.hops[hops:c.hops], w.causes[c.cause], int(c.peer)})
		hops = c.hops
	}
	if len(s.changes) > 0 {
		s.tap.Changed(s.changes)
	}
	for _, e := range w.events[t.begin.events:t.end.events] {
		s.tap.Notify(station, e)
	}
	for _, leaving := range w.sent[t.begin.sent:t.end.sent] {
		d := &s.datagram
		*d = Datagram{From: station, To: leaving.to, Data: leaving.data(), Lost: true}
		if d.To != Nobody {
			d.Delay, d.Lost = s.links.Fault(d.From, d.To).fate(s.random)
		}
		if !d.Lost {
			d.Delay = cmp.Or(d.Delay, UsualDelay)
			s.hosts[d.To].expect(arrival{t.at + int64(d.Delay), station, leaving.stored})
			s.sent++
		}
		s.tap.Sent(d)
		if d.Lost {
			leaving.release()
		}
	}
}
