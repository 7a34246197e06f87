//go:build unix

package main

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	. "udprip/internal/testkit"
)

func TestProcessesRouteAndReroute(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	routers := map[int]*process{}
	for n := 1; n <= 6; n++ {
		routers[n] = start(t, fmt.Sprint("@", n), 0.2, example(t, fmt.Sprintf("fish/@%d.txt", n)), port)
	}
	routers[2].answers("routes --json", `"@6":{"cost":3,"via":["@3","@4"]}`)
	routers[3].kill()
	routers[2].hasRoutes(`{"@1":{"cost":1,"via":["@1"]},"@4":{"cost":1,"via":["@4"]},"@5":{"cost":2,"via":["@4"]},"@6":{"cost":3,"via":["@4"]}}`)
	routers[5].answers("routes --json", `"@1":{"cost":3,"via":["@4"]}`)
	routers[1].say("wait @6", "send @6 Hello,  there", "trace @6")
	routers[6].prints("Hello,  there\n")
	routers[1].prints(`"routers":["@1","@2","@4","@5","@6"]}`)
}

func TestATracePipedInAtTheStartPrintsItsAnswerAndNothingElse(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	far := start(t, "@3", 600, port).say("add @2 1")
	far.answers("neighbors --json", "@2")
	start(t, "@2", 600, port).say("add @3 1", "add @1 1").answers("neighbors --json", "@1")
	far.answers("routes --json", "@1")
	router := start(t, "@1", 600, writeFile(t, "s", "add @2 1"), port).say("trace @3", "quit")
	Equal(t, router.exitCode(), 0)
	Equal(t, router.out.String(), `{"type":"trace","source":"@1","destination":"@3","routers":["@1","@2","@3"]}`+"\n")
	Equal(t, router.log.String(), "")
}

func TestATraceSaysWhereItEndedOrThatNoAnswerCame(t *testing.T) {
	router, neighbor := beside(t)
	router.say("trace @2")
	neighbor.receive("trace")
	neighbor.send(`{"type":"absent","source":"@7","destination":"@1","payload":"{\"type\":\"trace\",\"source\":\"@1\",\"destination\":\"@2\",\"routers\":[\"@1\",\"@7\"]}"}`)
	router.logs("the trace to @2 ended at @7, which has no route there: @1 → @7")
	router.say("trace @2").logs("trace @2: no answer came")
	Equal(t, router.out.String(), "")
}

func TestTheRouterOutlivesItsInputAndStopsOnASignal(t *testing.T) {
	for _, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGHUP, os.Interrupt} {
		t.Run(signal.String(), func(t *testing.T) {
			router, neighbor := beside(t)
			router.say("add @3 1").in.Close()
			neighbor.receive("@3")
			neighbor.send(`{"type":"data","source":"@2","destination":"@1","payload":"still\n\u001b[2Jhere"}`)
			router.prints(`still\n\u001b[2Jhere` + "\n")
			Must(t, router.cmd.Process.Signal(signal))
			neighbor.receive(`{"@1":0}`)
			Equal(t, router.exitCode(), 0)
		})
	}
}

func TestUnderNohupTheRouterOutlivesAHangup(t *testing.T) {
	t.Parallel()
	router := prepare(t, "@1", 600, FreePort(t))
	router.cmd.Path = "/bin/sh"
	router.cmd.Args = append([]string{"sh", "-c", `exec nohup "$@"`, "sh"}, router.cmd.Args...)
	router.start().say("add @2 1").answers("routes --json", "@2")
	Must(t, router.cmd.Process.Signal(syscall.SIGHUP))
	router.say("sleep 0.3", "add @3 1").answers("routes --json", "@3")
}

func TestBlockedOrClosedOutputDoesNotStopRouting(t *testing.T) {
	t.Parallel()
	for _, closed := range []bool{false, true} {
		port := FreePort(t)
		neighbor := newPeer(t, "@2", port)
		reader, writer, err := os.Pipe()
		Must(t, err)
		router := prepare(t, "@1", 600, port)
		router.cmd.Stdout = writer
		router.start().say("add @2 1")
		writer.Close()
		if closed {
			reader.Close()
		}
		neighbor.receive("update")
		for range 200 {
			neighbor.send(`{"type":"data","source":"@2","destination":"@1","payload":"` + strings.Repeat("x", 50000) + `"}`)
			neighbor.send(`{"type":"data","source":"@2","destination":"@2","payload":"back"}`)
			neighbor.receive("back")
		}
		Must(t, router.cmd.Process.Signal(syscall.SIGTERM))
		Equal(t, router.exitCode(), 0)
		reader.Close()
	}
}

func TestGarbageIsCountedAndBarelyLogged(t *testing.T) {
	router, neighbor := beside(t)
	for round := 1; round <= 5; round++ {
		for range 100 {
			neighbor.send("\x1b[2J")
		}
		router.answers("stats --json", fmt.Sprintf(`"malformed":%d`, round*100))
	}
	router.logs("dropped a datagram from @2")
	if lines := strings.Count(router.log.String(), "\n"); lines > 100 {
		t.Fatalf("%d lines for 500 datagrams", lines)
	}
}

func TestHintsAndRouteChangesGoToTheLog(t *testing.T) {
	router, neighbor := beside(t, "-v", "--max-cost", 10)
	neighbor.send(pythonUpdate("@2", `"@8": 1, "@9": 6`))
	router.logs("route to @8: cost 6 via @2 (update from @2)")
	router.logs("@9 counts as unreachable: its cost of 11 is above the cap of 10; raise that with --max-cost")
	router.say("add @3 11", "wait @7 0.01").logs("its weight of 11 is above the cap of 10; raise that with --max-cost")
	router.logs("stdin:3: no route to @7 after 0.01 s")
	Equal(t, router.out.String(), "")
}

func TestANeighborMayHaveItsOwnPort(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	neighbor := newPeer(t, "@2:0", port)
	start(t, "@1", 600, port).say(fmt.Sprint("add ", neighbor.conn.LocalAddr(), " 1"))
	Contains(t, neighbor.receive("update"), `"destination":"@2"`)
}

func TestAStartupFileAsPeopleSaveIt(t *testing.T) {
	t.Parallel()
	file := writeFile(t, "7", "\ufeff# links\r\n\r\nADD\t@2\u00a07.0 # café\r\nAdd @3 1")
	router := prepare(t, "@1", 600, "7", FreePort(t))
	router.cmd.Dir = strings.TrimSuffix(file, "7")
	router.start().hasRoutes(`{"@2":{"cost":7,"via":["@2"]},"@3":{"cost":1,"via":["@3"]}}`)
}

func TestABadStartupFileSendsNothing(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	neighbor := newPeer(t, "@2", port)
	router := start(t, "@1", 1, writeFile(t, "bad.txt", "add @2 1\nadd @3 heavy\n"), port)
	Equal(t, router.exitCode(), 2)
	Contains(t, router.log.String(), `bad.txt:2: the weight "heavy" is not a whole number`)
	newPeer(t, "@1", port).conn.WriteTo([]byte("first"), neighbor.conn.LocalAddr())
	Equal(t, neighbor.receive(""), "first")
}

// refused runs the program, and expects it to end with the code and message.
func refused(t *testing.T, code int, message string, args ...any) {
	t.Helper()
	p := start(t, args...)
	got := p.exitCode()
	Contains(t, p.log.String(), message)
	Equal(t, got, code)
	Equal(t, p.out.String(), "")
}

func TestAWrongCallSaysWhatToDo(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	newPeer(t, "@1", port)
	refused(t, 2, "needs <ip> <period>")
	refused(t, 2, "needs the period", "@1")
	refused(t, 2, `"localhost" is not an IPv4 address`, "localhost", 1)
	refused(t, 2, `period: "0" is less than`, "@1", 0)
	refused(t, 2, `"70000" is not a port`, "@1", 1, 70000)
	refused(t, 2, "nothing.txt: no such file", "@1", 1, "nothing.txt")
	refused(t, 2, "--max-cost 0", "@1", 1, "--max-cost", 0)
	refused(t, 2, "unknown flag: --fast; see router --help", "--fast")
	refused(t, 1, "is in use", "@1", 1, port)
	refused(t, 1, "192.0.2.1 is not an address of this host", "192.0.2.1", 1)
}

func TestHelpAndVersion(t *testing.T) {
	t.Parallel()
	start(t, "--help").prints("router <ip> <period> [startup] [port]")
	start(t, "--version").prints("router version ")
}
