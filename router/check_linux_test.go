package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "udprip/internal/testkit"
)

func TestOurOwnRouterPassesTheStrictCheck(t *testing.T) {
	FreePort(t)
	for _, command := range [][]any{{binary}, {binary, "--plain"}} {
		p := start(t, append([]any{"check", "--strict", "--"}, command...)...)
		<-p.exited
		Contains(t, p.out.String(), "\n28 passed, 0 failed in ", "the trace's list is routers")
		Equal(t, p.exitCode(), 0)
	}
}

func TestACheckReportsInEveryForm(t *testing.T) {
	t.Parallel()
	p := start(t, "check", "--only", "weights,quit", "--skip", "quit", "--keep", "kept", "--json", "--junit", "j.xml", "--gradescope", "g.json",
		"--points", writeFile(t, "points", "weights 7"), "--", binary, "--max-cost", 5)
	Equal(t, p.exitCode(), 1)
	Contains(t, p.out.String(), `{"passed":0,"failed":1,"rules":[{"id":"weights","verdict":"fail","expected":"`, `{"id":"quit","verdict":"skip"`)
	for name, want := range map[string]string{"j.xml": "<failure", "g.json": `"max_score": 7`, "kept/weights.datagrams.txt": `"type": "update"`, "kept/weights.output.txt": "--max-cost"} {
		text, err := os.ReadFile(filepath.Join(p.cmd.Dir, name))
		Must(t, err)
		Contains(t, string(text), want)
	}
}

func TestACheckOfAClassHasARowForEachFolder(t *testing.T) {
	t.Parallel()
	class := t.TempDir()
	for _, name := range []string{"=bad", "good"} {
		Must(t, os.Mkdir(filepath.Join(class, name), 0o700))
	}
	Must(t, os.Symlink(binary, filepath.Join(class, "good", "router")))
	p := start(t, "check", "--each", class, "--only", "start,forward", "--", "./router")
	Equal(t, p.exitCode(), 1)
	Equal(t, p.out.String(), "folder,score,max_score,passed,failed,start,forward\n'=bad,0,2,0,1,fail,skip\ngood,2,2,2,0,pass,pass\n")
}

func TestAWrongCheckSaysWhatToDo(t *testing.T) {
	t.Parallel()
	refused(t, 2, "needs the command", "check")
	refused(t, 2, `did you mean "expiry"`, "check", "--only", "expire", "--", "x")
	refused(t, 2, "no such file", "check", "--junit", "/no/where.xml", "--", "x")
}

func TestAnInterruptedCheckEndsTheProgram(t *testing.T) {
	t.Parallel()
	pids := filepath.Join(t.TempDir(), "pids")
	p := start(t, "check", "--", "sh", "-c", "sleep 600 & echo $! >>"+pids+"; wait # {ip}")
	var child []byte
	p.await("its start", func() bool { child, _ = os.ReadFile(pids); return len(child) > 0 })
	Must(t, p.cmd.Process.Signal(syscall.SIGINT))
	Equal(t, p.exitCode(), 1)
	Eventually(t, "the child's end", func() bool {
		stat, err := os.ReadFile("/proc/" + strings.TrimSpace(string(child)) + "/stat")
		return err != nil || strings.Contains(string(stat), ") Z")
	})
}

// Such a router would get in the way of every other test, so it has a namespace.
func TestARouterThatBindsEveryAddressIsCheckedOneRuleAtATime(t *testing.T) {
	t.Parallel()
	Need(t, exec.Command("unshare", "-n", "ip", "link", "set", "lo", "up").Run() == nil, "root, unshare and ip")
	planted := filepath.Join(t.TempDir(), "planted")
	Must(t, exec.Command("go", "build", "-o", planted, "../internal/check/testdata/planted").Run())
	out, err := exec.Command("unshare", "-n", "sh", "-c", `ip link set lo up; exec "$@"`, "sh", "env", "FAULT=every address",
		binary, "check", "--period", "0.5", "--only", "forward,trace-answer,network", "--", planted).CombinedOutput()
	Contains(t, string(out), "binds every address", "2 passed, 0 failed, 1 skipped")
	Must(t, err)
}
