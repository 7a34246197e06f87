//go:build unix

package main

import (
	"fmt"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

// beside starts router 1, linked at weight 5 to a scripted router 2. Its period
// is so long that all it sends is prompted.
func beside(t *testing.T, flags ...any) (*process, *peer) {
	t.Parallel()
	port := FreePort(t)
	neighbor := newPeer(t, "@2", port)
	router := start(t, append([]any{"@1", 600, port}, flags...)...).say("add @2 5")
	neighbor.receive("update")
	return router, neighbor
}

// pythonUpdate is spaced as json.dumps does it.
func pythonUpdate(source, distances string) string {
	return fmt.Sprintf(`{"type": "update", "source": "%s", "destination": "@1", "distances": {%s}}`, source, distances)
}

const onlyNeighbor = `{"@2":{"cost":5,"via":["@2"]}}`

func TestPeersPriceThemselvesInAnyWay(t *testing.T) {
	router, neighbor := beside(t)
	for i, own := range []string{`"@2": 0, `, `"@2": 9, `, ``} {
		neighbor.send(pythonUpdate("@2", fmt.Sprintf(`%s"@9": %d`, own, i)))
		router.hasRoutes(fmt.Sprintf(`{"@2":{"cost":5,"via":["@2"]},"@9":{"cost":%d,"via":["@2"]}}`, 5+i))
	}
}

func TestPeersGetCompactPlainUpdatesWithOurOwnEntry(t *testing.T) {
	router, neighbor := beside(t)
	neighbor.send(pythonUpdate("@2", ``))
	router.say("add @3 1")
	Equal(t, strings.TrimSpace(neighbor.receive("@3")), `{"type":"update","source":"@1","destination":"@2","distances":{"@1":0,"@3":1}}`)
	router.say("quit")
	Equal(t, strings.TrimSpace(neighbor.receive(`:0}`)), `{"type":"update","source":"@1","destination":"@2","distances":{"@1":0}}`)
}

func TestPeersWithdrawByLeavingOut(t *testing.T) {
	router, neighbor := beside(t)
	neighbor.send(pythonUpdate("@2", `"@9": 1`))
	router.answers("routes --json", "@9")
	neighbor.send(pythonUpdate("@2", `"@2": 0`))
	router.hasRoutes(onlyNeighbor)
}

func TestPeersCallTheListRoutersOrHops(t *testing.T) {
	router, neighbor := beside(t, "--trace-field", "hops")
	neighbor.send(`{"type":"trace","source":"@2","destination":"@1","hops":[]}`)
	Contains(t, neighbor.receive("data"), `\"hops\":[\"@1\"]`)
	neighbor.send(`{"type":"trace","source":"@2","destination":"@1","routers":["@2"]}`)
	Contains(t, neighbor.receive("data"), `\"routers\":[\"@2\",\"@1\"]`)
	router.say("trace @2")
	Equal(t, neighbor.receive("trace"), `{"type":"trace","source":"@1","destination":"@2","hops":["@1"]}`)
}

func TestPeersAnswerATraceInEitherFormAndFromAnywhere(t *testing.T) {
	router, neighbor := beside(t)
	elsewhere := newPeer(t, "@7:0", neighbor.router.Port())
	for _, payload := range []string{
		`"{\"type\": \"trace\", \"source\": \"@1\", \"destination\": \"@2\", \"routers\": [\"@1\", \"@2\"]}"`,
		`"[\"@1\", \"@2\"]"`, `["@1", "@2"]`,
	} {
		router.say("trace @2")
		neighbor.receive("trace")
		elsewhere.send(`{"type":"data","source":"@2","destination":"@1","payload":` + payload + `}`)
	}
	Equal(t, router.say("quit").exitCode(), 0)
	Equal(t, router.out.String(), `{"type":"trace","source":"@1","destination":"@2","routers":["@1","@2"]}
["@1","@2"]
["@1","@2"]
`)
	Equal(t, router.log.String(), "")
}

func TestPeersAddFieldsOfTheirOwn(t *testing.T) {
	_, neighbor := beside(t)
	const message = `{"type": "data", "source": "@7", "destination": "@2", "payload": "x", "id": [1.0], "ttl": %s}`
	for _, ttl := range []string{"1", "null", "8"} {
		neighbor.send(fmt.Sprintf(message, ttl))
	}
	Equal(t, neighbor.receive("data"), fmt.Sprintf(message, "null"))
	Equal(t, neighbor.receive("data"), fmt.Sprintf(message, "7"))
}

func TestPeersSendFromAnUnboundSocket(t *testing.T) {
	router, neighbor := beside(t)
	newPeer(t, "127.0.0.1:0", neighbor.router.Port()).send(pythonUpdate("@2", `"@9": 1`))
	router.answers("routes --json", `"@9":{"cost":6,"via":["@2"]}`)
	neighbor.receive("update")
}

func TestPeersWritePythonsNumbers(t *testing.T) {
	router, neighbor := beside(t)
	neighbor.send(pythonUpdate("@2", `"@3": 10.0, "@4": 1.2, "@5": Infinity, "@6": null, "@7": "x", "host": 1, "@8": -1, "@9": NaN, "@10": 1e1`))
	router.hasRoutes(`{"@2":{"cost":5,"via":["@2"]},"@3":{"cost":15,"via":["@2"]},"@4":{"cost":7,"via":["@2"]},"@10":{"cost":15,"via":["@2"]}}`)
	router.answers("stats --json", `"bad_entries":4`)
}

func TestPeersThatWereNeverAdded(t *testing.T) {
	t.Run("get one hint", func(t *testing.T) {
		router, neighbor := beside(t)
		neighbor.send(pythonUpdate("@3", `"@3": 4`))
		neighbor.send(pythonUpdate("@3", `"@3": 4`))
		router.answers("stats --json", `"ignored":2`)
		router.hasRoutes(onlyNeighbor)
		Equal(t, router.say("quit").exitCode(), 0)
		Equal(t, strings.Count(router.log.String(), "add @3 "), 1)
	})
	t.Run("are taken on request", func(t *testing.T) {
		router, neighbor := beside(t, "--accept-strangers")
		neighbor.send(pythonUpdate("@3", `"@3": 4`))
		router.answers("routes --json", `"@3":{"cost":4,"via":["@3"]}`)
	})
}

func TestPeersAreStartedByTheCoursesScripts(t *testing.T) {
	t.Parallel()
	router := start(t, "--addr", "@1", "--update-period", 600, "--startup-commands", writeFile(t, "s", "add @2 5"), FreePort(t))
	router.hasRoutes(onlyNeighbor)
}

func TestPeersAskForOurTable(t *testing.T) {
	router, neighbor := beside(t)
	neighbor.send(`{"type":"table","source":"@2","destination":"@1"}`)
	Equal(t, neighbor.receive("data"), `{"type":"data","source":"@1","destination":"@2","payload":"[(\"@1\", \"@1\", 0), (\"@2\", \"@2\", 5)]"}`)
	router.say("table @2 --json")
	Equal(t, neighbor.receive("table"), `{"type":"table","source":"@1","destination":"@2"}`)
	neighbor.send(`{"type":"data","source":"@2","destination":"@1","payload":"[('@9', '@3', 2.0), ('@9', '@4', 2)]"}`)
	router.prints(`{"@9":{"cost":2,"via":["@3","@4"]}}`)
}

func TestPeersLoseOrMangleATrace(t *testing.T) {
	router, neighbor := beside(t)
	router.say("trace @2")
	neighbor.receive("trace")
	neighbor.send(`{"type":"data","source":"@2","destination":"@1","payload":"[\"@1\"]"}`)
	router.logs("the trace to @2 does not end there")
	router.say("trace @2", "quit").logs("no answer came; many routers know the trace's list by one name only, so try --trace-field hops")
}

func TestALinkThatWorksOneWayIsShownAndAvoided(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	first := start(t, "@1", 0.2, port).say(fmt.Sprintf("add @2:%d 1", FreePort(t)), "add @3 1")
	start(t, "@2", 0.2, port).say("add @1 1", "add @3 1")
	start(t, "@3", 0.2, port).say("add @1 1", "add @2 1")
	first.answers("neighbors --json", `"@2":{"weight":1,"state":"one-way"`)
	first.answers("routes --json", `"@2":{"cost":2,"via":["@3"]}`)
}

func TestOurOwnRouterWithALongPeriodIsReported(t *testing.T) {
	t.Parallel()
	port := FreePort(t)
	start(t, "@2", 30, port).say("add @1 1")
	start(t, "@1", 0.1, port).say("add @2 1").logs("@2 keeps expiring: its period is 30 s, ours is 0.1 s")
}
