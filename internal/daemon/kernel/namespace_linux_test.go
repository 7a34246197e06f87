package kernel

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	. "udprip/internal/testkit"
)

const insideNamespace = "UDPRIP_TEST_NAMESPACE"

// inNamespace runs a test in a process with a network of its own, because a namespace
// that only one thread has entered would not hold the goroutines under test.
// Interface a has 10.0.1.1/24 there, and b has 10.0.2.1/24.
func inNamespace(t *testing.T, test func()) {
	if os.Getenv(insideNamespace) == t.Name() {
		ip(t, "link set lo up")
		sysctl(t, "ipv6/conf/default/accept_dad", "0") // Link-local addresses are usable at once.
		for name, addr := range map[string]string{"a": "10.0.1.1/24", "b": "10.0.2.1/24"} {
			ip(t, "link add name "+name+" up type veth peer name far-"+name, "link set dev far-"+name+" up", "address add "+addr+" dev "+name)
			Eventually(t, "a carrier", func() bool { return strings.Contains(ip(t, "link show dev "+name), "state UP") })
		}
		test()
		return
	}
	t.Parallel()
	_, err := exec.LookPath("ip")
	Need(t, err == nil, "ip")
	self, err := os.Executable()
	Must(t, err)
	child := exec.Command(self, "-test.v", "-test.timeout=5m", "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), insideNamespace+"="+t.Name())
	child.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	out, err := child.CombinedOutput()
	Need(t, child.Process != nil, "root, with the right to make namespaces")
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	Contains(t, string(out), "--- PASS: "+t.Name())
}

func sysctl(t testing.TB, name, value string) {
	t.Helper()
	Must(t, os.WriteFile("/proc/sys/net/"+name, []byte(value), 0))
}

// ip runs commands of iproute2, which shares no code with ours.
func ip(t testing.TB, commands ...string) string {
	t.Helper()
	cmd := exec.Command("ip", "-oneline", "-batch", "-")
	cmd.Stdin = strings.NewReader(strings.Join(commands, "\n") + "\n")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("ip %q: %v\n%s", commands, err, out)
	}
	return string(out)
}
