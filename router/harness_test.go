//go:build unix

package main

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

// binary is the program under test, built as a user would build it, or with the
// race detector if the tests have it.
var binary string

func TestMain(m *testing.M) {
	if signal.Ignored(syscall.SIGHUP) { // As under nohup. Children inherit an ignored signal, but not a caught one.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	dir, err := os.MkdirTemp("", "router")
	if err != nil {
		log.Fatal(err)
	}
	binary = filepath.Join(dir, "router")
	build := exec.Command("go", "build", "-o", binary, ".")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if underRaceDetector() {
		// The line editor is left out: its Write reads, without a lock, a flag that each Tab clears.
		build = exec.Command("go", "build", "-race", "-gcflags=github.com/chzyer/readline=-race=false", "-o", binary, ".")
		// Most tests kill their routers and read only part of the log, so races go to files.
		os.Setenv("GORACE", "atexit_sleep_ms=0 log_path="+filepath.Join(dir, "race"))
	}
	code := 1
	if out, err := build.CombinedOutput(); err != nil {
		log.Printf("%v\n%s", err, out)
	} else {
		code = m.Run()
	}
	races, _ := filepath.Glob(filepath.Join(dir, "race.*"))
	for _, path := range races {
		report, _ := os.ReadFile(path)
		log.Printf("a router that a test started has a race:\n%s", report)
		code = 1
	}
	os.RemoveAll(dir)
	os.Exit(code)
}

func underRaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// In the texts of tests, @n stands for 127.0.1.n.
func expand(text string) string { return strings.ReplaceAll(text, "@", "127.0.1.") }

type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (s *transcript) Write(b []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(b)
}

func (s *transcript) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return strings.ReplaceAll(s.text.String(), "127.0.1.", "@")
}

type process struct {
	t        testing.TB
	cmd      *exec.Cmd
	in       io.WriteCloser
	out, log transcript
	exited   chan struct{}
}

// prepare returns a process that has not started, so that a test can rewire it.
func prepare(t testing.TB, args ...any) *process {
	p := &process{t: t, cmd: exec.Command(binary), exited: make(chan struct{})}
	for _, arg := range args {
		p.cmd.Args = append(p.cmd.Args, expand(fmt.Sprint(arg)))
	}
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = t.TempDir(), &p.out, &p.log
	return p
}

func (p *process) start() *process {
	if p.cmd.Stdin == nil {
		var err error
		p.in, err = p.cmd.StdinPipe()
		Must(p.t, err)
	}
	p.cmd.Env = append(p.cmd.Environ(), "GORACE="+os.Getenv("GORACE")) // Some tests replace the environment.
	Must(p.t, p.cmd.Start())
	go func() {
		p.cmd.Wait()
		close(p.exited)
	}()
	p.t.Cleanup(p.kill)
	return p
}

func start(t testing.TB, args ...any) *process { return prepare(t, args...).start() }

func (p *process) kill() {
	p.cmd.Process.Kill()
	<-p.exited
}

func (p *process) say(lines ...string) *process {
	io.WriteString(p.in, expand(strings.Join(lines, "\n")+"\n"))
	return p
}

func (p *process) await(what string, holds func() bool) {
	p.t.Helper()
	if !(node.SystemClock{}).Wait(p.t.Context(), Patience, holds) {
		out := p.out.String()
		p.t.Fatalf("gave up waiting for %s\nstdout:\n%s\nstderr:\n%s", what, out[max(0, len(out)-3000):], &p.log)
	}
}

func (p *process) prints(text string) {
	p.t.Helper()
	p.await(text, func() bool { return strings.Contains(p.out.String(), text) })
}

func (p *process) logs(text string) {
	p.t.Helper()
	p.await(text, func() bool { return strings.Contains(p.log.String(), text) })
}

// ask returns the one line that a command prints.
func (p *process) ask(command string) string {
	p.t.Helper()
	before := len(p.out.String())
	p.say(command)
	p.await("an answer to "+command, func() bool { return strings.HasSuffix(p.out.String()[before:], "\n") })
	return strings.TrimSpace(p.out.String()[before:])
}

// answers repeats a command until its line has the text.
func (p *process) answers(command, text string) {
	p.t.Helper()
	p.await(text, func() bool { return strings.Contains(p.ask(command), text) })
}

func (p *process) hasRoutes(json string) {
	p.t.Helper()
	p.await(json, func() bool { return p.ask("routes --json") == json })
}

func (p *process) exitCode() int {
	p.t.Helper()
	p.await("the exit", func() bool {
		select {
		case <-p.exited:
			return true
		default:
			return false
		}
	})
	return p.cmd.ProcessState.ExitCode()
}

func writeFile(t testing.TB, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(expand(text)), 0o600))
	return path
}

func example(t testing.TB, name string) string {
	path, err := filepath.Abs("../startup-examples/" + expand(name))
	Must(t, err)
	return path
}

// peer is a scripted neighbor of router 1.
type peer struct {
	t      testing.TB
	conn   *net.UDPConn
	router netip.AddrPort
}

func newPeer(t testing.TB, addr string, routerPort uint16) *peer {
	if !strings.Contains(addr, ":") {
		addr = fmt.Sprint(addr, ":", routerPort)
	}
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.MustParseAddrPort(expand(addr))))
	Must(t, err)
	t.Cleanup(func() { conn.Close() })
	return &peer{t, conn, netip.AddrPortFrom(netip.MustParseAddr("127.0.1.1"), routerPort)}
}

func (p *peer) send(datagram string) {
	_, err := p.conn.WriteToUDPAddrPort([]byte(expand(datagram)), p.router)
	Must(p.t, err)
}

// receive returns the next datagram that has the text.
func (p *peer) receive(text string) string {
	p.t.Helper()
	buffer := make([]byte, 1<<16)
	p.conn.SetReadDeadline(time.Now().Add(Patience))
	for {
		size, err := p.conn.Read(buffer)
		if err != nil {
			p.t.Fatalf("waiting for %s: %v", text, err)
		}
		if datagram := strings.ReplaceAll(string(buffer[:size]), "127.0.1.", "@"); strings.Contains(datagram, text) {
			return datagram
		}
	}
}
