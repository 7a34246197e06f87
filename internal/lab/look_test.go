package lab

import (
	"testing"

	"udprip/internal/lab/scene"
	"udprip/internal/lab/sim"
	. "udprip/internal/testkit"
)

func TestTheFiguresCountFromTheLastChange(t *testing.T) {
	b := open(t, "ring:6", Config{Protocol: Vector{}, Sim: &sim.Config{}, Viewed: true})
	b.settled()
	for _, weight := range []int{5, 1, 5} {
		b.run("weight r1 r2 %d", weight)
		report, status := b.settled(), b.Look(-1, -1).Status
		Equal(t, status.Took, report.Took.Seconds())
		Equal(t, status.Messages > 0 && status.Messages <= report.Messages, true)
	}
}

func TestALostTraceLeavesNoPath(t *testing.T) {
	b := open(t, "ring:6", Config{Protocol: Vector{}, Sim: &sim.Config{}, Viewed: true})
	b.settled()
	b.run("cut r3 r4")
	b.run("at r3 trace r2")
	Equal(t, b.Look(-1, -1).Trace, scene.Trace{Path: []int{2, 1}, Arrived: true})
	Fails(t, b.try("at r3 trace r4"), "no answer came")
	Equal(t, b.Look(-1, -1).Trace, scene.Trace{})
}
