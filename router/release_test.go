//go:build unix

package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// These tests hold today's program to what the released one does. They leave room
// for new fields, flags, commands and log lines, and for other wording.

func startProgram(t testing.TB, program string, args ...any) *process {
	p := prepare(t, args...)
	p.cmd.Path = program
	return p.start()
}

// stored returns a file as a user of the release has it. Those files never change.
func stored(t testing.TB, name string) string {
	path, err := filepath.Abs(filepath.Join("testdata/release", name))
	Must(t, err)
	return path
}

// measured are the JSON fields whose values depend on timing, or on how much routers say.
var measured = strings.Fields(`seconds time took heard age seq checksum latency loss messages bytes changes flights x y
	received sent bytes_received bytes_sent updates_received updates_sent route_changes repeated ignored
	lsas_received lsas_sent lsas_originated lsas_resent`)

// keeps fails unless today's JSON has every field of the released one, with its value.
func keeps(t testing.TB, today, released string) {
	t.Helper()
	var got, want any
	Must(t, json.Unmarshal([]byte(released), &want))
	if json.Unmarshal([]byte(today), &got) != nil || !covers(got, want) {
		t.Fatalf("\n   today: %s\nreleased: %s", today, released)
	}
}

func covers(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		object, isObject := got.(map[string]any)
		for name, value := range want {
			field, present := object[name]
			alike := slices.Contains(measured, name) && reflect.TypeOf(field) == reflect.TypeOf(value)
			if !present || (!alike && !covers(field, value)) {
				return false
			}
		}
		return isObject
	case []any:
		list, isList := got.([]any)
		return isList && slices.EqualFunc(list, want, covers)
	}
	return got == want
}

// likeTheRelease pipes commands through both programs, and compares the lines of JSON.
func likeTheRelease(t *testing.T, commands string, args ...any) (today *process) {
	t.Helper()
	run := func(program string) (*process, []string) {
		p := startProgram(t, program, args...).say(commands, "quit")
		if p.exitCode() != 0 {
			t.Fatalf("%s %v failed:\n%s", program, args, &p.log)
		}
		return p, regexp.MustCompile(`(?m)^\{.*`).FindAllString(p.out.String(), -1)
	}
	_, want := run(Released(t))
	today, got := run(binary)
	if len(got) != len(want) || len(want) < strings.Count(commands, "--json") {
		t.Fatalf("%v\n   today: %q\nreleased: %q\n%s", args, got, want, &today.log)
	}
	for i := range want {
		keeps(t, got[i], want[i])
	}
	return today
}

func TestReleasedFlagsAreStillTaken(t *testing.T) {
	t.Parallel()
	values := map[string]string{"trace-field": "hops", "loss": "10%", "protocol lab": "lsr", "protocol daemon": "ripv2"}
	listed := regexp.MustCompile(`(?m)^ +(?:(-\w), )?--([\w-]+)( \w+)?  `)
	for mode, count := range map[string]int{"": 11, "lab": 14, "lsr": 14, "daemon": 10} {
		help, err := exec.Command(Released(t), strings.Fields(mode+" --help")...).Output()
		Must(t, err)
		flags := listed.FindAllStringSubmatch(string(help), -1)
		Equal(t, len(flags), count)
		call := mode
		for _, flag := range flags {
			short, name, takesValue := flag[1], flag[2], flag[3] != ""
			call += " " + short + " --" + name
			if takesValue {
				call += " " + cmp.Or(values[name], values[name+" "+mode], "1")
			}
		}
		// --help is among them, so the program reads the flags and starts nothing.
		if out, err := exec.Command(binary, strings.Fields(call)...).CombinedOutput(); err != nil {
			t.Errorf("router %s: %v\n%s", call, err, out)
		}
	}
}

func TestReleasedRouterCallsAndCommandsStillWork(t *testing.T) {
	t.Parallel()
	const commands = "routes --json\nneighbors --json\nstats --json\nadd @5 9\nDEL @2\nroutes --json\ntrace @1\ntable @1 --json\nhelp\nhelp add\nroutes\nneighbors\nstats"
	port, startup := FreePort(t), stored(t, "startup.txt")
	for _, call := range [][]any{
		{"@1", 600, startup, port},
		{"-v", "@1", "600s", startup, port, "--plain", "--accept-strangers", "--max-cost", 8, "--trace-field", "hops"},
		{"--addr", "@1", "--update-period", 600, "--startup-commands", startup, port, "--key-file", stored(t, "net.key")},
	} {
		today := likeTheRelease(t, commands, call...)
		Contains(t, today.out.String(), "a # b")
		Equal(t, strings.Contains(today.log.String(), "stdin:"), false) // That begins the report of a bad line.
	}
}

func TestReleasedLabCommandsStillWork(t *testing.T) {
	t.Parallel()
	const commands = `settle --json
		links --json
		watch r1
		weight r1 r2 2 5
		cut r3 r4
		settle 60 --json
		routes --json
		links --json
		watch off
		mend r3 r4
		kill r2
		settle
		routes --json
		start r2
		sleep 250ms
		step
		settle
		at r1 trace r3
		at r1 send r3 hello
		draw net.svg r3
		draw net.dot
		use r1
		routes --json
		neighbors --json
		stats --json
		%s
		use
		play 2
		pause
		help`
	likeTheRelease(t, fmt.Sprintf(commands, "table r3 --json"), "lab", "ring:4", "--sim", "--period", 0.5)
	likeTheRelease(t, fmt.Sprintf(commands, "lsdb --json\npaths --json\necho r3"), "lab", "ring:4", "--sim", "--protocol", "lsr")
	likeTheRelease(t, "settle\nat r1 neighbors --json", "lab", "line:2", "--plain", "--port", FreePort(t), "--key-file", stored(t, "net.key"))
	Contains(t, script(t, "", "line:3", "--sim", "--compare").out.String(), "plain", "loop-free", "link state")
}

func TestReleasedTopologiesAreStillTheSameNetworks(t *testing.T) {
	t.Parallel()
	topologies := strings.Fields("fish line ring hub asymmetric mesh line:3 ring:4 star:4 grid:3x2 random:9")
	for _, name := range []string{"folder", "links.txt", "links-utf16.csv", "links.gml"} {
		topologies = append(topologies, stored(t, name))
	}
	for _, topology := range topologies {
		likeTheRelease(t, "settle\nlinks --json\nroutes --json", "lab", topology, "--sim", "--seed", 3, "--loss", "1%", "--delay", "2ms")
	}
}

func TestReleasedHTTPRoutesStillAnswer(t *testing.T) {
	t.Parallel()
	client := http.Client{Timeout: Patience}
	visit := func(program string) (answers []string) {
		lab := startProgram(t, program, "lab", "line:3", "--sim", "--web", 0)
		address := regexp.MustCompile(`(http://\S+)/\s`)
		lab.await("the page's address", func() bool { return address.MatchString(lab.log.String()) })
		request := func(method, path, body, contentType string) string {
			r, err := http.NewRequest(method, address.FindStringSubmatch(lab.log.String())[1]+path, strings.NewReader(body))
			Must(t, err)
			r.Header.Set("Content-Type", "application/json")
			response, err := client.Do(r)
			Must(t, err)
			defer response.Body.Close()
			Equal(t, response.StatusCode, http.StatusOK)
			Contains(t, response.Header.Get("Content-Type"), contentType)
			line, _ := bufio.NewReader(response.Body).ReadString('\n')
			return strings.TrimPrefix(line, "data: ")
		}
		request("GET", "/", "", "text/html")
		for line := range strings.SplitSeq("play,pause,step,weight r1 r3 5,kill r2,start r2,cut r1 r3,mend r1 r3,settle,at r1 trace r3", ",") {
			words, _ := json.Marshal(strings.Fields(line))
			answer := request("POST", "/command", string(words), "application/json")
			Equal(t, strings.Contains(answer, `"error"`), false)
			answers = append(answers, answer)
		}
		Contains(t, request("POST", "/command", `["kill","r9"]`, "application/json"), `"line":"kill r9"`, `"error":"`)
		return append(answers, request("GET", "/events?router=0&destination=2", "", "text/event-stream"))
	}
	released := visit(Released(t))
	for i, answer := range visit(binary) {
		keeps(t, answer, released[i])
	}
}
