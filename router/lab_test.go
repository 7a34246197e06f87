//go:build unix

package main

import (
	"fmt"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// script runs a lab to the end of its input.
func script(t testing.TB, lines string, args ...any) *process {
	p := start(t, append([]any{"lab"}, args...)...).say(lines)
	p.in.Close()
	p.exitCode()
	return p
}

func TestTheSeedFixesEveryByte(t *testing.T) {
	t.Parallel()
	run := func(seed int) string {
		const lines = "watch\nsettle\nkill r3\nweight r1 r9 2\nsettle --json\nat r1 trace r20\nat r1 stats\nroutes"
		p := script(t, lines, "random:20", "--sim", "--loss", "10%", "--delay", "20ms", "--seed", seed)
		return p.out.String() + p.log.String()
	}
	first := run(7)
	Contains(t, first, `"settled":true`)
	Equal(t, run(7), first)
	Equal(t, run(8) == first, false)
}

func TestALabInAPipeExitsWithItsOutcome(t *testing.T) {
	t.Parallel()
	good := script(t, "settle\nkill r3\nsettle\nroutes --json", "line:3", "--sim")
	Contains(t, good.out.String(), `{"r1":{"r2":{"cost":1,"via":["r2"]}},"r2":{"r1":{"cost":1,"via":["r1"]}}}`+"\n")
	Equal(t, good.exitCode(), 0)
	Equal(t, script(t, "cut r1 r9\nsettle", "line:3", "--sim").exitCode(), 1)
	late := script(t, "settle\ncut r1 r2\nsettle 1 --json", "line:3", "--sim")
	Contains(t, late.out.String(), `{"settled":false,"seconds":1,`)
	Contains(t, late.log.String(), "r1 to r3: has cost 2 via r2; should have none")
	Equal(t, late.exitCode(), 1)
}

func TestAWrongLabSaysWhatToDo(t *testing.T) {
	t.Parallel()
	refused(t, 2, `net.csv:2: the weight "x"`, "lab", writeFile(t, "net.csv", "A,B,1\nB,C,x\n"))
	refused(t, 2, "is no file or folder, no example", "lab", "fsh")
	refused(t, 2, "need --sim", "lab", "--loss", 0.1)
	refused(t, 2, "--without needs real sockets", "lab", "--sim", "--without", "@1")
	refused(t, 2, `--without: there is no router "X"`, "lab", "--without", "X")
}

func TestARouterProcessTakesAPlaceInTheLab(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	lab := start(t, "lab", "line:3", "--without", "r2", "--period", 0.5, "--port", port)
	lab.logs(fmt.Sprintf("  add @1 1\n  add @3 1\nand start your router as you would start this one:\n  router @2 0.5 @2.txt %d\n", port))
	own := start(t, "@2", 0.5, writeFile(t, "s", "add @1 1\nadd @3 1"), port)
	lab.say("settle --json", "at r1 trace r3", "at r3 send r2 hello").prints(`"routers":["r1","r2","r3"]`)
	own.prints("hello\n")
	Contains(t, lab.out.String(), `"settled":true`)
	Equal(t, lab.say("quit").exitCode(), 0)
}

func TestALabAtATerminalSuggestsAnExperimentThatWorks(t *testing.T) {
	t.Parallel()
	lab := prepare(t, "lab", "--period", 0.25, "--port", FreePort(t)).onTerminal("NO_COLOR=1")
	_, suggested, _ := strings.Cut(lab.out.String(), "Try:")
	lines := strings.Split(suggested, "\r\n")[1:5]
	lab.enter(lines[0]+"\r", "(4 hops, ")
	lab.enter(lines[1]+"\r", "\r\n")
	lab.enter(lines[2]+"\r", "routes wrong")
	lab.enter(lines[3]+"\r", "@1 → @2 → @4 → @5 → @6")
	lab.enter("use @2\r", "@2> ")
}

func TestSettleFailsWhileARouterOutsideIsMissing(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	lab := start(t, "lab", "line:3", "--without", "r3", "--period", 0.5, "--port", port, "--trace-field", "hops", "--max-cost", 9)
	lab.logs(" --max-cost 9 --trace-field hops\n")
	lab.say("settle 0.2").logs("r3 was never heard")
	own := start(t, "@3", 0.5, writeFile(t, "s", "add @2 1"), port)
	lab.say("settle --json", "at r1 trace r3").prints(`"hops":["r1","r2","r3"]`)
	Contains(t, lab.out.String(), `"settled":true`)
	own.kill()
	lab.say("sleep 0.2", "settle 0.2").logs("r3 has fallen silent")
	lab.in.Close()
	Equal(t, lab.exitCode(), 1)
}

// This test uses the default port, so it runs alone.
func TestTheCommandForARouterOutsideLeavesOutTheDefaultPort(t *testing.T) {
	FreePort(t)
	Contains(t, script(t, "", "line:2", "--without", "r2").log.String(), "  router @2 1 @2.txt\n")
}

func TestANewcomersGuessesAreTakenOrCorrected(t *testing.T) {
	t.Parallel()
	Equal(t, strings.Count(script(t, "links", "ring", 5, "--sim").out.String(), " up"), 5)
	Equal(t, strings.Count(script(t, "links", "grid", 2, 3, "--sim").out.String(), " up"), 7)
	refused(t, 2, `"ring" is one argument too many`, "lab", "fish", "ring")
	lab := script(t, "?\nhelp trace\nstep", "line:2", "--port", FreePort(t))
	Contains(t, lab.out.String(), "crash a router", "for example: at r1 trace r2")
	Contains(t, lab.log.String(), "start the lab with --sim")
}

func TestTheOutputIsTheSameOnOneCoreAndOnMany(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"dv", "lsr", "babel"} {
		run := func(cores int) string {
			p := prepare(t, "lab", "random:100", "--sim", "--protocol", protocol, "--loss", "5%", "--delay", "4ms")
			p.cmd.Env = append(p.cmd.Environ(), fmt.Sprint("GOMAXPROCS=", cores))
			p.cmd.Stdin = strings.NewReader("watch r7\nsettle\nkill r3\nsettle --json\nat r1 stats\nroutes r50\n")
			Equal(t, p.start().exitCode(), 0)
			return p.out.String() + p.log.String()
		}
		Equal(t, run(1), run(5))
	}
}
