package config

import (
	"fmt"
	"testing"
	"time"

	"udprip/internal/babel"
	"udprip/internal/hopcount"
	. "udprip/internal/testkit"
)

const byBabel = "protocol = 'babel'\n"

func TestBabelsKeysAreReadWhereverTheProtocolStands(t *testing.T) {
	c, err := read(t, `source = ["fd00:1::1", "10.1.0.1"]
announce = ["::/0", "10.0.0.0/8"]
period = 0.5
interface = [{neighbors = ["fe80::2%wg0", "FE80::3"], cost = 65534, type = "tunnel", accept = ["fd00::/8+"], key-file = "key", name = "wg0"}]
protocol = "Babel"
`)
	Must(t, err)
	Equal(t, c.Protocol.Engine, Babel)
	Equal(t, c.Kernel.IPv6, true)
	Equal(t, c.Timers, hopcount.Timers{Period: time.Second / 2})
	wg0 := c.Interfaces[0]
	Equal(t, fmt.Sprint(c.Kernel.Sources, c.Announce, wg0.Neighbors, wg0.Accept), "[fd00:1::1 10.1.0.1] [::/0 10.0.0.0/8] [fe80::2 fe80::3] [fd00::/8+]")
	Equal(t, wg0.Cost, 65534)
	Equal(t, wg0.Type, babel.Tunnel)
	Equal(t, len(wg0.Keys), 1)
	Equal(t, c.Warnings, nil)
}

func TestBabelsDefaults(t *testing.T) {
	c, err := read(t, byBabel+"source = 'fd00::1'\n"+eth0)
	Must(t, err)
	Equal(t, c.Timers.Period, 4*time.Second)
	Equal(t, c.Interfaces[0].Type, babel.Wired)
	Equal(t, fmt.Sprint(c.Kernel.Sources), "[fd00::1]")
}

func TestWhatDoesNotSuitBabelIsAFault(t *testing.T) {
	for text, want := range map[string]string{
		"timeout = 9\n" + byBabel + eth0:                      "c.toml:1: timeout does not apply to babel",
		byBabel + "garbage = 9\n" + eth0:                      "c.toml:2: garbage does not apply to babel",
		byBabel + "probe = 9\n" + eth0:                        "c.toml:2: probe does not apply to babel",
		byBabel + "period = 700\n" + eth0:                     "c.toml:2: babel needs a period from",
		byBabel + "source = 'fe80::1'":                        `c.toml:2: source: "fe80::1" is not an address that other routers can reach`,
		byBabel + "source = 'fd00::1%eth0'":                   `c.toml:2: source: "fd00::1%eth0" is not an address`,
		byBabel + "source = ['fd00::1',\n'fd00::2']":          "c.toml:3: source: fd00::1 and fd00::2 are of one family",
		byBabel + "announce = ['fe80::/64']":                  "c.toml:2: announce: no route may lead to fe80::/64, which is within ::/96, fe80::/10",
		byBabel + "announce = ['fd00::1/64']":                 "its network is fd00::/64",
		byBabel + "announce = ['::ffff:10.0.0.0/104']":        "is not a prefix",
		byBabel + eth0 + "cost = 65535":                       "c.toml:4: cost: 65535 is not from 1 to 65534",
		byBabel + eth0 + "type = 'wifi'":                      `c.toml:4: type: "wifi" is not`,
		byBabel + eth0 + "key-file = 'key'\nauth = 'md5'":     "c.toml:5: md5 is only for ripv2; babel always signs with sha256",
		byBabel + eth0 + "neighbors = ['10.0.0.2']":           `c.toml:4: neighbors: "10.0.0.2" is not a link-local IPv6 address`,
		byBabel + eth0 + "neighbors = ['169.254.0.2']":        "is not a link-local IPv6 address",
		byBabel + eth0 + "neighbors = ['fd00::2']":            "is not a link-local IPv6 address",
		byBabel + eth0 + "neighbors = ['ff02::1:6']":          "is not a link-local IPv6 address",
		byBabel + eth0 + "neighbors = ['fe80::2/64']":         `"fe80::2/64" is not an address such as fe80::2`,
		byBabel + eth0 + "neighbors = ['fe80::2%wg0']":        `c.toml:4: neighbors: fe80::2 is on "wg0", but this [[interface]] is for "eth0"`,
		byBabel + eth0 + "neighbors = ['::ffff:169.254.0.2']": "is not a link-local IPv6 address",
	} {
		_, err := read(t, text)
		Fails(t, err, want)
	}
}

func TestWhatOnlyBabelHasIsAFaultElsewhere(t *testing.T) {
	for text, want := range map[string]string{
		"announce = ['fd00::/48']\nprotocol = 'ripv2'": "c.toml:1: announce: fd00::/48 is IPv6, which ripv2 does not route; the protocol babel does",
		"source = ['10.0.0.1', 'fd00::1']":             "c.toml:1: source: fd00::1 is IPv6, which measured does not route",
		eth0 + "accept = ['!::/0+']":                   "c.toml:3: accept: ::/0 is IPv6",
		eth0 + "send = ['fd00::/8+']":                  "c.toml:3: send: fd00::/8 is IPv6",
		eth0 + "neighbors = ['fe80::2']":               "c.toml:3: neighbors: fe80::2 is IPv6",
		eth0 + "type = 'wired'":                        "c.toml:3: type does not apply to measured; only babel has types of link",
		eth0 + "zzzzzz = 1":                            "neighbors, passive, send",
	} {
		_, err := read(t, text)
		Fails(t, err, want)
	}
}

func TestAMisspeltProtocolCausesNoOtherFault(t *testing.T) {
	_, err := read(t, "announce = ['::/0']\nprotocol = 'bable'\n"+eth0+"type = 'tunnel'")
	Equal(t, err.Error(), `c.toml:2: protocol: "bable" is not one of measured, ripv2, babel`)
}

func TestAFilterThatForgetsAFamilyGetsAWarning(t *testing.T) {
	for filter, want := range map[string]string{
		"'!10.9.0.0/16+', '0.0.0.0/0+'":  `c.toml:4: accept refuses all of IPv6, since what matches nothing is refused; end it with "::/0+", or with "!::/0+" if that is meant`,
		"'::/0+'":                        "accept refuses all of IPv4",
		"'!fd00:9::/32+', '10.0.0.0/8+'": "accept refuses all of IPv6",
		"'!fd00:9::/32+'":                `accept refuses everything, since what matches nothing is refused too; to allow the rest, end it with "0.0.0.0/0+", "::/0+"`,
	} {
		c, err := read(t, byBabel+eth0+"accept = ["+filter+"]")
		Must(t, err)
		Equal(t, len(c.Warnings), 1)
		Contains(t, c.Warnings[0], want)
	}
	for _, filter := range []string{"", "'10.0.0.0/8+'", "'0.0.0.0/0'", "'!10.9.0.0/16+', '10.0.0.0/8+'", "'0.0.0.0/0+', '!::/0+'", "'0.0.0.0/0+', 'fd00::/8+'"} {
		c, err := read(t, byBabel+eth0+"accept = ["+filter+"]")
		Must(t, err)
		Equal(t, c.Warnings, nil)
	}
}
