package fabric

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// UsualDelay is the simulated time across a link without a Delay. Such a link keeps order.
const UsualDelay = time.Millisecond

const (
	never = math.MaxInt64
	// Below manyStations, time moves an instant at a time, so that a command ends at
	// the very moment that it waits for.
	manyStations = 64
	// perWorker hosts are worth waking another core for.
	perWorker = 16
)

var epoch = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// Simulator is a Network on a virtual clock. It moves in windows of the least link
// delay. Within one, no router can hear of what another does, so all that are due run
// at once, each into its worker's log. The logs are then replayed in the order of time
// and station, and only there is chance drawn. So a run is the same on any number of cores.
type Simulator struct {
	// Pace, if set, is called between windows, and may hold the run back.
	Pace func(context.Context)
	// Round, if set before anything runs, makes the routers go in lock step.
	Round time.Duration

	links  *Links
	tap    Tap
	random *rand.Rand
	now    atomic.Int64 // Since the epoch.

	seed  uint64
	large bool
	lockstep

	hosts []*host
	// due is when each host has something to do next.
	due     []int64
	running []int32
	workers []*worker
	turns   []turn

	sent, arrived int
	// The tap is shown these two again and again, so that they are not allocated.
	datagram Datagram
	changes  []Change
}

// NewSimulator returns a network in which nothing runs.
func NewSimulator(links *Links, tap Tap, seed uint64) *Simulator {
	s := &Simulator{links: links, tap: tap, seed: seed, large: len(links.addrs) >= manyStations}
	for range runtime.GOMAXPROCS(0) {
		s.workers = append(s.workers, new(worker))
	}
	s.Reset()
	return s
}

// Reset forgets every router and datagram, and puts time and chance back to their start.
func (s *Simulator) Reset() {
	s.random, s.lockstep = rand.New(rand.NewPCG(s.seed, 0)), lockstep{}
	s.hosts, s.due, s.sent, s.arrived = nil, nil, 0, 0
	s.now.Store(0)
	s.addHosts()
}

// addHosts catches up with the stations of the Links.
func (s *Simulator) addHosts() {
	for station := len(s.hosts); station < len(s.links.addrs); station++ {
		s.hosts, s.due = append(s.hosts, &host{sim: s, station: station, deadline: never}), append(s.due, never)
	}
}

// ShowArrivals sets the tap's Arrived. With nil, arrivals cost nothing.
func (s *Simulator) ShowArrivals(arrived func(*Datagram)) { s.tap.Arrived = arrived }

// Now implements node.Clock. It alone may be called from any goroutine.
func (s *Simulator) Now() time.Time { return epoch.Add(time.Duration(s.now.Load())) }

// Busy reports whether a datagram is on its way.
func (s *Simulator) Busy() bool { return s.sent > s.arrived }

// Wait implements node.Clock.
func (s *Simulator) Wait(ctx context.Context, limit time.Duration, done func() bool) bool {
	return s.run(ctx, limit, s.window(), done)
}

// Step runs until a datagram leaves or arrives, for at most limit.
func (s *Simulator) Step(ctx context.Context, limit time.Duration) {
	traffic := s.sent + s.arrived
	s.run(ctx, limit, 1, func() bool { return s.sent+s.arrived != traffic })
}

// window is a time in which no datagram can cross a link.
func (s *Simulator) window() time.Duration {
	if !s.large {
		return 1
	}
	least := func(f Fault) time.Duration {
		if f.Delay == 0 {
			return UsualDelay
		}
		return f.leastDelay()
	}
	window := least(s.links.usual)
	for _, fault := range *s.links.faults.Load() {
		window = min(window, least(fault))
	}
	return window
}

func (s *Simulator) run(ctx context.Context, limit, window time.Duration, done func() bool) bool {
	end := s.now.Load() + int64(limit)
	for done == nil || !done() {
		if s.Pace != nil {
			s.Pace(ctx)
		}
		if ctx.Err() != nil {
			return false
		}
		first := int64(never)
		for _, due := range s.due {
			first = min(first, due)
		}
		if next := s.nextRound(); next < first && next <= end {
			s.beginRound(next)
			continue
		}
		if first > end {
			s.now.Store(end)
			return false
		}
		s.runUntil(min(first+int64(window)-1, end, s.nextRound()))
		s.replay()
	}
	return true
}

// runUntil lets every host do what is due up to and at last.
func (s *Simulator) runUntil(last int64) {
	s.running = s.running[:0]
	for station, due := range s.due {
		if due <= last {
			s.running = append(s.running, int32(station))
		}
	}
	var taken atomic.Int32
	work := func(w *worker) {
		for i := int(taken.Add(1)) - 1; i < len(s.running); i = int(taken.Add(1)) - 1 {
			s.hosts[s.running[i]].runUntil(w, last)
		}
	}
	var others sync.WaitGroup
	for _, w := range s.workers[1:max(1, min(len(s.workers), len(s.running)/perWorker))] {
		others.Go(func() { work(w) })
	}
	work(s.workers[0])
	others.Wait()
}
