package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"udprip/internal/babel"
	. "udprip/internal/testkit"
)

type contender struct {
	name  string
	start speaker
}

// contenders has ours first.
var contenders = []contender{{"ours", ourBabel}, {"babeld", babeld}, {"bird", birdBabel}}

// figures holds the samples of each contender.
type figures [3][]float64

func median(samples []float64) float64 {
	sorted := slices.Sorted(slices.Values(samples))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// report gives each contender's median, and logs the samples behind it.
func (f figures) report(b *testing.B, unit, work string) {
	for i, c := range contenders {
		b.ReportMetric(median(f[i]), fmt.Sprintf("%s/%s-%s", unit, work, c.name))
	}
	b.Logf("%s in %s: %.4g", work, unit, f)
}

func (f figures) reportTimes(b *testing.B, work string) {
	f.report(b, "s", work)
	b.ReportMetric(median(f[0])/min(median(f[1]), median(f[2])), "×faster-peer/"+work)
}

// BenchmarkBabel runs ours beside babeld and BIRD, all with their default timers.
func BenchmarkBabel(b *testing.B) {
	for _, part := range []struct {
		name string
		run  func(*testing.B)
	}{{"ring", benchmarkBabelRings}, {"table", benchmarkBabelTable}, {"restart", benchmarkBabelRestarts}} {
		b.Run(part.name, func(b *testing.B) {
			for b.Loop() {
				part.run(b)
			}
		})
	}
}

const (
	updateInterval = 4 * babel.DefaultHello
	// settlingLimit is only ever used up by a benchmark that fails.
	settlingLimit = 2 * time.Minute
	// Half of each contender's rings lose a carrier, and the others are cut silently.
	cutsOfAKind = 5
)

// benchmarkBabelRings runs all its rings at once, since they mostly wait.
func benchmarkBabelRings(b *testing.B) {
	var rings [3][]startedRing
	for i := range contenders {
		for range 2 * cutsOfAKind {
			rings[i] = append(rings[i], startedRing{dualNetwork: dualRing(b, 5)})
		}
	}
	for i, c := range contenders {
		for r := range rings[i] {
			rings[i][r].started = time.Now()
			rings[i][r].run(babelOptions{}, c.start)
		}
	}
	for _, ring := range slices.Concat(rings[:]...) {
		ring.settles(ring.aroundTheRing, settlingLimit)
	}
	time.Sleep(updateInterval) // The extra packets of a start are over.

	// This also fills each history of 16 Hellos, on which BIRD's patience depends.
	idle := idleBytes(rings)
	idle.report(b, "B/s", "idle")
	b.ReportMetric(median(idle[0])/median(idle[1]), "×babeld/idle")

	var down, silent figures
	var cuts sync.WaitGroup
	for i := range contenders {
		down[i], silent[i] = make([]float64, cutsOfAKind), make([]float64, cutsOfAKind)
	}
	for cut := range cutsOfAKind {
		for i := range contenders {
			// The cuts are spread over the Hello interval.
			phase := babel.DefaultHello * time.Duration(2*cut+1) / (2 * cutsOfAKind)
			cuts.Go(func() { silent[i][cut] = rings[i][cut].timeToRepairAt(b, phase, dualNetwork.cutSilently) })
		}
	}
	for cut := range cutsOfAKind {
		for i := range contenders {
			// The kernel reports lost carriers at most once a second, so one late report must not delay the next.
			time.Sleep(2100 * time.Millisecond)
			ring := rings[i][cutsOfAKind+cut]
			cuts.Go(func() { down[i][cut] = ring.timeToRepair(b, dualNetwork.unplug) })
		}
	}
	cuts.Wait()
	down.reportTimes(b, "link-down")
	silent.reportTimes(b, "silent-cut")
}

type startedRing struct {
	dualNetwork
	started time.Time
}

// timeToRepairAt cuts the ring at a phase of the Hello interval, counted from its start.
func (ring startedRing) timeToRepairAt(b *testing.B, phase time.Duration, cut func(dualNetwork)) float64 {
	time.Sleep(babel.DefaultHello - (time.Since(ring.started)-phase)%babel.DefaultHello)
	return ring.timeToRepair(b, cut)
}

func (network dualNetwork) timeToRepair(b *testing.B, cut func(dualNetwork)) float64 {
	Equal(b, network.wrongRoute(network.aroundTheRing), "")
	begin := time.Now()
	cut(network)
	network.settles(alongTheLine, settlingLimit)
	return time.Since(begin).Seconds()
}

// idleBytes returns what a second of Babel takes on one cable of each ring, both ways, with the IPv6 and UDP headers.
func idleBytes(rings [3][]startedRing) (perSecond figures) {
	const window = 3 * updateInterval // A whole number of rounds of Hellos, IHUs and updates.
	var counting sync.WaitGroup
	for i := range contenders {
		perSecond[i] = make([]float64, len(rings[i]))
		for r, ring := range rings[i] {
			counting.Go(func() {
				m := ring.dualNetwork[1]
				m.sh(`nft 'table ip6 idle { counter babel {}
					chain in { type filter hook input priority 0; iifname to2 udp dport %d counter name babel; }
					chain out { type filter hook output priority 0; oifname to2 udp dport %[1]d counter name babel; }; }'`, babel.Port)
				time.Sleep(window)
				_, err := fmt.Sscan(m.sh("nft list counter ip6 idle babel | grep -o 'bytes.*' | cut -d ' ' -f 2"), &perSecond[i][r])
				Must(m.t, err)
				perSecond[i][r] /= window.Seconds()
			})
		}
	}
	counting.Wait()
	return perSecond
}

// A recovery is one way to tell that the first machine of a line of three is back.
type recovery struct {
	name  string
	holds func(dualNetwork) bool
}

var recoveries = [...]recovery{
	{"from-neighbor", func(m dualNetwork) bool { return m[2].sendsBy(1, 1) }},
	{"from-all", func(m dualNetwork) bool { return m[2].sendsBy(1, 1) && m[3].sendsBy(1, 2) }},
	{"to-all", func(m dualNetwork) bool { return m[1].sendsBy(2, 2) && m[1].sendsBy(3, 2) }},
}

// benchmarkBabelRestarts restarts each contender among its own kind, and ours among each peer's.
func benchmarkBabelRestarts(b *testing.B) {
	const turns = 5
	type series struct {
		restarted, others contender
		signal            os.Signal
		lines             [turns]dualNetwork
		first             [turns]*process
		seconds           [len(recoveries)][turns]float64
	}
	var all []*series
	for _, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		for i, c := range contenders {
			all = append(all, &series{restarted: c, others: c, signal: signal})
			if i > 0 {
				all = append(all, &series{restarted: contenders[0], others: c, signal: signal})
			}
		}
	}
	eachLine := func(do func(s *series, turn int)) {
		for turn := range turns {
			for _, s := range all {
				do(s, turn)
			}
		}
	}
	eachLine(func(s *series, turn int) { s.lines[turn] = dualLine(b, 3) })
	eachLine(func(s *series, turn int) {
		s.first[turn] = s.lines[turn].run(babelOptions{}, s.restarted.start, s.others.start, s.others.start)[1]
	})
	eachLine(func(s *series, turn int) { s.lines[turn].settles(alongTheLine, settlingLimit) })
	var restarts sync.WaitGroup
	eachLine(func(s *series, turn int) {
		time.Sleep(updateInterval / time.Duration(turns*len(all))) // Spreads the turns over the time between updates.
		restarts.Go(func() {
			s.lines[turn][1].restart(s.first[turn], s.signal)
			for i, seconds := range s.lines[turn].recoveryTimes() {
				s.seconds[i][turn] = seconds
			}
		})
	})
	restarts.Wait()
	for _, s := range all {
		for i, r := range recoveries {
			name := fmt.Sprintf("%s-%s-beside-%s-%s", s.signal, s.restarted.name, s.others.name, r.name)
			b.ReportMetric(median(s.seconds[i][:]), "s/"+name)
			b.Logf("%s in s: %.3g", name, s.seconds[i])
		}
	}
}

// recoveryTimes gives the seconds until each recovery holds for good, or +Inf if it does not within two rounds of updates.
// Routes outlive a killed daemon and may go only later, so it is the last wrong moment that counts.
func (network dualNetwork) recoveryTimes() (seconds [len(recoveries)]float64) {
	for begin := time.Now(); time.Since(begin) < 2*updateInterval; {
		pause := 10*time.Millisecond + time.Since(begin)/50
		for i, r := range recoveries {
			if !r.holds(network) {
				seconds[i] = (time.Since(begin) + pause).Seconds()
			}
		}
		time.Sleep(pause)
	}
	for i, r := range recoveries {
		if !r.holds(network) {
			seconds[i] = math.Inf(1)
		}
	}
	return seconds
}
