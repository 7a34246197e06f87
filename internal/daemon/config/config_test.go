package config

import (
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"udprip/internal/daemon/control"
	"udprip/internal/hopcount"
	"udprip/internal/host"
	. "udprip/internal/testkit"
)

const eth0 = "[[interface]]\nname = \"eth0\"\n"

// read saves the text as c.toml in the working folder, beside two key files.
func read(t *testing.T, text string) (*Config, error) {
	t.Chdir(t.TempDir())
	Must(t, os.WriteFile("key", []byte("7: 0123456789abcdef"), 0o600))
	Must(t, os.WriteFile("long", []byte(strings.Repeat("k", 17)), 0o600))
	Must(t, os.WriteFile("c.toml", []byte(text), 0o600))
	return Read("c.toml")
}

func TestEveryKeyIsRead(t *testing.T) {
	c, err := read(t, `protocol = "ripv2"
id = "site-a"
source = "10.1.0.1"
table = 1_000
announce = ["0.0.0.0/0"]
redistribute = ["dhcp"]
control = "ctl"
metrics = "[::1]:9151"
period = 0.5
garbage = "1m"

[[interface]]
name = "wg0"
cost = 3
accept = ["!10.9.0.0/16+", "10.0.0.0/8+"]
send = []
neighbors = ["10.0.9.2"]
key-file = "key"
auth = "md5"

[[interface]]
name = "wg*"
passive = true
`)
	Must(t, err)
	Equal(t, []string{c.Protocol.Name, c.ID, c.Kernel.Sources[0].String(), c.Control, c.Metrics.String()}, []string{"ripv2", "site-a", "10.1.0.1", "ctl", "[::1]:9151"})
	Equal(t, c.Kernel.Table, 1000)
	Equal(t, len(c.Kernel.Redistribute), 1)
	Equal(t, c.Announce, []netip.Prefix{netip.MustParsePrefix("0.0.0.0/0")})
	Equal(t, c.Timers, hopcount.Timers{Period: time.Second / 2, Timeout: 3 * time.Second, Garbage: time.Minute, Probe: time.Second / 2})
	Equal(t, c.Warnings, nil)
	first, _ := c.For(host.Subnet{Interface: "wg0"})
	Equal(t, first.Policy, host.Policy{
		Cost:      3,
		Accept:    host.Filter{{Prefix: netip.MustParsePrefix("10.9.0.0/16"), Within: true, Refuses: true}, {Prefix: netip.MustParsePrefix("10.0.0.0/8"), Within: true}},
		Send:      host.Filter{},
		Neighbors: []netip.Addr{netip.MustParseAddr("10.0.9.2")},
	})
	Equal(t, first.Signing(), hopcount.Signing{Auth: hopcount.KeyedMD5, Keys: []hopcount.Key{{ID: 7, Secret: []byte("0123456789abcdef")}}})
	second, _ := c.For(host.Subnet{Interface: "wg1"})
	Equal(t, second.Policy, host.Policy{Passive: true})
	_, found := c.For(host.Subnet{Interface: "eth0"})
	Equal(t, found, false)
}

func TestTheDefaults(t *testing.T) {
	c, err := read(t, `interface = [{name = "eth0"}]`)
	Must(t, err)
	host, _ := os.Hostname()
	Equal(t, []string{c.ID, c.Protocol.Name, c.Control, c.Interfaces[0].Name}, []string{host, "measured", control.DefaultPath(), "eth0"})
	Equal(t, c.Timers, hopcount.Measured.Timers)
	Equal(t, c.Metrics.IsValid(), false)
	c, err = read(t, "control = false\n"+eth0)
	Must(t, err)
	Equal(t, c.Control, "")
}

func TestPathsStartAtTheConfigsFolder(t *testing.T) {
	_, err := read(t, "control = 'ctl'\n"+eth0+"key-file = 'key'")
	Must(t, err)
	Must(t, os.Mkdir("below", 0o700))
	t.Chdir("below")
	c, err := Read(filepath.Join("..", "c.toml"))
	Must(t, err)
	Equal(t, c.Control, filepath.Join("..", "ctl"))
	Equal(t, len(c.Interfaces[0].Keys), 1)
}

func TestAFaultNamesItsLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                    "c.toml: there is no interface",
		"\nprotokoll = 'ripv2'\n" + eth0:      `c.toml:2: unknown key "protokoll"; did you mean "protocol"?`,
		eth0 + "key_file = 'key'":             `c.toml:3: unknown key "key_file"; did you mean "key-file"?`,
		eth0 + "zzzzzz = 1":                   `c.toml:3: unknown key "zzzzzz"; the keys here are accept, auth,`,
		eth0 + "[[interfaces]]":               `c.toml:3: unknown key "interfaces"; did you mean "interface"?`,
		eth0 + "[interface.accept]":           `c.toml:3: unknown key "interface.accept"`,
		"[interface]\nname = 'a'":             "c.toml:1: an interface is a line [[interface]]",
		"interface = ['a']":                   "c.toml:1: an interface is a line [[interface]]",
		eth0 + "announce = []":                "c.toml:3: announce belongs above the first [[interface]]",
		"key-file = 'key'\n" + eth0:           "c.toml:1: key-file belongs in an [[interface]]",
		eth0 + "name = 'b'":                   "c.toml:3: key name is already defined",
		"protocol = ripv2":                    "text needs quotes",
		"id = “a”":                            "write plain quotes",
		"protocol = 'ospf'":                   `c.toml:1: protocol: "ospf" is not one of`,
		"# caf\xe9\nid = 'caf\xe9'":           "c.toml:2: id: the file is not UTF-8",
		"id = ''":                             "c.toml:1: id: it is empty",
		"source = '10.0.0.1/24'":              "c.toml:1: source: \"10.0.0.1/24\" is not a host's",
		"source = '::1'":                      "c.toml:1: source:",
		"table = 0":                           "c.toml:1: table: 0 is not from 1 to 4294967295",
		"table = 255\n" + eth0:                "c.toml:1: table 255 is the kernel's own",
		"announce = '10.0.0.0/8'":             "c.toml:1: announce takes a list",
		"announce = [\n\n'10.0.0.1/8']":       "c.toml:3: announce: \"10.0.0.1/8\" has host bits set; its network is 10.0.0.0/8",
		"announce = ['127.0.0.0/8']":          "c.toml:1: announce: no route may lead",
		"redistribute = ['statik']":           "c.toml:1: redistribute:",
		"control = true":                      "c.toml:1: control takes a path in quotes, or false, not true",
		"metrics = ':9151'":                   "c.toml:1: metrics: \":9151\" is not an address and a port",
		"period = 0":                          "c.toml:1: period: \"0\" is less than",
		"period = nan":                        "c.toml:1: period:",
		"period = 9\ntimeout = 9\n" + eth0:    "c.toml:2: the timeout (9s) must be longer",
		"\n[[interface]]\ncost = 2":           "c.toml:2: this [[interface]] needs a name",
		"[[interface]]\nname = 'a b'":         "c.toml:2: name: \"a b\" is not one interface's name",
		"[[interface]]\nname = 'a['":          "c.toml:2: name: \"a[\" is not a pattern",
		eth0 + eth0:                           `c.toml:4: "eth0" is never used, since "eth0" on line 2`,
		"[[interface]]\nname = 'e*'\n" + eth0: `c.toml:4: "eth0" is never used, since "e*" on line 2`,
		eth0 + "cost = 16":                    "c.toml:3: cost: 16 is not from 1 to 15",
		eth0 + "cost = '3'":                   `c.toml:3: cost takes a whole number, not the text "3"`,
		eth0 + "passive = 'no'":               "c.toml:3: passive takes true or false",
		eth0 + "accept = [8]":                 "c.toml:3: accept takes text in quotes, not 8",
		eth0 + "send = ['any']":               `c.toml:3: send: "any" is not a prefix`,
		eth0 + "neighbors = ['224.0.0.9']":    "c.toml:3: neighbors:",
		eth0 + "key-file = ''":                "c.toml:3: key-file: it is empty",
		eth0 + "key-file = 'absent'":          "c.toml:3: key-file: absent: ",
		eth0 + "auth = 'md5'":                 "c.toml:3: auth needs a key-file",

		eth0 + "key-file = 'key'\nauth = 'md5'":                           "c.toml:4: md5 is only for ripv2",
		"protocol = 'ripv2'\n" + eth0 + "key-file = 'long'\nauth = 'md5'": "c.toml:4: key-file: the key with id 1 has 17 bytes",
		"control = '" + strings.Repeat("x", 108) + "'":                    "c.toml:1: control: the path has 108 bytes",
	} {
		_, err := read(t, text)
		Fails(t, err, want)
	}
}

func TestAFileFromWindowsIsRead(t *testing.T) {
	for text, id := range map[string]string{"\ufeffid = 'café'\r\n": "café", "# caf\xe9\r\nid = 'a'\r\n": "a"} {
		c, err := read(t, text+eth0)
		Must(t, err)
		Equal(t, c.ID, id)
	}
}

func TestAllFaultsAreShownInOrder(t *testing.T) {
	_, err := read(t, "table = -1\n"+eth0+"cost = 0")
	Equal(t, err.Error(), "c.toml:1: table: -1 is not from 1 to 4294967295\nc.toml:4: cost: 0 is not from 1 to 15")
}

func TestWhatIsProbablyNotMeantGetsAWarning(t *testing.T) {
	for text, want := range map[string]string{
		eth0 + "accept = ['!10.0.0.0/8+']":                "c.toml:3: accept refuses everything",
		eth0 + "send = ['10.0.0.0/8+', '!10.9.0.0/16+']":  "c.toml:3: send: !10.9.0.0/16+ is never used, since 10.0.0.0/8+ matches first",
		eth0 + "passive = true\nneighbors = ['10.0.0.2']": "c.toml:4: neighbors has no effect on a passive interface",
		"protocol = 'ripv2'\nprobe = 1\n" + eth0:          "c.toml:2: probe has no effect",
	} {
		c, err := read(t, text)
		Must(t, err)
		Equal(t, len(c.Warnings), 1)
		Contains(t, c.Warnings[0], want)
	}
	c, err := read(t, "[[interface]]\nname = 'wg?'\naccept = ['!10.0.0.0/8', '10.0.0.0/8+']\n[[interface]]\nname = 'wg*'")
	Must(t, err)
	Equal(t, c.Warnings, nil)
}

func TestSomeKeysNeedARestart(t *testing.T) {
	old, err := read(t, eth0)
	Must(t, err)
	for _, line := range []string{"protocol = 'ripv2'", "control = 'x'", "metrics = '127.0.0.1:1'"} {
		Must(t, os.WriteFile("c.toml", []byte("\n"+line+"\n"+eth0), 0o600))
		_, err = old.Reread()
		Fails(t, err, "c.toml:2: "+strings.Fields(line)[0]+" has changed, which needs a restart")
	}
	Must(t, os.WriteFile("c.toml", []byte("id = 'b'\ntable = 7\nperiod = 1\n"+eth0), 0o600))
	next, err := old.Reread()
	Must(t, err)
	Equal(t, next.ID, "b")
}
