package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"udprip/internal/node"
	. "udprip/internal/testkit"
)

const (
	firstKey   = "1: the first key of the sites\n"
	secondKey  = "2: the second key of the sites\n"
	partnerKey = "1: the key of the partner\n"
	// internet is an address behind site 1, which only a default route leads to.
	internet = "203.0.113.9"
)

// site is a router of docs/deploy.md with one computer on its LAN, which is 10.n.0.100.
type site struct {
	*machine
	computer *machine
	// folder stands in for /etc/udprip and /run/udprip.
	folder  string
	service *process
}

// fiveSites returns the sites, numbered from 1. Their daemons start before their tunnels exist.
func fiveSites(t *testing.T) []*site {
	needNamespaces(t, "nft")
	s := []*site{nil}
	for n := 1; n <= 5; n++ {
		s = append(s, newSite(t, n))
	}
	provider := bareMachine(t)
	s[1].sh("ip link add wan0 up type veth peer name eth0 netns %s; ip address add 203.0.113.1/24 dev wan0", provider.name)
	provider.sh("ip link set eth0 up; ip address add %s/24 dev eth0; ip route add default via 203.0.113.1", internet)
	for _, ends := range [][2]int{{1, 2}, {2, 3}, {1, 4}, {1, 5}, {3, 4}} {
		tunnel(s[ends[0]], s[ends[1]])
	}
	return s
}

func bareMachine(t *testing.T) *machine {
	m := line(t, 1)[1]
	m.sh("ip link delete lan")
	return m
}

func newSite(t *testing.T, n int) *site {
	s := siteWithLAN(t, n)
	s.write("key", firstKey)
	s.write("partner.key", partnerKey)
	s.runExample("five-sites", "")
	return s
}

func siteWithLAN(t *testing.T, n int) *site {
	s := &site{machine: bareMachine(t), computer: bareMachine(t), folder: t.TempDir()}
	s.n = n
	s.sh("ip link add lan0 up type veth peer name eth0 netns %s; ip address add 10.%d.0.1/24 dev lan0", s.computer.name, n)
	s.computer.sh("ip link set eth0 up; ip address add 10.%d.0.100/24 dev eth0; ip route add default via 10.%[1]d.0.1", n)
	return s
}

// runExample starts the site's daemon with its config from an example's folder, below these lines.
func (s *site) runExample(folder, top string) {
	config, err := os.ReadFile(example(s.t, fmt.Sprintf("daemon/%s/site%d.toml", folder, s.n)))
	Must(s.t, err)
	s.write("udprip.toml", fmt.Sprintf("%scontrol = %q\n", top, s.path("control"))+strings.ReplaceAll(string(config), "/etc/udprip", s.folder))
	s.startService()
}

// tunnel has the addresses of a WireGuard tunnel: one of its own at each end, and no subnet.
func tunnel(a, b *site) {
	a.sh("ip link add wg%d type veth peer name wg%d netns %s", b.n, a.n, b.name)
	for from, to := range map[*site]*site{a: b, b: a} {
		from.sh("ip address add 10.255.0.%d peer 10.255.0.%d dev wg%[2]d; ip link set wg%[2]d up", from.n, to.n)
	}
}

func (s *site) path(name string) string { return filepath.Join(s.folder, name) }

func (s *site) write(name, text string) { Must(s.t, os.WriteFile(s.path(name), []byte(text), 0o600)) }

func (s *site) edit(from, to string) {
	s.t.Helper()
	config, err := os.ReadFile(s.path("udprip.toml"))
	Must(s.t, err)
	Contains(s.t, string(config), from)
	s.write("udprip.toml", strings.Replace(string(config), from, to, 1))
}

func (s *site) startService() {
	s.service = s.start(binary, "daemon", "--config", s.path("udprip.toml"))
	s.service.in.Close()
	s.service.logs("is up on lan0")
}

func (s *site) control(command string) string {
	s.t.Helper()
	return s.sh("%s ctl --control %s %s", binary, s.path("control"), command)
}

// sends waits until the kernel sends to the address over the link, or with "" has no route.
func (s *site) sends(address, link string) {
	s.t.Helper()
	device := regexp.MustCompile(`dev (\S+)|$`)
	chosen := func() bool { return device.FindStringSubmatch(s.sh("ip route get %s || true", address))[1] == link }
	if !(node.SystemClock{}).Wait(s.t.Context(), Patience, chosen) {
		s.t.Fatalf("site %d does not send to %s over %q:\n%s\n%s", s.n, address, link, s.sh("ip route"), &s.service.log)
	}
}

func (s *site) reaches(address string) {
	s.t.Helper()
	Eventually(s.t, fmt.Sprintf("a ping from site %d to %s", s.n, address), func() bool {
		return s.computer.command("ping -c 1 -W 0.2 "+address).Run() == nil
	})
}

// losesNoPing pings from before the action until after it.
func (s *site) losesNoPing(address string, action func()) {
	s.t.Helper()
	ping := s.computer.start("ping", "-n", "-i", 0.01, address)
	answers := func() [][]string {
		return regexp.MustCompile(`icmp_seq=(\d+) ttl`).FindAllStringSubmatch(ping.out.String(), -1)
	}
	ping.prints("ttl")
	action()
	during := len(answers())
	ping.await("more answers", func() bool { return len(answers()) > during+10 })
	ping.kill()
	answered := map[string]bool{}
	for _, answer := range answers() {
		answered[answer[1]] = true
	}
	for number := 1; number <= during; number++ {
		if !answered[fmt.Sprint(number)] {
			s.t.Fatalf("ping %d was lost:\n%s", number, &ping.out)
		}
	}
}

func TestTheWalkThroughShowsTheRealConfig(t *testing.T) {
	page, err := os.ReadFile("../docs/deploy.md")
	Must(t, err)
	for _, folder := range []string{"five-sites", "babel-mesh"} {
		config, err := os.ReadFile(example(t, "daemon/"+folder+"/site1.toml"))
		Must(t, err)
		Contains(t, string(page), "```toml\n"+string(config)+"```")
	}
}

func TestFiveSites(t *testing.T) {
	t.Parallel()
	s := fiveSites(t)
	theBranchesUseTheMainLinks(s)
	thePartnerSeesOnlyTheHeadOffice(s)
	aHostOnALANTakesNoPrefix(s)
	s[3].losesNoPing("10.4.0.100", func() {
		aReloadWidensAFilter(t, s)
		reloadsChangeTheKey(s)
	})
	aSiteWithOnlyTheNewKeyJoins(t, s)
	theBackupCarriesASilentFailure(s)
	for _, one := range s[1:] {
		t.Logf("site %d has %.1f MB resident", one.n, one.service.residentMB())
	}
}

func theBranchesUseTheMainLinks(s []*site) {
	s[3].sends("10.4.0.100", "wg2")
	s[4].sends("10.3.0.100", "wg1")
	for _, from := range s[1:5] {
		from.reaches(internet)
		for _, to := range s[1:5] {
			from.reaches(fmt.Sprintf("10.%d.0.100", to.n))
		}
	}
	s[3].service.await("the backup's offer", func() bool { return strings.Contains(s[3].control("why 10.4.0.0/24"), "4 + 1 = 5") })
	Contains(s[3].t, s[3].sh("ip route get 10.4.0.100"), "src 10.3.0.1")
}

func thePartnerSeesOnlyTheHeadOffice(s []*site) {
	s[5].reaches("10.1.0.100")
	s[5].sends("10.2.0.100", "")
	s[5].sends(internet, "")
	// Once site 1 has the second of these subnets, it has been offered the first.
	s[5].sh("ip address add 10.2.0.1/25 dev lan0; ip address add 10.5.1.1/24 dev lan0")
	s[1].sends("10.5.1.1", "wg5")
	s[1].sends("10.2.0.100", "wg2")
	Contains(s[1].t, s[1].control("why 10.2.0.0/25"), "wg5", "accept")
	Contains(s[1].t, s[1].control("why 10.2.0.100"), "10.2.0.0/24: routed", "the narrower 10.2.0.0/25")
	s[5].sh("ip address delete 10.2.0.1/25 dev lan0")
}

// The same host succeeds once the LAN is not passive, which shows that its offer is a real one.
func aHostOnALANTakesNoPrefix(s []*site) {
	t := s[4].t
	config := fmt.Sprintf("protocol = 'ripv2'\nperiod = 0.1\ncontrol = %q\nannounce = ['10.2.0.0/24']\n[[interface]]\nname = 'eth0'\n", s[4].path("host"))
	host := s[4].computer.start(binary, "daemon", "--config", writeFile(t, "host.toml", config))
	s[4].sh(`nft 'table ip lan { chain in { type filter hook prerouting priority 0; }; }'`)
	// The firewall's count shows that the offers have arrived, so their lack of effect means something.
	offered := func() {
		s[4].sh("nft flush chain ip lan in; nft add rule ip lan in iifname lan0 udp dport 520 counter")
		Eventually(t, "ten of the host's updates", func() bool { return regexp.MustCompile(`packets \d\d`).MatchString(s[4].sh("nft list ruleset")) })
	}
	offered()
	Contains(t, s[4].sh("ip route get 10.2.0.100"), "dev wg1")
	s[4].reaches("10.2.0.100")
	Equal(t, s[4].computer.sh("ip route show proto 151"), "")

	s[4].edit("passive = true", "passive = false")
	s[4].control("reload")
	s[4].sends("10.2.0.100", "lan0")
	s[4].edit("passive = false", "passive = true")
	s[4].control("reload")
	s[4].sends("10.2.0.100", "wg1")
	offered()
	Contains(t, s[4].sh("ip route get 10.2.0.100"), "dev wg1")
	Must(t, host.cmd.Process.Signal(os.Interrupt))
	Equal(t, host.exitCode(), 0)
	s[3].reaches("10.2.0.100")
}

func aReloadWidensAFilter(t *testing.T, s []*site) {
	s[1].edit(`send = ["10.1.0.0/16+"]`, `sned = ["10.1.0.0/16+", "10.2.0.0/16+"]`)
	refused := start(t, "ctl", "--control", s[1].path("control"), "reload")
	Equal(t, refused.exitCode(), 2)
	Contains(t, refused.log.String(), "udprip.toml:", "sned", "send")
	s[5].sends("10.2.0.100", "")
	s[1].edit("sned", "send")
	s[1].control("reload")
	s[5].reaches("10.2.0.100")
	s[5].sends("10.3.0.100", "")
}

func reloadsChangeTheKey(s []*site) {
	for _, keys := range []string{firstKey + secondKey, secondKey + firstKey, secondKey} {
		for _, one := range s[1:5] {
			one.write("key", keys)
			one.control("reload")
		}
	}
}

func aSiteWithOnlyTheNewKeyJoins(t *testing.T, s []*site) {
	Must(t, s[2].service.cmd.Process.Signal(os.Interrupt))
	Equal(t, s[2].service.exitCode(), 0)
	s[3].sends("10.1.0.100", "wg4")
	s[2].startService()
	s[3].sends("10.1.0.100", "wg2")
	s[2].reaches(internet)
}

// A tunnel that fails keeps its carrier, so only the timeout tells.
func theBackupCarriesASilentFailure(s []*site) {
	for from, to := range map[int]int{2: 3, 3: 2} {
		s[from].sh(`nft 'table ip cut { chain in { type filter hook prerouting priority 0; iifname wg%d drop; }; }'`, to)
	}
	s[3].sends(internet, "wg4")
	s[3].reaches(internet)
	s[3].reaches("10.2.0.100")
	s[2].sh("nft delete table ip cut")
	s[3].sh("nft delete table ip cut")
	s[3].sends(internet, "wg2")
	s[4].sends("10.3.0.100", "wg1")
	s[3].reaches("10.4.0.100")
}
