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
	// settlingLimit is only ever used up by a benchmark that fails.
	settlingLimit = 2 * time.Minute
	// Half of each contender's rings lose a carrier, and the others are cut silently.
	cutsOfAKind = 6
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
	time.Sleep(4 * babel.DefaultHello) // The extra packets of a start are over.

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
			cuts.Go(func() { silent[i][cut] = rings[i][cut].repairTime(b, phase, dualNetwork.cutSilently) })
		}
	}
	for cut := range cutsOfAKind {
		for i := range contenders {
			time.Sleep(1100 * time.Millisecond) // The kernel reports the loss of a carrier at most once a second.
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

// repairTime cuts the ring at a phase of the Hello interval, counted from its start.
func (ring startedRing) repairTime(b *testing.B, phase time.Duration, cut func(dualNetwork)) float64 {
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
	const window = 12 * babel.DefaultHello // A whole number of rounds of Hellos, IHUs and updates.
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

// restartWindow is longer than the 16 s between full updates, and the 40 s for which babeld ignores a request for one.
const restartWindow = 45 * time.Second

// benchmarkBabelRestarts restarts the first machine of lines of three.
func benchmarkBabelRestarts(b *testing.B) {
	const turns = 5
	type series struct {
		name             string
		signal           os.Signal
		lines            [turns]dualNetwork
		first            [turns]*process
		reached, reaches [turns]float64
	}
	var all []*series
	ours, peers := contenders[0], contenders[1:]
	pairs := [][2]contender{{ours, ours}}
	for _, peer := range peers {
		pairs = append(pairs, [2]contender{peer, peer}, [2]contender{ours, peer})
	}
	for _, pair := range pairs {
		for _, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGKILL} {
			s := &series{name: fmt.Sprintf("%s-%s-beside-%s", signal, pair[0].name, pair[1].name), signal: signal}
			for turn := range turns {
				s.lines[turn] = dualLine(b, 3)
			}
			for turn, network := range s.lines {
				s.first[turn] = network.run(babelOptions{}, pair[0].start, pair[1].start, pair[1].start)[1]
			}
			all = append(all, s)
		}
	}
	for _, s := range all {
		for _, network := range s.lines {
			network.settles(alongTheLine, settlingLimit)
		}
	}
	time.Sleep(4 * babel.DefaultHello)
	var restarts sync.WaitGroup
	for turn := range turns {
		for _, s := range all {
			time.Sleep(4 * babel.DefaultHello / time.Duration(turns*len(all))) // Spread over the interval of full updates.
			restarts.Go(func() { s.reached[turn], s.reaches[turn] = s.lines[turn].restartTimes(s.first[turn], s.signal) })
		}
	}
	restarts.Wait()
	for _, s := range all {
		b.ReportMetric(median(s.reached[:]), "s/"+s.name+"-is-reached")
		b.ReportMetric(median(s.reaches[:]), "s/"+s.name+"-reaches")
		b.Logf("%s is reached after %.3g s, and reaches the others after %.3g s", s.name, s.reached, s.reaches)
	}
}

// restartTimes gives the seconds from the new start until the routes to the first machine, and those from it, are right
// for good. Routes outlive a killed daemon and may go only later, so it is the last wrong moment that counts.
// What is still wrong at the end of the window takes +Inf.
func (network dualNetwork) restartTimes(p *process, signal os.Signal) (reached, reaches float64) {
	first := network[1]
	first.restart(p, signal)
	begin := time.Now()
	var isReached, doesReach bool
	for time.Since(begin) < restartWindow {
		isReached = network[2].sendsBy(1, 1) && network[3].sendsBy(1, 2)
		doesReach = first.sendsBy(2, 2) && first.sendsBy(3, 2)
		time.Sleep(min(10*time.Millisecond+time.Since(begin)/50, 200*time.Millisecond))
		if !isReached {
			reached = time.Since(begin).Seconds()
		}
		if !doesReach {
			reaches = time.Since(begin).Seconds()
		}
	}
	if !isReached {
		reached = math.Inf(1)
	}
	if !doesReach {
		reaches = math.Inf(1)
	}
	return reached, reaches
}
