package main

import (
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

// settleFromCold returns the seconds and the peak megabytes of a whole simulated run.
func settleFromCold(b *testing.B, program, network, protocol string) (seconds, megabytes float64) {
	cmd := exec.Command(program, "lab", network, "--sim", "--protocol", protocol)
	cmd.Stdin = strings.NewReader("settle\n")
	begin := time.Now()
	out, err := cmd.CombinedOutput()
	Contains(b, string(out), "settled in")
	Must(b, err)
	return time.Since(begin).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

// BenchmarkSimulator runs today's simulator beside the released one.
func BenchmarkSimulator(b *testing.B) {
	for protocol, network := range map[string]string{"dv": "random:1000", "lsr": "random:500"} {
		b.Run(protocol, func(b *testing.B) {
			for b.Loop() {
				oldSeconds, oldMegabytes := settleFromCold(b, Released(b), network, protocol)
				seconds, megabytes := settleFromCold(b, binary, network, protocol)
				b.ReportMetric(seconds, "s")
				b.ReportMetric(megabytes, "MB")
				b.ReportMetric(oldSeconds/seconds, "×speed")
				b.ReportMetric(megabytes/oldMegabytes, "×memory")
			}
		})
	}
}

// BenchmarkLargestLab compares the largest networks with a smaller one and with each other.
func BenchmarkLargestLab(b *testing.B) {
	for b.Loop() {
		small, _ := settleFromCold(b, binary, "random:1000", "dv")
		large, megabytes := settleFromCold(b, binary, "random:4000", "dv")
		ring, _ := settleFromCold(b, binary, "ring:4000", "dv")
		b.ReportMetric(large, "s")
		b.ReportMetric(megabytes, "MB")
		b.ReportMetric(large/small, "×random:1000")
		b.ReportMetric(ring/large, "ring÷random")
	}
}
