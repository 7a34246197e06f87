//go:build unix

package main

import (
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"

	. "udprip/internal/testkit"
)

func TestAWrongRunSaysWhatToDo(t *testing.T) {
	t.Parallel()
	refused(t, 2, "give a router and a command", "lab", "--run", "python3 router.py")
	refused(t, 2, "a quote is not closed", "lab", "--run", "all=sh 'x")
	refused(t, 2, `there is no router "X"`, "lab", "--run", "X=sh")
	refused(t, 2, "no-such-program", "lab", "--run", "all=no-such-program")
	refused(t, 2, "all has two commands", "lab", "--run", "all=sh", "--run", "all=sh")
	refused(t, 2, "leave out --sim", "lab", "--run", "all=sh", "--sim")
	refused(t, 2, "leave out --port", "lab", "--run", "all=sh", "--port", 9)
	refused(t, 2, "whole numbers", "lab", writeFile(t, "net.txt", "A B 1.5"), "--run", "A=sh")
}

func TestOurOwnProgramRunsInEveryPlace(t *testing.T) {
	t.Parallel()
	line := writeFile(t, "net.txt", "127.0.71.1 127.0.71.2 1\n127.0.71.2 127.0.71.3 4")
	lab := script(t, "settle\nroutes 127.0.71.2 --json\nat 127.0.71.1 trace 127.0.71.3", line, "--period", 0.25, "--run", "all=A=b '"+binary+"'")
	Contains(t, lab.out.String(), `"127.0.71.3":{"cost":4,"via":["127.0.71.3"]}`, "127.0.71.1 → 127.0.71.2 → 127.0.71.3  (2 hops)")
	Equal(t, lab.exitCode(), 0)
}

func TestAProgramThatDoesNotStartFailsTheLab(t *testing.T) {
	t.Parallel()
	line := writeFile(t, "net.txt", "127.0.72.1 127.0.72.2 1")
	lab := script(t, "settle", line, "--run", `127.0.72.1=sh -c 'printf "no \033[2J{ip}"; exit 3'`)
	Contains(t, lab.log.String(), "exit status 3", "[2J127.0.72.1", "127.0.72.1 did not start")
	Equal(t, strings.Contains(lab.log.String(), "\x1b"), false)
	Equal(t, lab.exitCode(), 1)
}

func TestASignalEndsAProgramsChildren(t *testing.T) {
	t.Parallel()
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		line, pipe := writeFile(t, "net.txt", "127.0.73.1 127.0.73.2 1"), t.TempDir()+"/pipe"
		Must(t, syscall.Mkfifo(pipe, 0o600))
		lab := start(t, "lab", line, "--run", "127.0.73.1=sh -c 'sleep 100 >"+strconv.Quote(pipe)+" & wait' {ip}").say("settle")
		held, err := os.Open(pipe) // This returns when the child has the other end.
		Must(t, err)
		ended := make(chan error, 1)
		go func() {
			_, err := held.Read(make([]byte, 1))
			ended <- err
		}()
		Must(t, lab.cmd.Process.Signal(signal))
		lab.exitCode()
		Eventually(t, "the child's end", func() bool { return len(ended) > 0 })
		Must(t, held.Close())
	}
}

func TestARouterLeftOutIsJudgedByItsUpdates(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	lab := start(t, "lab", "line:3", "--without", "r2", "--period", 0.25, "--port", port)
	own := start(t, "@2", 0.25, writeFile(t, "s", "add @1 1\nadd @3 7"), port, "--plain")
	own.answers("routes --json", `"cost":7`)
	lab.say("settle 3").logs("still wrong")
	Contains(t, lab.log.String(), "r2 to r3: has cost 7 in its update to r1; should have cost 1 via r3")
	Equal(t, strings.Contains(lab.log.String(), "r1 to r3"), false)
	own.say("add @3 1")
	lab.say("settle --json").prints(`"settled":true`)
}
