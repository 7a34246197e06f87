//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

func TestFlagsStandForArguments(t *testing.T) {
	for _, c := range []struct {
		named namedPlace
		args  []string
		want  time.Duration
	}{
		{namedPlace{addr: "127.0.1.1", startup: "1"}, nil, 2 * time.Second},
		{namedPlace{startup: "1"}, []string{"127.0.1.1"}, 2 * time.Second},
		{namedPlace{addr: "127.0.1.1", startup: "1"}, []string{"5"}, 5 * time.Second},
		{namedPlace{addr: "127.0.1.1", period: "7"}, []string{"1"}, 7 * time.Second},
	} {
		t.Chdir(filepath.Dir(writeFile(t, "1", "")))
		args, err := c.named.insertInto(c.args)
		Must(t, err)
		at, err := parsePlace(args)
		Must(t, err)
		Equal(t, at.addr.String(), "127.0.1.1:55151")
		Equal(t, at.period, c.want)
		Equal(t, at.startup, "1")
	}
}

func TestEverySpellingOfTheStartupFlag(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"--startup-commands", "--startup-command", "--startup"} {
		file := writeFile(t, "1.txt", "add @2 5")
		start(t, "--addr", "@1", "--update-period", 600, flag, file, FreePort(t)).hasRoutes(onlyNeighbor)
		// Without a period the port cannot be given, so this call must end before it listens.
		refused(t, 2, `1.txt:1: "add" needs a weight`, "--addr", "@1", flag, writeFile(t, "1.txt", "add @2"))
		refused(t, 2, "needs the router's address", flag, file)
	}
	help := start(t, "--help")
	Equal(t, help.exitCode(), 0)
	Equal(t, strings.Count(help.out.String(), "--startup"), 1)
}

func TestTheBareCallPointsToTheLab(t *testing.T) {
	t.Parallel()
	refused(t, 2, "router lab")
}

func TestVersionIsACommandToo(t *testing.T) {
	t.Parallel()
	command, flag := start(t, "version"), start(t, "--version")
	Equal(t, command.exitCode(), 0)
	Equal(t, flag.exitCode(), 0)
	Equal(t, command.out.String(), flag.out.String())
}

func TestTraceFieldIsOneOfTwoNames(t *testing.T) {
	t.Parallel()
	refused(t, 2, `routers or hops, not "path"`, "@1", 1, "--trace-field", "path")
	refused(t, 2, `routers or hops, not ""`, "@1", 1, "--trace-field", "")
}

func TestTheLabRunsAFolderOfTheCourse(t *testing.T) {
	t.Parallel()
	folder := filepath.Dir(writeFile(t, "hub.txt", "add @1 3\nadd @2 4"))
	Must(t, os.WriteFile(filepath.Join(folder, "spoke.txt"), []byte(expand("add @8 5")), 0o600))
	lab := start(t, "lab", folder, "--sim").say("settle", "at @1 routes --json")
	lab.prints(`{"@2":{"cost":9,"via":["@8"]},"@8":{"cost":5,"via":["@8"]}}`)
	lab.logs("spoke.txt starts @1, @2; hub.txt starts @8")
}

func TestTraceFieldIsLearnedUnlessGiven(t *testing.T) {
	for want, flags := range map[string][]any{`"hops":`: nil, `"routers":`: {"--trace-field", "routers"}} {
		t.Run(want, func(t *testing.T) {
			router, neighbor := beside(t, flags...)
			neighbor.send(`{"type":"trace","source":"@2","destination":"@1","hops":["@2"]}`)
			neighbor.receive("data")
			router.say("trace @2")
			Contains(t, neighbor.receive("trace"), want)
		})
	}
}
