package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "udprip/internal/testkit"
)

const oldKey, newKey = "the key that we began with", "the key that takes its place"

// changesKeys starts ours with the wrong key, and then has both sides go from the old key to the new without losing a route.
func changesKeys(network dualNetwork, giveThePeerTheNewKey func()) {
	t := network[1].t
	ours := network[1].ourBabel(babelOptions{hello: calmHello, key: newKey})
	useKeys := func(keys ...string) {
		Must(t, os.WriteFile(ours.path("key"), []byte(strings.Join(keys, "\n")), 0o600))
		ours.ctl(0, "reload")
	}
	ours.await("packets with a wrong key", func() bool { return ours.counter("wrong_key") >= 3 })
	Equal(t, network[1].exit(lanAddresses(2)[0])+network[2].exit(lanAddresses(1)[0]), "")

	useKeys(oldKey)
	network.carries(alongTheLine)
	ours.process = network[1].restart(ours.process, syscall.SIGKILL)
	tradeSubnets(network[1], network[2], 10)
	network.carries(alongTheLine)

	useKeys(oldKey, newKey)
	giveThePeerTheNewKey()
	tradeSubnets(network[1], network[2], 20)
	useKeys(newKey)
	tradeSubnets(network[1], network[2], 30)
	network.carries(alongTheLine)
	Equal(t, ours.counter("wrong_key"), 0)
	Equal(t, strings.Count(ours.log.String(), " is down"), 0)
	ours.understoodAll()
}

func keysWithBabeld(t *testing.T) {
	network, socket := dualLine(t, 2), filepath.Join(shortDir(t), "babeld")
	network[2].babeld(babelOptions{hello: calmHello, key: oldKey, more: "local-path-readwrite " + socket})
	changesKeys(network, func() { tellBabeld(t, socket, babeldKey(newKey)) })
}

func keysWithBIRD(t *testing.T) {
	network := dualLine(t, 2)
	bird := network[2].birdBabel(babelOptions{hello: calmHello, key: oldKey})
	changesKeys(network, func() {
		config := bird.cmd.Args[len(bird.cmd.Args)-1]
		Must(t, os.WriteFile(config, []byte(birdBabelConfig(2, babelOptions{hello: calmHello, key: newKey})), 0o600))
		Must(t, bird.cmd.Process.Signal(syscall.SIGHUP))
		bird.logs("Reconfigured")
	})
}
