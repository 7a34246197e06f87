//go:build unix

package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

func TestLinkStateRunsFromTheSameStartupFiles(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	var routers []*process
	for i := 1; i <= 4; i++ {
		routers = append(routers, start(t, "lsr", fmt.Sprint("@", i), 0.25, example(t, fmt.Sprintf("line/@%d.txt", i)), port))
	}
	first := routers[0]
	first.answers("routes --json", `"@4":{"cost":6,"via":["@2"]}`)
	for _, router := range routers[1:] { // Each computes its routes in its own time.
		router.answers("routes --json", `"@1":{`)
	}
	for _, router := range routers[1:3] {
		router.answers("routes --json", `"@4":{`)
	}
	first.say("trace @4", "send @4 hello", "echo @4").prints(`"routers":["@1","@2","@3","@4"]`)
	first.prints("echo reply from @4 in ")
	routers[3].prints("hello\n")
	Equal(t, routers[2].say("quit").exitCode(), 0)
	first.hasRoutes(`{"@2":{"cost":1,"via":["@2"]}}`)
}

func TestLinkStateRunsFromConfigFiles(t *testing.T) {
	t.Parallel()
	ports, routers := map[string]string{}, map[rune]*process{}
	for _, name := range "ABCDE" {
		text, err := os.ReadFile(example(t, "lsr-config/"+string(name)+".txt"))
		Must(t, err)
		config := regexp.MustCompile(`500\d`).ReplaceAllStringFunc(string(text), func(port string) string {
			if ports[port] == "" {
				ports[port] = fmt.Sprint(FreePort(t))
			}
			return ports[port]
		})
		routers[name] = start(t, "lsr", writeFile(t, "config", config), "--report", 0.1)
	}
	routers['A'].prints(`I am Router A
Least cost path to router B:AB and the cost is 1.1
Least cost path to router C:AC and the cost is 3.3
Least cost path to router D:ACD and the cost is 4.0
Least cost path to router E:AE and the cost is 2.0
`)
	routers['C'].kill()
	routers['B'].prints("Least cost path to router A:BA and the cost is 1.1\nLeast cost path to router D:BAED and the cost is 9.6\n")
}

func TestLinkStateRunsFromTopoAndNamesOnUDP(t *testing.T) {
	t.Parallel()
	topo := writeFile(t, "t", `{"type":"topo","config":{"Ann":{"B":2.5},"B":["Ann"]}}`)
	names := writeFile(t, "n", fmt.Sprintf(`{"type":"names","config":{"Ann":{"host":"@1","port":%d},"B":{"host":"@2","port":%[1]d}}}`, FreePort(t)))
	ann := start(t, "lsr", "--id", "Ann", "--topo", topo, "--names", names)
	start(t, "lsr", "--id", "B", "--topo", topo, "--names", names)
	ann.answers("paths --json", `{"B":{"cost":2.5,"path":["Ann","B"]}}`)
	ann.answers("lsdb --json", `"neighbors":{"Ann":1}`)
	ann.say("paths").prints("router B:Ann->B and the cost is 2.5\n")
	refused(t, 2, "--redis needs channels", "lsr", "--id", "B", "--topo", topo, "--names", names, "--redis", "redis://127.0.0.1")
}

func TestAWrongLinkStateCallSaysWhatToDo(t *testing.T) {
	t.Parallel()
	refused(t, 2, "needs an address and a period, a config file, or --id", "lsr")
	refused(t, 2, "go together", "lsr", "--id", "A")
	refused(t, 2, `c:3: the cost "x"`, "lsr", writeFile(t, "c", "A 5000\n1\nB x 5001"))
	refused(t, 2, "must be longer than the hello time", "lsr", "@1", 1, FreePort(t), "--dead", 0.5)
	p := start(t, onRedis(t, "A", "rediss://:hunter2@[")...)
	Equal(t, p.exitCode(), 2)
	Equal(t, strings.Contains(p.log.String(), "hunter2"), false)
}

func TestAConfigWithoutAFirstLineAndAnAcceptedStranger(t *testing.T) {
	t.Parallel()
	portA, portB := FreePort(t), FreePort(t)
	a := start(t, "lsr", "A", portA, writeFile(t, "a", "0\n"), "--accept-strangers")
	b := start(t, "lsr", "B", portB, writeFile(t, "b", fmt.Sprint("1\nA 2.5 ", portA)))
	a.hasRoutes(`{"B":{"cost":2.5,"via":["B"]}}`)
	b.hasRoutes(`{"A":{"cost":2.5,"via":["A"]}}`)
	refused(t, 2, `"127.0.1"`, "lsr", "127.0.1", 2, writeFile(t, "a", "0\n"))
}

func TestAStrangerIsAcceptedAtItsAddress(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	first := start(t, "lsr", "@1", 0.25, port, "--accept-strangers")
	start(t, "lsr", "@2", 0.25, port).say("add @1 4")
	first.hasRoutes(`{"@2":{"cost":4,"via":["@2"]}}`)
}

func TestUnevenTopoAndNamesAreLoggedAndWork(t *testing.T) {
	t.Parallel()
	topo := writeFile(t, "t", `{"config":{"A":["B","Z"],"B":[]}}`)
	names := writeFile(t, "n", fmt.Sprintf(`{"type":"name","config":{"A":["@1",%d],"B":["@2",%[1]d]}}`, FreePort(t)))
	a, b := start(t, "lsr", "--id", "A", "--topo", topo, "--names", names), start(t, "lsr", "--id", "B", "--topo", topo, "--names", names)
	a.logs(`has no entry for "Z"`)
	b.logs(`only "A" lists the link to "B"`)
	b.hasRoutes(`{"A":{"cost":1,"via":["A"]}}`)
}
