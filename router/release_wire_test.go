//go:build unix

package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// inBothOrders runs a test with the released program as the first, and as the second.
func inBothOrders(t *testing.T, test func(t *testing.T, first, second string)) {
	t.Parallel()
	released := Released(t)
	t.Run("released first", func(t *testing.T) { test(t, released, binary) })
	t.Run("today's first", func(t *testing.T) { test(t, binary, released) })
}

// With so long a period, only a goodbye can take a neighbor down.
func TestBesideTheReleaseRoutingIsLoopFree(t *testing.T) {
	for name, flags := range map[string][2][]any{
		"unsigned": {},
		"signed":   {{"--key-file", stored(t, "net.key")}, {"--key-file", stored(t, "older.key")}},
	} {
		t.Run(name, func(t *testing.T) {
			inBothOrders(t, func(t *testing.T, first, second string) {
				port := FreePort(t)
				router := func(program string, n int, links ...string) *process {
					p := startProgram(t, program, append([]any{fmt.Sprint("@", n), 600, port}, flags[n%2]...)...).say(links...)
					p.ask("stats --json")
					return p
				}
				a := router(first, 1, "add @2 1", "add @8 1")
				b := router(second, 2, "add @1 1", "add @3 2")
				c := router(first, 3, "add @2 2")
				a.answers("neighbors --json", "loop-free")
				c.answers("neighbors --json", "loop-free")
				b.await("two loop-free neighbors", func() bool { return strings.Count(b.ask("neighbors --json"), "loop-free") == 2 })
				a.answers("routes --json", `"@3":{"cost":3,`)
				c.answers("routes --json", `"@8":{"cost":4,`)
				a.say("add @8 7") // The others take a higher cost only under a newer number, which they must ask for.
				c.answers("routes --json", `"@8":{"cost":10,`)
				Contains(t, a.ask("trace @3"), `["@1","@2","@3"]`)
				Contains(t, c.ask("table @2 --json"), `"@8":{"cost":8,`)
				a.say("send @2 olá")
				b.prints("olá\n")

				Equal(t, b.say("quit").exitCode(), 0)
				c.hasRoutes("{}")
			})
		})
	}
}

func TestBesideTheReleaseLinkStateIsReliable(t *testing.T) {
	for name, flags := range map[string][]any{"unsigned": nil, "signed": {"--key-file", stored(t, "net.key")}} {
		t.Run(name, func(t *testing.T) {
			inBothOrders(t, func(t *testing.T, first, second string) {
				port := FreePort(t)
				router := func(program, addr string) *process {
					return startProgram(t, program, append([]any{"lsr", addr, 0.2, port, "--dead", 600}, flags...)...)
				}
				a := router(first, "@1").say("add @2 1.5")
				b := router(second, "@2").say("add @1 1.5", "add @3 2")
				c := router(first, "@3").say("add @2 2")
				a.answers("routes --json", `"@3":{"cost":3.5,`)
				c.answers("routes --json", `"@1":{"cost":3.5,`)
				b.answers("routes --json", `"@1":{`)
				b.answers("routes --json", `"@3":{`)
				a.answers("neighbors --json", "reliable")
				b.answers("neighbors --json", "reliable")
				Contains(t, a.ask("trace @3"), `["@1","@2","@3"]`)
				Contains(t, b.ask("trace @3"), `["@2","@3"]`)
				for _, p := range []*process{a, b, c} {
					keeps(t, p.ask("stats --json"), `{"malformed":0,"bad_entries":0}`)
				}
				a.say("send @2 olá")
				b.prints("olá\n")

				Equal(t, b.say("quit").exitCode(), 0)
				a.hasRoutes("{}")
			})
		})
	}
}

func TestBesideTheReleaseLinkStateRunsFromStoredFiles(t *testing.T) {
	for _, file := range []string{"config", "names-udp.json", "names-redis.json"} {
		t.Run(file, func(t *testing.T) {
			inBothOrders(t, func(t *testing.T, first, second string) {
				one, two := int(FreePort(t)), FreePort(t)
				if file == "names-redis.json" {
					one = freeTCPPort(t)
					startRedis(t, "--port", one, "--requirepass", "not a secret")
				}
				withPorts := func(name string) string {
					text, err := os.ReadFile(stored(t, name))
					Must(t, err)
					return writeFile(t, name, strings.NewReplacer("PORT1", fmt.Sprint(one), "PORT2", fmt.Sprint(two)).Replace(string(text)))
				}
				router := func(program, name string) *process {
					if file == "config" {
						return startProgram(t, program, "lsr", withPorts("config-"+name+".txt"), "--report", 0.1, "--report-delay", 0.1)
					}
					return startProgram(t, program, "lsr", "--id", name, "--topo", stored(t, "topo.json"), "--names", withPorts(file),
						"--report", 0.1, "--hello", 0.2, "--dead", 5, "--refresh", 1, "--max-age", 60, "--hold-down", 0.1)
				}
				a, b := router(first, "A"), router(second, "B")
				a.prints("I am Router A\nLeast cost path to router B:AB and the cost is 6.5\n")
				b.prints("I am Router B\nLeast cost path to router A:BA and the cost is ")
			})
		})
	}
}

// Others have written routers from the release's manual, so these are its forms in full.
func TestReleasedLoopFreeFormsAreStillSpoken(t *testing.T) {
	const update, marker, goodbye = `{"type":"update","source":"@2","destination":"@1","distances":{"@2":0}`, "\t \t", "\t\t\t"
	router, neighbor := beside(t)
	router.say("add @3 1")
	neighbor.send(update + "}" + marker)
	answer := neighbor.receive(`"@3":[`)
	keeps(t, answer, `{"type":"update","source":"@1","destination":"@2","distances":{"@1":0},"routes":{"@3":[1,0]}}`)
	Equal(t, strings.HasSuffix(answer, "}"+marker), true)
	var stream uint32
	_, sync, _ := strings.Cut(answer, `"sync":[`)
	_, err := fmt.Sscanf(sync, "%d,", &stream)
	Must(t, err)
	neighbor.send(fmt.Sprintf(`%s,"sync":[77,1,1,%d,0],"routes":{"@9":[2,0]}}%s`, update, stream, marker))
	router.answers("routes --json", `"@9":{"cost":7,`)
	neighbor.send(fmt.Sprintf(`%s,"sync":[77,3,3,%d,0],"routes":{"@8":[2,0]}}%s`, update, stream, marker))
	neighbor.receive(`"lost":[2,2]`)
	router.say("quit")
	neighbor.receive("}" + goodbye)
}

func TestReleasedLinkStateFormsAreStillSpoken(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	neighbor := newPeer(t, "@2", port)
	router := start(t, "lsr", "@1", 0.2, port, "--dead", 600).say("add @2 5")
	hello := neighbor.receive(`"hello"`)
	keeps(t, hello, `{"proto":"lsr","type":"hello","from":"@1","to":"broadcast","ttl":5}`)
	Contains(t, hello, `"msg_id":"`, `"ack_epoch":`)
	neighbor.send(`{"proto":"lsr","type":"hello","from":"@2","to":"broadcast","ttl":5,"headers":{"ack_epoch":1}}`)
	lsa := neighbor.receive(`\"neighbors\":{\"@2\":5}`)
	keeps(t, lsa, `{"proto":"lsr","type":"info","from":"@1","to":"broadcast","ttl":16,"headers":{"seq":1,"path":["@1"]}}`)
	Contains(t, lsa, `"crc32":`, `"age_ms":`, `\"origin\":\"@1\"`, `\"seq\":`, `\"ts\":`)
	neighbor.send(`{"proto":"lsr","type":"info","from":"@2","to":"broadcast","ttl":16,"headers":{"msg_id":"a","seq":12,"path":["@2"]},
		"payload":"{\"origin\":\"@2\",\"seq\":12,\"neighbors\":{\"@1\":5},\"ts\":1700000000.5}"}`)
	Contains(t, neighbor.receive(`"type":"ack"`), `"@2":[12,`)
	router.say("wait @2", "send @2 olá")
	keeps(t, neighbor.receive(`"message"`), `{"proto":"lsr","type":"message","from":"@1","to":"@2","payload":"olá"}`)
}
