//go:build unix

package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "udprip/internal/testkit"
	"udprip/internal/words"
)

func TestBabelInTheLabRefusesWhatItCannotDo(t *testing.T) {
	t.Parallel()
	refused(t, 2, "--protocol babel needs --sim", "lab", "--protocol", "babel")
	refused(t, 2, "--protocol babel needs --sim", "lab", "--protocol", "Babel")
	refused(t, 2, "babel always has port 6696", "lab", "--sim", "--protocol", "babel", "--port", 7000)
	refused(t, 2, "babel needs a period from", "lab", "--sim", "--protocol", "babel", "--period", 200)
	hub := script(t, "", "star:1030", "--sim", "--protocol", "babel")
	Equal(t, hub.log.String(), "router: cannot start the lab: r1: a router has at most 1024 neighbors\n")
}

func TestCompareLeavesBabelOutOfWhatOnlyTheOthersCanDo(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		lines    string
		period   int
		log      string
		hasBabel bool
		exitCode int
	}{
		{"settle\nat r1 trace r3", 1, "", true, 0},
		{"settle\nat r1 send r3 hi", 1, "babel: left out, for it cannot follow this script", false, 0},
		{"weight r1 r2 70000", 1, "from 1 to 65534", false, 0},
		{"settle", 200, "babel: left out: babel needs a period", false, 0},
		{"settle 0.1", 1, "babel: r1 to r2: has none", true, 0},
		{"cut r1 r9", 1, "babel: ", true, 1},
	} {
		p := script(t, c.lines, "line:3", "--sim", "--compare", "--period", c.period)
		Contains(t, p.log.String(), c.log)
		Contains(t, p.out.String(), "link state")
		Equal(t, strings.Contains(p.out.String(), "babel"), c.hasBabel)
		Equal(t, p.exitCode(), c.exitCode)
	}
}

func TestTsharkReadsTheLabsBabel(t *testing.T) {
	t.Parallel()
	_, missing := exec.LookPath("tshark")
	Need(t, missing == nil, "tshark")
	path := filepath.Join(t.TempDir(), "run.pcapng")
	lines := "capture " + words.Quote(path) + "\nsettle\ncut r1 r2\nsettle\nat r3 del r4\nsleep 20"
	Equal(t, script(t, lines, "ring:4", "--sim", "--protocol", "babel").exitCode(), 0)
	out, err := exec.Command("tshark", "-r", path, "-N", "n").Output()
	Must(t, err)
	Contains(t, string(out), "r1 → r2", " hello", " ihu", " update", " mh-request", " ack-req")
	Equal(t, strings.Count(string(out), " Babel "), 2*strings.Count(string(out), "\n")) // The protocol, and the start of the summary.
	Equal(t, strings.Contains(string(out), "Malformed"), false)
}
