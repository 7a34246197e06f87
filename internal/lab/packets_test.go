package lab

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"udprip/internal/fabric"
	. "udprip/internal/testkit"
)

func writeTopology(t *testing.T, links string) string {
	path := filepath.Join(t.TempDir(), "links.txt")
	Must(t, os.WriteFile(path, []byte(links), 0o600))
	return path
}

// linesWith counts the printed lines that have all the parts.
func (b bench) linesWith(parts ...string) (count int) {
	b.out.mu.Lock()
	defer b.out.mu.Unlock()
	for _, line := range b.out.lines {
		has := true
		for _, part := range parts {
			has = has && strings.Contains(line, part)
		}
		if has {
			count++
		}
	}
	return count
}

// Seventy routers run in windows and on several cores, so one judges many datagrams before any is shown.
func TestAnLSAIsNewOnceAtEveryOtherRouter(t *testing.T) {
	b := open(t, "random:70", Config{Protocol: LinkState{}, Sim: &fabric.Fault{Loss: 0.1, Delay: 5 * time.Millisecond}})
	defer b.Close()
	b.run("watch packets")
	b.run("settle")
	b.run("kill r5")
	b.run("sleep 0.2")
	b.run("start r5")
	b.run("settle")
	b.run("back 3")
	b.run("sleep 0.5")
	stored := map[string]bool{}
	for _, line := range b.out.lines {
		var from, to, event, kind, origin, seq string
		var at float64
		if strings.HasPrefix(line, "> kill") {
			clear(stored)
			stored["restarted"] = true
		}
		_, _ = fmt.Sscanf(line, "%f %s → %s %s %s %s %s", &at, &from, &to, &event, &kind, &origin, &seq)
		if event != "arrived" {
			continue
		}
		key, fresh := to+origin+seq, strings.HasSuffix(line, "(new)")
		switch {
		case strings.HasSuffix(line, ")") != (kind == "LSA" || kind == "ack:"), kind == "ack:" && fresh, kind == "LSA" && strings.HasSuffix(line, "acknowledged)"):
			t.Fatal("the verdict is another datagram's:", line)
		case stored["restarted"]:
		case fresh && stored[key], strings.HasSuffix(line, "(duplicate)") && !stored[key] && to != origin:
			t.Fatal("the verdict is wrong:", line)
		}
		stored[key] = stored[key] || fresh
	}
	Equal(t, b.linesWith("(new)") >= 70*69, true)
	Equal(t, min(b.linesWith("(duplicate)"), b.linesWith("(acknowledged)"), b.linesWith(" lost ")) > 0, true)
}

func TestAStepIsShortUnlessItIsWatched(t *testing.T) {
	b := open(t, "grid:4x4", Config{Protocol: Vector{Plain: true}, Sim: &fabric.Fault{}})
	defer b.Close()
	b.run("step")
	Equal(t, b.linesWith("→"), mostPerStep)
	Equal(t, b.linesWith("route to"), mostPerStep)
	Contains(t, b.out.String(), "more datagrams and", "more route changes")
	short := b.out.lines[len(b.out.lines)-1]

	b.run("back")
	b.run("watch packets")
	b.out.reset()
	b.run("step")
	Contains(t, short, fmt.Sprintf("and %d more datagrams and %d more route", b.linesWith("→")-mostPerStep, b.linesWith("route to")-mostPerStep))
	Equal(t, b.linesWith("→", "arrived"), 48)
}

func TestAStepSaysWhenNothingHappens(t *testing.T) {
	b := simulatedLine(t, Vector{})
	for _, command := range []string{"kill r1", "kill r2", "kill r3", "step", "step"} {
		b.run("%s", command)
	}
	Contains(t, b.out.String(), "r1 → r2  lost", "no datagram left or arrived in 10.00 s")
}

func TestWatchPacketsAndARouterOfThatName(t *testing.T) {
	for _, c := range []struct {
		links, command    string
		datagrams, routes int
	}{
		{"A B\nB C\n", "watch packets", 4, 2},
		{"A B\nB C\n", "watch packets C", 2, 1},
		{"A B\nB C\n", "watch", 0, 2},
		{"A B\nB C\n", "watch off", 0, 0},
		{"A B\nB packets\n", "watch packets", 0, 1},
		{"A B\nB packets\n", "watch --packets", 4, 2},
		{"A B\nB packets\n", "watch --packets packets", 2, 1},
	} {
		b := open(t, writeTopology(t, c.links), Config{Protocol: Vector{Plain: true}, Sim: &fabric.Fault{}})
		b.run("watch --packets")
		b.run("%s", c.command)
		b.run("sleep 0.001")
		Equal(t, fmt.Sprint(c.command, b.linesWith("→"), b.linesWith("route to")), fmt.Sprint(c.command, c.datagrams, c.routes))
		b.Close()
	}
}

func TestSocketsShowDeparturesAndVerdicts(t *testing.T) {
	b := open(t, "line:2", Config{Protocol: LinkState{}, Port: FreePort(t)})
	defer b.Close()
	b.settled()
	b.run("watch packets")
	b.run("weight r1 r2 7")
	Eventually(t, "an LSA and its ack", func() bool {
		return min(b.linesWith("r1 → r2  sent", "LSA r1", "r2 7"), b.linesWith("r1 → r2  arrived", "r2 7 (new)"), b.linesWith("r2 → r1", "(acknowledged)")) > 0
	})
}
