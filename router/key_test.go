//go:build unix

package main

import (
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

func TestAKeyKeepsOthersOutAndSurvivesARestart(t *testing.T) {
	t.Parallel()
	const secret = "correct horse battery staple"
	port, ours, theirs := FreePort(t), writeFile(t, "k", secret), writeFile(t, "k", "some other long secret")
	router := start(t, "@1", 0.1, port, "--key-file", ours).say("add @2 1", "add @3 1", "add @4 1")
	start(t, "@3", 0.1, port, "--key-file", theirs).say("add @1 1", "add @8 1")
	start(t, "@4", 0.1, port).say("add @1 1", "add @9 1")
	for _, text := range []string{"first life", "second life"} {
		friend := start(t, "@2", 0.1, port, "--key-file", ours).say("add @1 1")
		friend.answers("neighbors --json", "loop-free")
		friend.say("send @1 " + text)
		router.prints(text)
		friend.kill()
	}
	router.logs("dropping datagrams from @4: they are not signed")
	router.await("more wrong keys", func() bool {
		stats := router.ask("stats --json")
		return !strings.Contains(stats, `"wrong_key":0,`) && !strings.Contains(stats, `"wrong_key":1,`)
	})
	router.hasRoutes("{}")
	Equal(t, router.say("quit").exitCode(), 0)
	Equal(t, strings.Count(router.log.String(), "from @3: they are signed with a key that is not in our key file"), 1)
	Equal(t, strings.Contains(router.log.String()+router.out.String(), "horse"), false)
	refused(t, 2, "k:1: there is no key in it", "@1", 1, "--key-file", writeFile(t, "k", ""))
	refused(t, 2, "the name is empty", "@1", 1, "--key-file", "")
}

func TestALabRunsWithAKey(t *testing.T) {
	t.Parallel()
	lab := script(t, "settle\nkill r2\nstart r2\nsettle\nat r1 trace r3", "line:3", "--period", 600, "--port", FreePort(t), "--key-file", writeFile(t, "k", "0123456789abcdef"))
	Contains(t, lab.out.String(), `["r1","r2","r3"]`)
	Equal(t, lab.exitCode(), 0)
}
