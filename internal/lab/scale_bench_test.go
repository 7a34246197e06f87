package lab

import (
	"runtime"
	"testing"
	"time"

	"udprip/internal/lab/sim"
)

// BenchmarkScale compares the time from cold until settled of 1,000 simulated
// routers with that of 100.
func BenchmarkScale(b *testing.B) {
	for _, c := range []struct{ protocol, small, large string }{
		{"dv", "random:100", "random:1000"}, {"dv", "grid:10x10", "grid:40x25"}, {"lsr", "random:100", "random:1000"},
	} {
		b.Run(c.protocol+"/"+c.large, func(b *testing.B) {
			mean := func(source string, runs int) float64 {
				runtime.GC()
				begin := time.Now()
				for range runs {
					open(b, source, Config{Protocol: protocols[c.protocol], Sim: &sim.Config{}, Seed: 1}).settled()
				}
				return time.Since(begin).Seconds() / float64(runs)
			}
			for b.Loop() {
				small, large := mean(c.small, 20), mean(c.large, 1)
				b.ReportMetric(large, "s/1000")
				b.ReportMetric(large/small, "×100")
			}
		})
	}
}
