package main

import (
	"regexp"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

func TestBesideTheReleaseTheDaemonRoutes(t *testing.T) {
	underBoth(t, func(t *testing.T, protocol string) {
		// The same host runs each program in turn, beside a released neighbor.
		m := line(t, 2)
		daemon := func(on *machine, program string) *process {
			return on.start(program, "daemon", "r", "--interfaces", "lan", on.interfaces[1], protocol, "--key-file", stored(t, "net.key"),
				"--period", 0.5, "--timeout", 60, "--garbage", 60)
		}
		daemon(m[2], Released(t))
		look := func(program string) (answers []string) {
			d := daemon(m[1], program)
			m[1].routes(2, "10.0.12.2")
			m[2].routes(1, "10.0.12.1")
			Contains(t, m[1].sh("ip route show proto 151"), "192.168.2.0/24", "metric 55151")
			// Loss and latency are null until they are measured, and the counters depend on timing.
			for _, command := range []string{"routes --json", "neighbors --json"} {
				answers = append(answers, strings.ReplaceAll(d.ask(command), ":null", ":0"))
			}
			answers = append(answers, regexp.MustCompile(`:\d+`).ReplaceAllString(d.ask("stats --json"), ":0"))
			Equal(t, d.say("quit").exitCode(), 0)
			m[2].routes(1, "")
			return answers
		}
		released := look(Released(t))
		for i, answer := range look(binary) {
			keeps(t, answer, released[i])
		}
	})
}
