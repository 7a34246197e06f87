//go:build unix

package main

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/redis/go-redis/v9"

	. "udprip/internal/testkit"
)

func freeTCPPort(t testing.TB) int {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	Must(t, err)
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

func startRedis(t *testing.T, args ...any) *process {
	path, err := exec.LookPath("redis-server")
	Need(t, err == nil, "redis-server")
	p := prepare(t, append([]any{"--bind", "127.0.0.1", "--save", ""}, args...)...)
	p.cmd.Path, p.cmd.Args[0] = path, path
	p.start().prints("Ready to accept")
	return p
}

func onRedis(t *testing.T, name, url string, more ...any) []any {
	return append([]any{
		"lsr", "--id", name, "--topo", example(t, "lsr-redis/topo.json"), "--names", example(t, "lsr-redis/names.json"), "--redis", url,
	}, more...)
}

func (p *process) withEnv(setting string) *process {
	p.cmd.Env = append(os.Environ(), setting)
	return p
}

func TestRoutersOnRedisOutliveTheServer(t *testing.T) {
	t.Parallel()
	const password = "hunter2-hunter2"
	port, key := freeTCPPort(t), writeFile(t, "k", "0123456789abcdef")
	url := fmt.Sprint("redis://127.0.0.1:", port)
	var routers []*process
	for _, name := range []string{"A", "B", "C"} {
		routers = append(routers, prepare(t, onRedis(t, name, url, "--hello", 0.2, "--dead", 1, "--key-file", key)...).withEnv("REDIS_PASSWORD="+password).start())
	}
	a, c := routers[0], routers[2]
	a.logs(fmt.Sprint("no connection to Redis at 127.0.0.1:", port))
	for _, text := range []string{"first server", "second server"} {
		server := startRedis(t, "--port", port, "--requirepass", password)
		a.answers("routes --json", `"C":{"cost":2,"via":["B"]}`)
		c.await(text, func() bool { // A may have its route before B does.
			a.say("send C " + text)
			return strings.Contains(c.out.String(), text)
		})
		if text == "second server" {
			wrong := prepare(t, onRedis(t, "C", url)...).withEnv("REDIS_PASSWORD=hunter2").start()
			wrong.logs("check the password in REDIS_PASSWORD")
			routers = append(routers, wrong)
		}
		server.kill()
		a.hasRoutes("{}")
	}
	Equal(t, strings.Count(a.log.String(), "connected to Redis"), 2)
	for _, p := range routers {
		Equal(t, p.say("quit").exitCode(), 0)
		Equal(t, strings.Contains(p.log.String()+p.out.String(), "hunter2"), false)
	}
}

func TestRedisOverTLS(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("needs SSL_CERT_FILE, which Go reads on Linux")
	}
	donor := httptest.NewTLSServer(nil) // Its certificate names 127.0.0.1.
	donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	Must(t, err)
	path := writeFile(t, "pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}))+
		string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	port := freeTCPPort(t)
	startRedis(t, "--port", 0, "--tls-port", port, "--tls-cert-file", path, "--tls-key-file", path, "--tls-auth-clients", "no")
	url := fmt.Sprint("rediss://127.0.0.1:", port)
	start(t, onRedis(t, "C", url)...).logs("certificate signed by unknown authority")
	prepare(t, onRedis(t, "B", url)...).withEnv("SSL_CERT_FILE=" + path).start()
	prepare(t, onRedis(t, "A", url)...).withEnv("SSL_CERT_FILE=" + path).start().hasRoutes(`{"B":{"cost":1,"via":["B"]}}`)
}

// redisWith starts a server, and returns it with its address.
func redisWith(t *testing.T, args ...any) (*process, string) {
	port := freeTCPPort(t)
	return startRedis(t, append([]any{"--port", port}, args...)...), fmt.Sprint("127.0.0.1:", port)
}

func adminOf(t *testing.T, addr string) *redis.Client {
	admin := redis.NewClient(&redis.Options{Addr: addr})
	t.Cleanup(func() { admin.Close() })
	return admin
}

func TestAFailedPublishIsLoggedOnce(t *testing.T) {
	t.Parallel()
	_, addr := redisWith(t, "--maxclients", 1)
	a := start(t, onRedis(t, "A", "redis://"+addr, "--hello", 0.02)...)
	a.logs(`cannot publish to "net.B": `)
	a.await("ten failures", func() bool { return regexp.MustCompile(`"send_errors":\d\d`).MatchString(a.ask("stats --json")) })
	lines := strings.Split(strings.TrimSpace(a.log.String()), "\n")
	for i, line := range lines { // The server's own words may or may not arrive before it hangs up.
		Contains(t, line, "max", "clients")
		Equal(t, slices.Index(lines, line), i)
	}
}

func TestEachNewCauseOfAnOutageIsLogged(t *testing.T) {
	t.Parallel()
	port := freeTCPPort(t)
	a := start(t, onRedis(t, "A", fmt.Sprint("redis://127.0.0.1:", port))...)
	a.logs("connection refused")
	startRedis(t, "--port", port, "--requirepass", "secret")
	a.logs("check the password")
	Equal(t, strings.Count(a.log.String(), "connection refused"), 1)
}

func TestAUserWithFewRights(t *testing.T) {
	t.Parallel()
	_, addr := redisWith(t)
	admin := adminOf(t, addr)
	for user, password := range map[string]string{"ann": ">secret", "bob": "nopass"} {
		Must(t, admin.Do(t.Context(), "acl", "setuser", user, "on", password, "+publish", "+subscribe", "resetchannels", "&net.B", "&net.C").Err())
	}
	names := writeFile(t, "n", `{"port":1,"username":"ann","pwd":"secret","config":{"A":"net.A","B":"net.B","C":"net.C"}}`)
	b := start(t, onRedis(t, "B", "redis://"+addr, "--names", names, "--hello", 100, "--dead", 400)...)
	b.logs(`cannot publish to "net.A": NOPERM`)
	Contains(t, b.ask("stats --json"), `"send_errors":1,`) // The hello to C was in the same batch.
	asBob := func(name string) *process {
		p := prepare(t, onRedis(t, name, "")...)
		p.cmd.Args[len(p.cmd.Args)-1] = "redis://bob@" + addr // prepare would expand the @.
		return p.start()
	}
	asBob("A").logs(`cannot subscribe to "net.A"`)
	asBob("C").hasRoutes(`{"B":{"cost":1,"via":["B"]}}`)
}

func TestAQuietServerIsProbedWithoutPing(t *testing.T) {
	t.Parallel()
	_, addr := redisWith(t)
	admin := adminOf(t, addr)
	Must(t, admin.Do(t.Context(), "acl", "setuser", "default", "-ping").Err())
	a := start(t, onRedis(t, "A", "redis://"+addr)...)
	a.await("the probe", func() bool {
		return strings.Contains(admin.Info(t.Context(), "commandstats").Val(), "cmdstat_subscribe:calls=2,")
	})
	Contains(t, a.ask("stats --json"), `"reconnects":0`)
	Equal(t, a.log.String(), "")
}

// The URL has the library wait an hour, so an exit that waited for it would never come.
func TestQuitDoesNotWaitForAFrozenServer(t *testing.T) {
	t.Parallel()
	server, addr := redisWith(t)
	url := "redis://" + addr + "?read_timeout=1h&dial_timeout=1h"
	a, b := start(t, onRedis(t, "A", url)...), start(t, onRedis(t, "B", url)...)
	a.hasRoutes(`{"B":{"cost":1,"via":["B"]}}`)
	Must(t, server.cmd.Process.Signal(syscall.SIGSTOP))
	late := start(t, onRedis(t, "C", url)...)
	late.hasRoutes("{}")
	for _, p := range []*process{a, b, late} {
		Equal(t, p.say("quit").exitCode(), 0)
	}
}
