package main

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	. "udprip/internal/testkit"
)

// frr runs FRR's ripd, with these lines on the cable to machine 1.
func (m *machine) frr(lines string) {
	const programs = "/usr/lib/frr/"
	_, err := os.Stat(programs + "ripd")
	Need(m.t, err == nil, "FRR")
	config := writeFile(m.t, "ripd.conf", fmt.Sprintf(`key chain rip
		 key 7
		  key-string %s
		interface to1
		 %s
		router rip
		 version 2
		 timers basic 5 180 120
		 network to1
		 redistribute connected
		`, md5Secret, lines))
	dir := filepath.Dir(config)
	m.sh("touch %[1]s/zebra.conf; chown -R frr:frr %[1]s", dir)
	for _, name := range []string{"zebra", "ripd"} {
		// Only this process sees the mount. It lets the user frr reach its files, and
		// takes the crash logs that FRR always puts in /var/tmp. -P 0 opens no TCP port.
		p := m.start("sh", "-ec", fmt.Sprintf(`mount --bind %s /var/tmp
			exec %s%s -P 0 -f /var/tmp/%[3]s.conf -i /var/tmp/%[3]s.pid -z /var/tmp/zserv.api --vty_socket /var/tmp --log stdout`, dir, programs, name))
		p.await(name+" to start", func() bool {
			_, err := os.Stat(filepath.Join(dir, name+".vty"))
			return err == nil
		})
	}
}

// md5Secret is shorter than 16 bytes, so both sides have to pad it alike.
const md5Secret = "fifteen-letters"

func frrMD5(authLength string) string {
	return "ip rip authentication mode md5 auth-length " + authLength + "\n ip rip authentication key-chain rip"
}

// ripWithAuth runs our daemon, with a key of that kind on the cable to machine 2, or with none.
func (m *machine) ripWithAuth(auth string) *process {
	signing := ""
	if auth != "" {
		signing = fmt.Sprintf("auth = %q\nkey-file = %q", auth, writeFile(m.t, "key", "7: "+md5Secret))
	}
	return m.start(binary, "daemon", "--config", writeFile(m.t, "udprip.toml", fmt.Sprintf(`protocol = "ripv2"
		period = 2
		timeout = 180
		control = "control"
		[[interface]]
		name = "lan"
		passive = true
		[[interface]]
		name = "to2"
		%s`, signing)))
}

// tradesRoutes gives each side more routes than fit a packet, and has each withdraw one.
func tradesRoutes(m []*machine, auth string, startPeer func()) {
	m[1].sh("for n in $(seq 100 130); do ip address add 192.168.$n.1/24 dev lan; done")
	m[2].sh("for n in $(seq 200 230); do ip address add 192.168.$n.1/24 dev lan; done")
	startPeer()
	ours := m[1].ripWithAuth(auth)
	for n := range 31 {
		m[2].routes(100+n, "10.0.12.1")
		m[1].routes(200+n, "10.0.12.2")
	}
	m[1].pings(2)
	m[1].sh("ip address del 192.168.130.1/24 dev lan")
	m[2].sh("ip address del 192.168.230.1/24 dev lan")
	m[2].routes(130, "")
	m[1].routes(230, "")
	Contains(m[1].t, ours.ask("stats --json"), `"malformed":0,"other_version":0,`, `"bad_entries":0,`)
}

func TestRIPWorksWithFRR(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ auth, lines string }{
		"open":         {},
		"md5 rfc":      {"md5", frrMD5("rfc")},
		"md5 old-ripd": {"md5", frrMD5("old-ripd")},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := line(t, 2)
			tradesRoutes(m, c.auth, func() { m[2].frr(c.lines) })
		})
	}
}

func TestKeyedMD5WorksWithBIRD(t *testing.T) {
	t.Parallel()
	m := line(t, 2)
	tradesRoutes(m, "md5", func() {
		m[2].bird(`update time 2; authentication cryptographic; password "` + md5Secret + `" { id 7; algorithm keyed md5; };`)
	})
}

func TestTheLogNamesHowFRRSigns(t *testing.T) {
	t.Parallel()
	for kind, lines := range map[string]string{
		"is signed with keyed MD5":     frrMD5("old-ripd"),
		"has a password in plain text": "ip rip authentication mode text\n ip rip authentication key-chain rip",
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			m := line(t, 2)
			m[2].frr(lines)
			m[1].ripWithAuth("sha256").logs("from 10.0.12.2: not authentic: it " + kind + ", and we use HMAC-SHA-256")
			Equal(t, m[1].gateways(2), "")
		})
	}
}
