package lab

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"udprip/internal/fabric"
	"udprip/internal/hopcount"
	. "udprip/internal/testkit"
)

var ripv2, measured = HopCount{hopcount.RIPv2}, HopCount{hopcount.Measured}

func counting(t *testing.T, source string, h HopCount) bench {
	return open(t, source, Config{Protocol: h, Period: h.Timers.Period, Sim: &fabric.Fault{}, Seed: 1})
}

func TestWeightsAreKeptOnlyIfRIPCanCarryThemAll(t *testing.T) {
	for weight, cost := range map[string]string{"12": "14", "12.0": "14", "15": "2", "1.5": "2"} {
		path := filepath.Join(t.TempDir(), "links.txt")
		Must(t, os.WriteFile(path, []byte("a b 2\nb c "+weight+"\n"), 0o600))
		b := counting(t, path, ripv2)
		b.run("settle")
		b.run("routes a --json")
		Contains(t, b.out.String(), `"c":{"cost":`+cost+`,`)
		Equal(t, strings.Contains(b.out.String(), "every link counts as 1, for ripv2 carries only whole weights from 1 to 14, and the link from b to c has "+weight), cost == "2")
		for _, line := range []string{"weight a b 15", "weight a b 1 1.5", "at a add c 15"} {
			_, err := b.Commands().Parse(line)
			Fails(t, err, "not a whole number from 1 to 14")
		}
	}
}

func TestTheLabSaysWhenRoutersAreTooFarApart(t *testing.T) {
	for ruledOut, h := range map[int]HopCount{6: ripv2, 2: measured} {
		b := counting(t, "ring:17", h)
		b.run("settle")
		Equal(t, strings.Contains(b.out.String(), "too far"), false)
		b.run("cut r1 r17")
		b.run("settle")
		b.run("settle")
		Contains(t, b.out.String(), fmt.Sprintf("rules out %d routes, such as r1 to r17 at 16", ruledOut))
		Equal(t, strings.Count(b.out.String(), "too far"), 1)
	}
	Contains(t, counting(t, "line:16", ripv2).out.String(), "rules out 2 routes")
}

func TestATraceByTheTablesEndsWhereAPacketWould(t *testing.T) {
	b := counting(t, "line:4", ripv2)
	Fails(t, b.try("at r1 trace r4"), "ended at r1, which has no route there")
	b.run("settle")
	b.run("at r1 trace r4")
	Contains(t, b.out.String(), "r1 → r2 → r3 → r4  (3 hops, by the tables)")
	b.run("kill r4")
	Fails(t, b.try("at r1 trace r4"), "ended at r3, whose next hop r4 is not running")
	Fails(t, b.try("at r4 trace r1"), "r4 is not running")
	b.run("link r3 r2 --one-way")
	b.run("settle") // r2 still hears r3, and RIP cannot notice that r3 does not hear r2.
	Fails(t, b.try("at r1 trace r3"), "ended at r2, whose link to r3 carries nothing: r1 → r2")
}

func TestMeasuredLeavesALossyLinkOnlyForACleanWay(t *testing.T) {
	for network, want := range map[string]int{"ring:4": 3, "line:4": 1} {
		b := open(t, network, Config{Protocol: measured, Sim: &fabric.Fault{}})
		b.settled()
		b.run("link r1 r2 --loss 60%% --one-way")
		b.run("sleep 30")
		b.run("settle 600")
		Equal(t, b.costsTo("r2", "r1"), []int{want})
		b.Close()
	}
}
